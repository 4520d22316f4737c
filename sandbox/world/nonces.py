"""The nonces seen, kept in the database so that a replay is known across a restart."""

import hashlib
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import Final

from sqlalchemy import Connection, bindparam, delete, exists, insert, select

from sandbox.store.tables import nonces
from sandbox.world.clock import real_now
from sandbox.world.turn import Turn

# `Created` may lie a day either side of the clock, so a message is fresh for two days at most.
_KEPT_FOR: Final = timedelta(days=2, hours=1)

_ADD: Final = insert(nonces).prefix_with("OR IGNORE")
_USED_BEFORE: Final = select(
    exists().where(
        nonces.c.world_id == bindparam("world"),
        nonces.c.participant == bindparam("participant"),
        nonces.c.nonce == bindparam("nonce"),
        nonces.c.created != bindparam("created"),
    )
)


class Novelty(Enum):
    NEW = auto()
    NONCE_REUSED = auto()
    REPLAY = auto()


def remember(turn: Turn, port: str, participant: str, nonce: str, created: datetime) -> Novelty:
    """Each port has its own memory: anyone can write to the open port in any name."""
    digest = hashlib.blake2b(f"{port} {nonce}".encode(), digest_size=16).hexdigest()
    key = {"participant": participant, "nonce": digest, "created": created}
    if not turn.add(_ADD, seen_at=real_now(), **key):
        return Novelty.REPLAY
    [(reused,)] = turn.rows(_USED_BEFORE, **key)
    return Novelty.NONCE_REUSED if reused else Novelty.NEW


def forget_old(connection: Connection) -> None:
    connection.execute(delete(nonces).where(nonces.c.seen_at < real_now() - _KEPT_FOR))
