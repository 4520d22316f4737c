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
from sandbox.world.outbox import Delivery
from sandbox.world.settings import Settings
from sandbox.world.turn import Turn

_BIDS: Final = (
    select(bids)
    .where(bids.c.world_id == bindparam("world"), bids.c.id > bindparam("after"))
    .order_by(bids.c.id)
)
_TO_PARTICIPANT: Final = (
    select(*(column for column in outbox.c if column.name != "xml"))
    .where(outbox.c.world_id == bindparam("world"), outbox.c.participant == bindparam("qse"))
    .order_by(outbox.c.id)
)
_NOTIFICATIONS: Final = _TO_PARTICIPANT.where(outbox.c.id > bindparam("after"))
_QUEUE_HEAD: Final = _TO_PARTICIPANT.where(outbox.c.state == Delivery.WAITING).limit(1)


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
    # The notification that all the waiting ones are behind. It may be older than the rehearsal.
    queue_head: Row[Any] | None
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
            turn.rows(_NOTIFICATIONS, after=each.id, qse=each.participant),
            next(iter(turn.rows(_QUEUE_HEAD, qse=each.participant)), None),
            find_listeners(turn, each.participant),
        )
        for each in rehearsals
    ]
