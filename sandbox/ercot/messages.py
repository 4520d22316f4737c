"""The RequestMessage as handlers see it, and what they give back."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Final, Literal

from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE, TradingDay, central_date, trading_day
from sandbox.ercot.edition import Edition, edition_for
from sandbox.ercot.namespaces import IN_MESSAGE
from sandbox.ercot.times import read_date, read_time
from sandbox.findings import Finding
from sandbox.limits import BIDS_IN_A_SET
from sandbox.soap.xml import Element, local_name, source_line, text_of
from sandbox.world.clock import EARLIEST
from sandbox.world.turn import Turn

INVALID_REQUEST: Final = "ERROR: INVALID REQUEST"
NOT_AUTHORIZED: Final = "ERROR: NOT AUTHORIZED"
BAD_PAYLOAD: Final = "ERROR: BAD PAYLOAD"
BAD_BIDSET: Final = "ERROR: BAD BIDSET"
UNKNOWN_ID: Final = "WARNING: UNKNOWN ID: "
BID_SYNTAX_ERRORS: Final = "Bid syntax errors"

# The schema bounds no header field, and some are echoed and stored.
_LONGEST_FIELD: Final = 100_000

ReplyCode = Literal["OK", "ERROR", "FATAL"]


@dataclass(slots=True)
class Reply:
    payload: Element | None = None
    code: ReplyCode = "OK"
    errors: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    # ERCOT names the format in replies to queries, but not in those to submissions.
    names_format: bool = True


class Refusal(Exception):
    """Ends a request with nothing stored: ERCOT's text for the wire, findings for the journal."""

    def __init__(self, text: str, *findings: Finding, code: ReplyCode = "ERROR") -> None:
        super().__init__(text)
        self.reply = Reply(code=code, errors=[text])
        self.findings = findings


class Request:
    """Reads what is there, so that even an invalid message can be answered and journalled."""

    def __init__(self, element: Element) -> None:
        self.element = element
        self.parameters = element.find(IN_MESSAGE + "Request")
        self.payload = element.find(IN_MESSAGE + "Payload")
        header = element.find(IN_MESSAGE + "Header")
        fields = () if header is None else header.iter(IN_MESSAGE + "*")
        self._header = {local_name(child): child for child in fields}
        self.verb = self.header("Verb") or "get"  # The schema's default.
        self.noun = self.header("Noun") or ""
        self.source = self.header("Source") or ""
        self.user_id = self.header("UserID")
        self.message_id = self.header("MessageID")

    def header(self, name: str) -> str | None:
        return text_of(self._header[name])[:_LONGEST_FIELD] if name in self._header else None

    def line_of(self, name: str) -> int | None:
        """Of a header field, or else of the message."""
        return source_line(self._header.get(name, self.element))

    def all_parameters(self, name: str) -> list[Element]:
        return [] if self.parameters is None else self.parameters.findall(IN_MESSAGE + name)

    def parameter(self, name: str) -> str:
        """A child of `Request` that the noun needs."""
        if len(found := self.all_parameters(name)) > BIDS_IN_A_SET:
            message = f"Request passes the limit of {BIDS_IN_A_SET} {name} elements"
            hint = "Send several requests, or a short mRID, which stands for many."
            finding = Finding("request.size", message, hint, source_line(found[BIDS_IN_A_SET]))
            raise Refusal(f"{INVALID_REQUEST}: {message}", finding)
        if found:
            return text_of(found[0])
        message = f"{self.verb} {self.noun} needs Request/{name}"
        raise self.invalid(name, message, f"Add {name} to the message's Request element.")

    def choice(self, name: str, *choices: str) -> str:
        if (value := self.parameter(name)) not in choices:
            message = f"Request/{name} is {value!r}; it must be one of {', '.join(choices)}"
            raise self.invalid(name, message, "Letter case matters.")
        return value

    def trading_day(self) -> TradingDay:
        if (day := read_date(self.parameter("TradingDate"))) is None:
            message = f"Request/TradingDate must lie between {FIRST_DATE} and {LAST_DATE}"
            raise self.invalid("TradingDate", message, "Write it as YYYY-MM-DD.")
        return trading_day(day)

    def edition(self, setting: str, now: datetime) -> Edition:
        """That of the day which the request asks about, or else the clock's."""
        for element in self.all_parameters("TradingDate"):
            if day := read_date(text_of(element)):
                return edition_for(setting, day)
        for name in ("OperatingDate", "StartTime"):
            for element in self.all_parameters(name):
                if (moment := read_time(text_of(element))) and moment >= EARLIEST:
                    return edition_for(setting, central_date(moment))
        return edition_for(setting, central_date(now))

    def invalid(self, parameter: str, message: str, hint: str) -> Refusal:
        place = [*self.all_parameters(parameter), self.element][0]
        return Refusal(
            INVALID_REQUEST, Finding("request.parameter", message, hint, source_line(place))
        )


@dataclass(slots=True)
class Call:
    """A request that has passed the gateway, inside the transaction that will answer it."""

    request: Request
    sender: str
    size: int
    turn: Turn
    findings: list[Finding]
    _exchange_id: int | None = None
    # The world's root as the caller reached it, for the links in a reply.
    base_url: str = ""

    @property
    def exchange_id(self) -> int:
        """Drawn on first use, because suspending a turn reads the world's counter anew."""
        if self._exchange_id is None:
            self._exchange_id = self.turn.next_id()
        return self._exchange_id

    @property
    def now(self) -> datetime:
        return self.turn.now

    @property
    def edition(self) -> Edition:
        return self.request.edition(self.turn.settings.edition, self.now)
