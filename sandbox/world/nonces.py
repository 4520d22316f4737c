"""The nonces seen, kept in the database so that a replay is known across a restart."""

import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import Final

from sqlalchemy import Connection, bindparam, delete, select

from sandbox.store.prepared import Prepared
from sandbox.store.tables import insert_new, nonces
from sandbox.world.clock import real_now
from sandbox.world.turn import Turn

# `Created` may lie a day either side of the clock, so a message is fresh for two days at most.
_KEPT_FOR: Final = timedelta(days=2, hours=1)

_ADD: Final = Prepared(insert_new(nonces))
_SEEN: Final = select(nonces.c.created).where(
    nonces.c.world_id == bindparam("world"),
    nonces.c.participant == bindparam("participant"),
    nonces.c.nonce == bindparam("nonce"),
)
_ANY_USE: Final = Prepared(_SEEN.limit(1))
_SAME_USE: Final = Prepared(_SEEN.where(nonces.c.created == bindparam("created")))


class Novelty(Enum):
    NEW = auto()
    NONCE_REUSED = auto()
    REPLAY = auto()


@dataclass(frozen=True, slots=True)
class Stamp:
    """Each port has its own memory: anyone can write to the open port in any name."""

    port: str
    participant: str
    nonce: str
    created: datetime

    def key(self) -> dict[str, object]:
        digest = hashlib.blake2b(f"{self.port} {self.nonce}".encode(), digest_size=16).hexdigest()
        return {"participant": self.participant, "nonce": digest, "created": self.created}


def novelty(turn: Turn, stamp: Stamp) -> Novelty:
    key = stamp.key()
    if not turn.rows(_ANY_USE, **key):
        return Novelty.NEW
    return Novelty.REPLAY if turn.rows(_SAME_USE, **key) else Novelty.NONCE_REUSED


def remember(turn: Turn, stamp: Stamp) -> bool:
    """False if it was known already."""
    return bool(turn.add(_ADD, seen_at=real_now(), **stamp.key()))


def forget_old(connection: Connection) -> None:
    connection.execute(delete(nonces).where(nonces.c.seen_at < real_now() - _KEPT_FOR))
