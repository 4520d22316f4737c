"""The table of what falls due at which market time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from sqlalchemy import bindparam, delete, func, select

from sandbox.store.prepared import Prepared
from sandbox.store.tables import agenda, insert_new
from sandbox.world.turn import Turn


@dataclass(frozen=True, slots=True)
class EventKind:
    """Of the events due at one moment, a lower rank runs first, then the one scheduled first."""

    name: str
    rank: int


# Due when a world is new or reset, or its settings call for other recurring events.
OPENING: Final = EventKind("opening", -1)

# Takes the event's subject, and may answer with the time at which to run again.
Handler = Callable[[Turn, str], datetime | None]
Handlers = Mapping[str, Handler]


@dataclass(frozen=True, slots=True)
class Event:
    kind: EventKind
    subject: str
    due: datetime
    sequence: int


class AlreadyRunError(Exception):
    """Another process on the same database got there first."""


_IN_WORLD: Final = agenda.c.world_id == bindparam("world")
_ADD: Final = Prepared(insert_new(agenda))
_FIRST: Final = Prepared(
    select(agenda).where(_IN_WORLD).order_by("due", "rank", "sequence").limit(1)
)
_NEXT_DUE: Final = Prepared(select(func.min(agenda.c.due)).where(_IN_WORLD))
_REMOVE: Final = Prepared(
    delete(agenda).where(_IN_WORLD, agenda.c.sequence == bindparam("sequence"))
)


def schedule(turn: Turn, kind: EventKind, subject: str, due: datetime) -> None:
    """Does nothing if an event of this kind is already waiting for this subject."""
    due = max(due, turn.now)
    values = {"kind": kind.name, "rank": kind.rank, "subject": subject, "due": due}
    if turn.add(_ADD, sequence=turn.next_id(), **values):
        turn.state.next_due = min(due, turn.state.next_due or due)


def first_event(turn: Turn) -> Event | None:
    for row in turn.rows(_FIRST):
        return Event(EventKind(row.kind, row.rank), row.subject, row.due, row.sequence)
    return None


def run(turn: Turn, event: Event, handler: Handler) -> None:
    """The event leaves the agenda in the transaction that holds its effects: exactly once."""
    again_at = handler(turn, event.subject)
    if not turn.change(_REMOVE, sequence=event.sequence):
        raise AlreadyRunError
    if again_at is not None:
        schedule(turn, event.kind, event.subject, again_at)
    [(turn.state.next_due,)] = turn.rows(_NEXT_DUE)
