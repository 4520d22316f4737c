"""A request as it comes in, its reply as it goes out, and their place in the journal."""

import re
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Final

from sandbox.soap import xml
from sandbox.soap.envelope import SoapFault
from sandbox.soap.xml import Element, XmlError
from sandbox.world import journal
from sandbox.world.faults.model import Fault
from sandbox.world.gateway.redaction import without_keys
from sandbox.world.journal import Exchange
from sandbox.world.turn import Turn

XML: Final = "text/xml; charset=utf-8"

_CHARSET: Final = re.compile(r";\s*charset\s*=\s*\"?([\w.:-]+)", re.IGNORECASE)
# In characters. No request that an operator takes is so long, and the journal copies what it keeps.
_JOURNALLED: Final = 5_000_000
_JOURNALLED_OF_UNREADABLE: Final = 256 * 1024


@dataclass(frozen=True, slots=True)
class Incoming:
    """A request as HTTP delivered it."""

    body: bytes
    soap_action: str | None
    content_type: str
    secure: bool
    client_certificate: bytes | None = None
    # The root of the world as the caller reached it, for the links in a reply.
    base_url: str = ""
    # What follows the operator's base path, where each service has a path of its own.
    path: str = ""

    @property
    def port(self) -> str:
        return "secure" if self.secure else "open"


@dataclass(frozen=True, slots=True)
class Outgoing:
    status: int
    body: bytes
    exchange_id: int
    left_work: bool = False
    content_type: str = XML
    # The fault on demand that the request has met.
    fault: Fault | None = None


@dataclass(slots=True)
class Witness:
    """What the log and the metrics are told of a request, whatever becomes of its reply."""

    participant: str | None = None
    verb: str | None = None
    noun: str | None = None
    exchange_id: int | None = None


# The server sets one for each request.
witness: Final = ContextVar[Witness | None]("witness", default=None)


def witnessed(exchange: Exchange, exchange_id: int | None = None) -> None:
    if (seen := witness.get()) is not None:
        seen.participant, seen.verb, seen.noun = exchange.participant, exchange.verb, exchange.noun
        seen.exchange_id = exchange_id


def excerpt(body: bytes) -> str:
    return xml.printable(body[:_JOURNALLED_OF_UNREADABLE].decode(errors="replace"))


def parse_request(exchange: Exchange, body: bytes, content_type: str) -> Element:
    """Keeps the text in `exchange`, even where it raises `SoapFault`."""
    charset = _CHARSET.search(content_type)
    try:
        text = xml.decode(body, charset and charset[1])
        exchange.request = text[:_JOURNALLED]
        return xml.parse_text(text)
    except XmlError as error:
        kept = xml.printable(exchange.request[:_JOURNALLED_OF_UNREADABLE])
        exchange.request = kept or excerpt(body)
        raise SoapFault(error.finding) from None


def journalled(
    turn: Turn,
    exchange_id: int,
    exchange: Exchange,
    status: int,
    body: bytes,
    content_type: str = XML,
) -> Outgoing:
    exchange.http_status, exchange.response = status, body.decode()
    journal.record(turn, exchange_id, without_keys(exchange))
    witnessed(exchange, exchange_id)
    due = turn.state.next_due
    return Outgoing(status, body, exchange_id, due is not None and due <= turn.now, content_type)
