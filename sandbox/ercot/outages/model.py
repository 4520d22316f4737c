"""One outage of one piece of equipment. Its tables go by ERCOT's element names."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, Final, TypeAlias

from sandbox.ercot.outages.effects import Effect
from sandbox.ercot.outages.states import AFFECTS_MARKETS, State
from sandbox.world.clock import LATEST

Fields: TypeAlias = dict[str, str]
Schedule: TypeAlias = dict[str, datetime]
Notes: TypeAlias = dict[str, list[Fields]]

RESOURCE: Final = "Resource"
TRANSMISSION: Final = "Transmission"
FORCED_TYPES: Final = ("FR", "RS", "FE", "UE")
PLAN_TIMES: Final = ("plannedStart", "plannedEnd", "earliestStart", "latestEnd")
SCHEDULE_TIMES: Final = (*PLAN_TIMES, "actualStart", "actualEnd", *(f"new_{n}" for n in PLAN_TIMES))
NOTE_SECTIONS: Final = ("RequestorNotes", "ReviewerNotes", "SupportingNotes", "RASPSNotes")


@dataclass(slots=True)
class Opportunity:
    """What a transmission outage waits for: an outage of any one of the `designated` resources."""

    length: Fields
    end: datetime
    designated: list[Fields]
    declined: list[str] = field(default_factory=list)

    @property
    def duration(self) -> timedelta:
        return timedelta(**{unit: float(count) for unit, count in self.length.items()})


@dataclass(slots=True)
class Outage:
    participant: str
    type: str
    category: str
    equipment: Fields
    schedule: Schedule
    requestor: Fields
    requested_at: datetime
    modified_at: datetime
    modified_by: str = ""
    notes: Notes = field(default_factory=dict)
    opportunity: Opportunity | None = None
    group_name: str | None = None
    group_id: str | None = None
    ident: str = ""
    version: int = 0
    state: State = State.ENTERED
    status: str = "ENYS"
    previous_state: State = State.ENTERED
    previous_status: str = "ENYS"
    warning: str = ""
    acknowledged: bool = False

    @property
    def mrid(self) -> str:
        return f"{self.participant}.OTG.{self.type}.{self.category}.{self.ident}"

    @property
    def name(self) -> str:
        return self.equipment.get("equipmentName", "")

    @property
    def equipment_type(self) -> str:
        return self.equipment.get("resourceType") or self.equipment["transmissionType"]

    @property
    def is_forced(self) -> bool:
        return self.type in FORCED_TYPES

    @property
    def start(self) -> datetime | None:
        """None while it waits for an opportunity."""
        return self.schedule.get("actualStart") or self.schedule.get("plannedStart")

    @property
    def end(self) -> datetime:
        ends = (self.schedule.get(name) for name in ("actualEnd", "new_plannedEnd", "plannedEnd"))
        return next(filter(None, ends), LATEST)

    @property
    def notice(self) -> timedelta:
        """How long before its planned start it was requested."""
        return self.schedule.get("plannedStart", self.requested_at) - self.requested_at

    @property
    def lacks_notes(self) -> bool:
        """A forced outage needs a note on its cause, and a remedial switching one on that."""
        needed = "RASPSNotes" if self.type == "RS" else "SupportingNotes"
        return self.is_forced and not self.notes.get(needed)

    @property
    def effect(self) -> Effect | None:
        """The network has only lines, so other transmission equipment moves no price."""
        if self.state not in AFFECTS_MARKETS or self.start is None:
            return None
        if self.category == RESOURCE:
            return Effect(self.name, self.start, self.end, Decimal(self.equipment["HSL"]))
        return Effect(self.name, self.start, self.end) if self.equipment_type == "LN" else None

    def add_notes(self, notes: Notes) -> None:
        for section, added in notes.items():
            self.notes[section] = [*self.notes.get(section, ()), *added]

    def to_json(self) -> dict[str, Any]:
        body = {name: getattr(self, name) for name in self.__slots__}
        body["schedule"] = {name: moment.isoformat() for name, moment in self.schedule.items()}
        for name in ("requested_at", "modified_at"):
            body[name] = body[name].isoformat()
        if wish := self.opportunity:
            body["opportunity"] = {name: getattr(wish, name) for name in wish.__slots__}
            body["opportunity"]["end"] = wish.end.isoformat()
        return body

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Outage":
        body = dict(stored)
        body["schedule"] = {n: datetime.fromisoformat(t) for n, t in body["schedule"].items()}
        for name in ("requested_at", "modified_at"):
            body[name] = datetime.fromisoformat(body[name])
        for name in ("state", "previous_state"):
            body[name] = State(body[name])
        if wish := body["opportunity"]:
            body["opportunity"] = Opportunity(**wish | {"end": datetime.fromisoformat(wish["end"])})
        return cls(**body)
