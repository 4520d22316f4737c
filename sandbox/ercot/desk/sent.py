"""Reads a participant's past notifications back from the outbox."""

import base64
import gzip
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, Final

from sqlalchemy import ColumnElement, Row, select

from sandbox.ercot.namespaces import IN_EWS, IN_MESSAGE
from sandbox.soap import xml
from sandbox.soap.xml import Element
from sandbox.store.tables import outbox
from sandbox.world.turn import Turn

# One may be a megabyte long.
_AT_ONCE: Final = 25
# Ids are in the order of time, but a running clock follows the machine's, which may be set back.
_DISORDER: Final = timedelta(days=1)


def batches(
    turn: Turn,
    participant: str,
    noun: str,
    *conditions: ColumnElement[bool],
    since: datetime | None = None,
) -> Iterator[Sequence[Row[Any]]]:
    """Oldest first, delivered or not. The caller may suspend the turn between batches."""
    query = (
        select(outbox.c.id, outbox.c.created_at, outbox.c.xml)
        .where(outbox.c.world_id == turn.world_id, outbox.c.participant == participant)
        .where(outbox.c.noun == noun, *conditions)
        .order_by(outbox.c.id)
        .limit(_AT_ONCE)
    )
    last = 0
    if since is not None:
        query, last = query.where(outbox.c.created_at >= since), _last_well_before(turn, since)
    while rows := turn.rows(query.where(outbox.c.id > last)):
        yield rows
        last = rows[-1].id


def _last_well_before(turn: Turn, moment: datetime) -> int:
    """Looks from the newest backwards, so that a long history costs nothing."""
    older = select(outbox.c.id).where(
        outbox.c.world_id == turn.world_id, outbox.c.created_at < moment - _DISORDER
    )
    return next((row.id for row in turn.rows(older.order_by(outbox.c.id.desc()).limit(1))), 0)


def message_in(notify: str) -> Element:
    return next(xml.parse_stored(notify).iter(IN_MESSAGE + "ResponseMessage"))


def payload_of(message: Element) -> Element:
    if packed := message.findtext(f"{IN_MESSAGE}Payload/{IN_MESSAGE}Compressed"):
        return xml.parse_stored(gzip.decompress(base64.b64decode(packed)).decode())
    return next(message.iterfind(f"{IN_MESSAGE}Payload/{IN_EWS}*"))
