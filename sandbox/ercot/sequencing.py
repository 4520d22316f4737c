"""Keeps a participant's writes in the order received, whatever their nouns and delays."""

from datetime import datetime
from typing import Final

from sqlalchemy import bindparam, select, update

from sandbox.ercot import events
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.calendar import trading_day
from sandbox.store.prepared import Prepared
from sandbox.store.tables import agenda
from sandbox.world.agenda import EventKind
from sandbox.world.turn import Turn

PARAMETER_VALIDATION: Final = EventKind("parameter_validation", events.VALIDATION.rank)

_IN_WORLD: Final = agenda.c.world_id == bindparam("world")
_DUE_LATER: Final = Prepared(
    select(agenda).where(
        _IN_WORLD, agenda.c.rank == bindparam("rank"), agenda.c.due > bindparam("after")
    )
)
_MOVE: Final = update(agenda).where(_IN_WORLD, agenda.c.sequence == bindparam("event"))


def keep_order(turn: Turn, participant: str, due: datetime) -> None:
    """For a write that takes effect at `due`: the sender's earlier ones are validated by then."""
    for row in turn.rows(_DUE_LATER, rank=events.VALIDATION.rank, after=due):
        if _sender(turn, row.kind, row.subject) == participant:
            turn.change(_MOVE, event=row.sequence, due=due)
            turn.state.next_due = min(due, turn.state.next_due or due)


def _sender(turn: Turn, kind: str, subject: str) -> str:
    """Of the events with the rank of validation, all but a BidSet's begin with `<sender>.`."""
    if kind == events.VALIDATION.name:
        date, first_id, _ = subject.split()
        return Ledger(turn, trading_day(date)).between(int(first_id), int(first_id))[0].participant
    return subject.partition(".")[0]
