"""The event that gives a verbal dispatch instruction."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Final, Literal

from pydantic import Field

from sandbox.ercot.desk.happening import XML_TEXT, Happening, Text
from sandbox.ercot.notices import announce
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.world import documents
from sandbox.world.clock import format_moment, parse_moment
from sandbox.world.turn import Turn

# The kind of document; its key is the vdiRefNum.
INSTRUCTIONS: Final = "instruction"

_Level = Annotated[Decimal, Field(gt=-1_000_000, lt=1_000_000, decimal_places=1)]


class IssueInstruction(Happening):
    """A verbal dispatch instruction. Its QSE is told, and lists it until it acknowledges it."""

    kind: Literal["instruction"]
    resource: str = Field(description="A registered resource")
    instruction_type: Annotated[str, Field(max_length=10), XML_TEXT] = Field(
        default="OTHER_RES", description="Such as COMMIT, DECOMMIT or AT_PQ_LEV"
    )
    operator: Annotated[str, Field(max_length=32), XML_TEXT] = Field(
        default="ERCOT", description="Who gave it"
    )
    reference: Annotated[str, Field(max_length=15), XML_TEXT] | None = Field(
        default=None, description="Its vdiRefNum; by default the event's id"
    )
    current_mw: _Level | None = Field(default=None, description="The level now")
    final_mw: _Level | None = Field(default=None, description="The level to reach")
    current_state: Annotated[str, Field(max_length=5), XML_TEXT] | None = Field(
        default=None, description="Such as OFF"
    )
    final_state: Text | None = Field(default=None, description="Such as ON")
    start: str | None = Field(default=None, description="When to begin; written like at")
    end: str | None = Field(default=None, description="When to have done it; written like at")
    information: Text | None = Field(default=None, description="Any other words")

    def check(self, turn: Turn, when: datetime) -> None:
        if self.resource not in turn.registry.resources:
            raise NotFoundError(f"the resource {self.resource!r} is not registered")
        start, end = self._times(when)
        if start and end and end < start:
            raise SandboxError(f"end is {format_moment(end)}, before start {format_moment(start)}")
        if self.reference and documents.get(turn, INSTRUCTIONS, self.reference):
            raise ConflictError(f"an instruction has the reference {self.reference!r} already")

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        participant = turn.registry.resources[self.resource].participant
        reference = self.reference or _free_reference(turn, event_id)
        start, end = self._times(turn.now)
        # In the schema's order.
        details = {
            "ercotOperatorName": self.operator,
            "instructionType": self.instruction_type,
            "currentOprLevel": None if self.current_mw is None else f"{self.current_mw:.1f}",
            "currentState": self.current_state,
            "notificationTime": format_moment(turn.now),
            "initiationTime": start and format_moment(start),
            "completionTime": end and format_moment(end),
            "vdiRefNum": reference,
            "otherInformation": self.information,
            "finalOprLevel": None if self.final_mw is None else f"{self.final_mw:.1f}",
            "finalState": self.final_state,
        }
        instruction = {
            "id": event_id,
            "participant": participant,
            "resource": self.resource,
            "details": {name: text for name, text in details.items() if text is not None},
            "acknowledged_at": None,
        }
        documents.put(turn, INSTRUCTIONS, reference, instruction, owner=participant)
        announce(turn, "CM-VDI-NOTF", to=participant, resource=self.resource)
        return {"reference": reference, "mrid": instruction_mrid(participant, self.resource)}

    def _times(self, when: datetime) -> list[datetime | None]:
        return [
            None if text is None else parse_moment(text, when) for text in (self.start, self.end)
        ]


def instruction_mrid(participant: str, resource: str | None) -> str:
    return f"{participant}.VDI.{resource}" if resource else f"{participant}.VDI"


def _free_reference(turn: Turn, number: int) -> str:
    while documents.get(turn, INSTRUCTIONS, str(number)):
        number += 1
    return str(number)
