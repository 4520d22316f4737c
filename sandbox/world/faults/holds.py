"""The notifications that a fault is holding back, and letting them go."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from sqlalchemy import Connection, bindparam, select, update

from sandbox.store.prepared import Prepared
from sandbox.store.tables import documents, outbox
from sandbox.world.clock import real_now
from sandbox.world.faults.model import GATHERING
from sandbox.world.faults.notifications import MARK, Mark
from sandbox.world.outbox import Delivery

# Joins a notification to its mark.
MARKED: Final = (
    (documents.c.world_id == outbox.c.world_id)
    & (documents.c.id == outbox.c.id)
    & (documents.c.kind == MARK)
)

# With a `last_error`, it is a listener's failure that is being waited out.
_HELD: Final = (
    outbox.c.state == Delivery.WAITING.value,
    outbox.c.world_id == bindparam("world"),
    outbox.c.last_error.is_(None),
    outbox.c.retry_at > bindparam("now"),
)
_FIND: Final = Prepared(select(outbox.c.id, documents.c.body).join(documents, MARKED).where(*_HELD))
_RELEASE: Final = Prepared(update(outbox).where(*_HELD, outbox.c.id == bindparam("message")))


@dataclass(frozen=True, slots=True)
class Hold:
    message: int
    fault: int
    # False for a delay.
    gathering: bool


def find(connection: Connection, world_id: int) -> list[Hold]:
    rows = _FIND.rows(connection, {"world": world_id, "now": real_now()})
    marks = ((row.id, Mark.read(row.body)) for row in rows)
    return [Hold(message, mark.fault, mark.effect in GATHERING) for message, mark in marks]


def release(connection: Connection, world_id: int, holds: Iterable[Hold]) -> None:
    values = {"world": world_id, "now": real_now(), "retry_at": None}
    _RELEASE.write(connection, *({**values, "message": hold.message} for hold in holds))
