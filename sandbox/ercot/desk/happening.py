"""How a kind of event is declared for `POST ~/events`."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Final

from pydantic import AfterValidator, Field

from sandbox.soap.xml import printable
from sandbox.world.settings import StrictModel
from sandbox.world.turn import Turn


def _xml_can_hold(text: str) -> str:
    if not text.strip():
        raise ValueError("it cannot be blank")
    if printable(text) != text:
        raise ValueError("it has a character that XML cannot hold")
    return text


# For a field whose value will go on the wire.
XML_TEXT: Final = AfterValidator(_xml_can_hold)
Text = Annotated[str, Field(max_length=10_000), XML_TEXT]


class Happening(StrictModel):
    """Something that the operator or the grid does. A subclass is one kind.

    It declares `kind: Literal["its_name"]` and its fields, each with a description; these and its
    docstring go into the OpenAPI document. `KINDS` in `desk.schedule` lists the subclasses.
    """

    kind: str
    at: str | None = Field(
        default=None,
        description="Market time, in ISO 8601 or as 10:00 on the clock's own day; now if left out",
    )

    def check(self, turn: Turn, when: datetime) -> None:
        """Raises `SandboxError` for what is already known to be wrong at `when`. Writes nothing.

        It runs when the event is posted, and again when it is due. What an earlier event may yet
        change, such as a status, is for `apply` to judge.
        """

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        """Does it at `turn.now`, and answers with what JSON can hold, for the event's `result`.

        It may raise `SandboxError`, but only before its first write. It never suspends the turn.
        """
        raise NotImplementedError
