"""What goes to a listener next, when the head of its queue has met a fault."""

from typing import Any

from sqlalchemy import Connection, Row, select

from sandbox.store.tables import outbox
from sandbox.world.faults.model import Effect
from sandbox.world.faults.notifications import Mark
from sandbox.world.outbox import Delivery


def consignment(
    connection: Connection, world_id: int, head: Row[Any], mark: Mark
) -> list[Row[Any]]:
    """A whole batch, or the last of a group that is being sent backwards."""
    others = select(outbox).where(
        outbox.c.world_id == world_id,
        outbox.c.id.in_(mark.others),
        outbox.c.state == Delivery.WAITING,
    )
    group = [head, *connection.execute(others.order_by(outbox.c.id))]
    return group if mark.effect == Effect.BATCH else group[-1:]
