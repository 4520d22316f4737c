"""The operator's and the grid's side of outages, for `POST ~/events`."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Final, Literal

from pydantic import Field

from sandbox.clearing.model import LARGEST_MW
from sandbox.ercot.calendar import central_date
from sandbox.ercot.desk.happening import Happening, Text
from sandbox.ercot.edition import edition_for
from sandbox.ercot.outages.book import OPERATOR, Book
from sandbox.ercot.outages.equipment import resource_types
from sandbox.ercot.outages.model import RESOURCE, TRANSMISSION, Fields, Outage
from sandbox.ercot.outages.states import EDITABLE, Step
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.world.clock import format_moment, parse_moment
from sandbox.world.registry import ResourceKind
from sandbox.world.registry.errors import suggestion
from sandbox.world.turn import Turn


class OutageDecision(Happening):
    """ERCOT decides on an outage, or the equipment returns to service (`end`)."""

    kind: Literal["outage_decision"]
    mrid: Text = Field(description="The outage's mRID, or a groupId for all of its group")
    decision: Literal["study", "accept", "approve", "reject", "withdraw", "cancel", "end"] = Field(
        description="`accept` and `approve` put the outage into the markets"
    )
    note: Text | None = Field(default=None, description="Added to the outage's ReviewerNotes")

    def check(self, turn: Turn, when: datetime) -> None:
        if not Book(turn).named(self.mrid):
            raise NotFoundError(f"no outage has the mRID or groupId {self.mrid[:200]!r}")

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        book = Book(turn)
        named = book.named(self.mrid)
        outages = [each for each in named if each.state in EDITABLE] or named
        for outage in outages:
            if self.decision == "end":
                book.end(outage, turn.now)
            else:
                book.move(outage, Step[self.decision.upper()])
            if self.decision in ("accept", "approve") and outage.start is None:
                raise ConflictError(f"{outage.mrid} has no schedule until it takes an opportunity")
            if self.note:
                book.review(outage, self.note)
        book.save()
        return {"outages": [{"mrid": each.mrid, "state": each.state.value} for each in outages]}


class ForcedOutage(Happening):
    """A unit trips or is derated, or a line trips. Its owner gets an Active outage of type FR."""

    kind: Literal["forced_outage"]
    resource: Text | None = Field(
        default=None, description="A participant's resource, or a background generator"
    )
    line: Text | None = Field(default=None, description="A line of the network, instead")
    hsl: float | None = Field(
        default=None, ge=0, le=float(LARGEST_MW), description="The MW left to a unit; 0 by default"
    )
    until: str | None = Field(
        default=None, description="Market time of its return; by default, when it is ended"
    )

    def check(self, turn: Turn, when: datetime) -> None:
        self._outage(turn, when)

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        book, outage = Book(turn), self._outage(turn, turn.now)
        book.open(outage)
        book.save()
        return {"mrid": outage.mrid, "state": outage.state.value}

    def _outage(self, turn: Turn, when: datetime) -> Outage:
        if self.resource and not self.line:
            owner, category, described = self._unit(turn, when, self.resource)
        elif self.line and not self.resource:
            owner, category, described = self._line(turn, self.line)
        else:
            raise SandboxError("give either resource or line")
        name = self.resource or self.line or ""
        named = {"operatingCompany": owner, "equipmentName": name, "equipmentIdentifier": name}
        schedule = {"actualStart": when}
        if self.until is not None:
            schedule["plannedEnd"] = parse_moment(self.until, when)
            if schedule["plannedEnd"] <= when:
                raise SandboxError(f"until must be later than {format_moment(when)}")
        equipment = {**named, **described, "natureOfWork": "UN"}
        return Outage(owner, "FR", category, equipment, schedule, {"name": OPERATOR}, when, when)

    def _unit(self, turn: Turn, when: datetime, name: str) -> tuple[str, str, Fields]:
        registry, hsl = turn.registry, Decimal(str(self.hsl or 0))
        generators = registry.background.generators
        kind: ResourceKind
        if resource := registry.resources.get(name):
            owner, station, kind = resource.participant, resource.point, resource.kind
            if hsl > resource.max_mw:
                raise SandboxError(f"hsl is {hsl}; {name} has only {resource.max_mw} MW")
        elif generator := generators.get(name):
            owner, station, kind = OPERATOR, generator.bus, generator.kind
        else:
            mend = suggestion(name, [*registry.resources, *generators])
            raise SandboxError(f"{name[:100]!r} is not a resource or a generator; {mend}")
        [code, *_] = resource_types(kind, edition_for(turn.settings.edition, central_date(when)))
        limits = {"HSL": f"{hsl.normalize():f}", "LSL": "0"}
        return owner, RESOURCE, {"station": station, "resourceType": code, **limits}

    def _line(self, turn: Turn, name: str) -> tuple[str, str, Fields]:
        lines = turn.registry.network.lines
        if name not in lines:
            raise SandboxError(f"{name[:100]!r} is not a line; {suggestion(name, lines)}")
        if self.hsl is not None:
            raise SandboxError("hsl is for a resource; a line is either in or out")
        described = {"transmissionType": "LN", "fromStation": lines[name].from_bus}
        owner = turn.registry.operator_of(name) or OPERATOR
        return owner, TRANSMISSION, described | {"emergencyRestorationTime": "1"}


KINDS: Final = (OutageDecision, ForcedOutage)
