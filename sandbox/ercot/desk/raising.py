"""The events that raise a notice of the catalogue, and that take one back."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import datetime
from typing import Final, Literal

from pydantic import Field, field_validator

from sandbox.ercot.calendar import central_date
from sandbox.ercot.desk.happening import Happening
from sandbox.ercot.notices.announcing import Mailing, edition_of, mailings
from sandbox.ercot.notices.control_room import FREE_FORM, FreeFormType
from sandbox.ercot.notices.lookup import find_notice
from sandbox.ercot.notices.notice import Audience, Notice, Origin, Priority
from sandbox.ercot.notifications import Alert, send_alert
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.world import documents
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

# Kinds of document, both by the event's id.
EVENTS: Final = "operator_event"
_RAISED: Final = "raised_notice"

_LONGEST_VALUE: Final = 10_000
_CANCELLING: Final = "ERCOT is cancelling the following notice: "


class RaiseNotice(Happening):
    """Sends a notice that GET /control/notices lists. It changes nothing in the market."""

    kind: Literal["notice"]
    code: str = Field(description="Such as CM-ASM-NOTF, EEA-1 or FREE-FORM")
    values: dict[str, str | int | float] = Field(
        default={}, description="What the text needs; their names choose among a code's wordings"
    )
    to: list[str] | None = Field(
        default=None,
        min_length=1,
        description="Participants; by default the notice's audience, or the QSE of its resource",
    )
    type: FreeFormType | None = Field(default=None, description="For FREE-FORM alone")
    priority: Priority | None = Field(default=None, description="For FREE-FORM alone")
    audience: Literal["all_qses", "all_participants"] | None = Field(
        default=None, description="For FREE-FORM alone"
    )

    @field_validator("to", mode="before")
    @classmethod
    def _one_or_several(cls, to: object) -> object:
        return [to] if isinstance(to, str) else to

    @field_validator("values", mode="before")
    @classmethod
    def _texts_and_numbers(cls, values: object) -> object:
        for name, value in values.items() if isinstance(values, dict) else ():
            if isinstance(value, bool) or not isinstance(value, str | int | float):
                raise ValueError(f"{name} must be a text or a number")
            if isinstance(value, str) and len(value) > _LONGEST_VALUE:
                raise ValueError(f"{name} passes the limit of {_LONGEST_VALUE} characters")
        return values

    def check(self, turn: Turn, when: datetime) -> None:
        self._mailings(turn, self._notice(turn, when))

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        notice = self._notice(turn, turn.now)
        sent = self._mailings(turn, notice)
        for mailing in sent:
            send_alert(turn, mailing.readers, mailing.alert)
        raised = {"origin": notice.origin, "mailings": [asdict(mailing) for mailing in sent]}
        documents.put(turn, _RAISED, str(event_id), raised)
        return {"to": [reader for mailing in sent for reader in mailing.readers]}

    def _notice(self, turn: Turn, when: datetime) -> Notice:
        edition = edition_of(turn, self.values, central_date(when))
        notice = find_notice(self.code, edition, self.values)
        for name in ("type", "priority", "audience"):
            if getattr(self, name) and self.code != FREE_FORM:
                raise SandboxError(f"{name} is for {FREE_FORM} alone; {self.code} has its own")
        if self.audience and self.to:
            raise SandboxError("give audience or to, not both")
        return replace(
            notice,
            type=self.type or notice.type,
            priority=self.priority or notice.priority,
            audience=Audience(self.audience or notice.audience),
        )

    def _mailings(self, turn: Turn, notice: Notice) -> list[Mailing]:
        registry, to = turn.registry, self.to
        if to is None and notice.audience is Audience.QSE and "resource" in self.values:
            if (resource := registry.resources.get(str(self.values["resource"]))) is None:
                raise NotFoundError(f"the resource {self.values['resource']!r} is not registered")
            to = [resource.participant]
        for name in to or ():
            if name not in registry.participants:
                raise NotFoundError(f"the participant {name!r} is not registered")
            if notice.audience is Audience.TSP and name not in registry.providers:
                raise SandboxError(f"{self.code} is for transmission providers; {name} is not one")
            if notice.audience in (Audience.QSE, Audience.ALL_QSES) and name not in registry.qses:
                raise SandboxError(f"{self.code} is for QSEs; {name} is not one")
        return mailings(turn, notice, self.values, to)


class WithdrawNotice(Happening):
    """Cancels an operator's notice, or says that a telemetry alarm has returned to normal."""

    kind: Literal["withdrawal"]
    notice: int = Field(ge=1, lt=2**63, description="The id of the event that raised it")

    def check(self, turn: Turn, when: datetime) -> None:
        event = documents.get(turn, EVENTS, str(self.notice))
        if event is None or event.body["kind"] != "notice":
            raise NotFoundError(f"no event with the id {self.notice} raises a notice")

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        if (stored := documents.get(turn, _RAISED, str(self.notice))) is None:
            raise ConflictError(f"the notice {self.notice} has not been raised")
        raised = stored.body
        if "withdrawn_at" in raised:
            raise ConflictError(f"the notice {self.notice} was withdrawn {raised['withdrawn_at']}")
        if raised["origin"] not in (Origin.OPERATOR, Origin.TELEMETRY):
            raise ConflictError("only an operator's notice or a telemetry alarm can be withdrawn")
        now = format_moment(turn.now)
        for mailing in raised["mailings"]:
            alert = Alert(**mailing["alert"])
            if raised["origin"] == Origin.OPERATOR:
                verb, alert = "canceled", replace(alert, summary=_CANCELLING + alert.summary)
            else:
                verb, message_id = "created", f"{alert.id}-{alert.addressee}-{now}"
                alert = replace(alert, summary=f"{alert.summary}-RETURN", message_id=message_id)
            send_alert(turn, mailing["readers"], alert, verb)
        documents.put(turn, _RAISED, stored.key, {**raised, "withdrawn_at": now})
        return {"to": [reader for mailing in raised["mailings"] for reader in mailing["readers"]]}
