"""All that a world has seen since a moment. Steps are judged on this, outside any transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final

from sqlalchemy import Row, bindparam, select

from sandbox.ercot.bids.record import Record
from sandbox.ercot.gateway import witness
from sandbox.ercot.gateway.sighting import Sighting
from sandbox.ercot.gateway.witness import Validation
from sandbox.rehearsal.rehearsals import Rehearsal
from sandbox.store.tables import bids, outbox
from sandbox.world.listeners import find_listeners
from sandbox.world.settings import Settings
from sandbox.world.turn import Turn

_BIDS: Final = (
    select(bids)
    .where(bids.c.world_id == bindparam("world"), bids.c.id > bindparam("after"))
    .order_by(bids.c.id)
)
_NOTIFICATIONS: Final = (
    select(*(column for column in outbox.c if column.name != "xml"))
    .where(outbox.c.world_id == bindparam("world"), outbox.c.id > bindparam("after"))
    .where(outbox.c.participant == bindparam("participant"))
    .order_by(outbox.c.id)
)


@dataclass(frozen=True, slots=True)
class Observations:
    """Each list has the oldest first. Sightings and bids are every participant's."""

    rehearsal: Rehearsal
    now: datetime
    settings: Settings
    sightings: list[Sighting]
    validations: dict[int, Validation]
    bids: list[Record]
    notifications: Sequence[Row[Any]]
    listeners: dict[str, str | None] | None


def observe(turn: Turn, rehearsals: Sequence[Rehearsal]) -> list[Observations]:
    """What they share is read once."""
    if not rehearsals:
        return []
    sightings, validations = witness.sightings(turn), witness.validations(turn)
    rows = turn.rows(_BIDS, after=min(each.id for each in rehearsals))
    records = [Record.from_row(row) for row in rows]
    return [
        Observations(
            each,
            turn.now,
            turn.settings,
            [seen for seen in sightings if seen.exchange > each.id],
            validations,
            [record for record in records if record.submission > each.id],
            turn.rows(_NOTIFICATIONS, after=each.id, participant=each.participant),
            find_listeners(turn, each.participant),
        )
        for each in rehearsals
    ]
