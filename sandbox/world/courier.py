"""Empties the outbox: at least once, in order for each participant, retried on real time."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Final

from sqlalchemy import Row, bindparam, func, select, update

from sandbox.store.database import UNAVAILABLE, Database
from sandbox.store.tables import listeners, outbox, worlds
from sandbox.world.clock import real_now
from sandbox.world.outbox import Delivery
from sandbox.world.settings import Settings, stored_settings

_log = logging.getLogger(__name__)

_LONGEST_BACKOFF: Final = timedelta(minutes=1)
# While another replica delivers a queue, `flush` must wait for it as for a thread of our own.
_CLAIM_AGAIN_SECONDS: Final = 0.02

_WAITING: Final = outbox.c.state == Delivery.WAITING
_queued: Final = outbox.alias()
_HEADS: Final = select(outbox.c.world_id, outbox.c.participant, outbox.c.retry_at).where(
    _WAITING,
    outbox.c.id
    == select(func.min(_queued.c.id))
    .where(
        _queued.c.state == Delivery.WAITING,
        _queued.c.world_id == outbox.c.world_id,
        _queued.c.participant == outbox.c.participant,
    )
    .scalar_subquery(),
)
_HEAD: Final = (
    select(outbox, listeners, worlds.c.settings, worlds.c.sequence)
    .join(worlds, worlds.c.id == outbox.c.world_id)
    .join(
        listeners,
        (listeners.c.world_id == outbox.c.world_id)
        & (listeners.c.participant == outbox.c.participant),
    )
    .where(
        _WAITING, outbox.c.world_id == bindparam("world"), outbox.c.participant == bindparam("qse")
    )
    .order_by(outbox.c.id)
    .limit(1)
)
_SETTLE: Final = update(outbox).where(
    _WAITING, outbox.c.world_id == bindparam("world"), outbox.c.id == bindparam("message")
)


@dataclass(frozen=True)
class Parcel:
    url: str
    ca: str | None
    xml: str
    action: str
    timeout: timedelta


class DeliveryError(Exception):
    """The listener did not acknowledge."""


Send = Callable[[Parcel], None]


class Courier:
    """Each busy queue has a thread of its own, so that a dead listener delays nobody else."""

    def __init__(self, database: Database, send: Send) -> None:
        self._database = database
        self._send = send
        self._lock = threading.Lock()
        self._workers: dict[tuple[int, str], threading.Thread] = {}
        self._closed = False

    def wake(self, world_id: int, participant: str) -> threading.Thread:
        queue = world_id, participant
        with self._lock:
            if queue not in self._workers:
                worker = threading.Thread(target=self._drain, args=queue, daemon=True)
                worker.start()
                self._workers[queue] = worker
            return self._workers[queue]

    def wake_due(self) -> None:
        for head in self._heads():
            if _is_due(head):
                self.wake(head.world_id, head.participant)

    def flush(self, world_id: int) -> None:
        """Returns once each of the world's queues is empty, or its head has failed."""
        untried = [h for h in self._heads() if h.world_id == world_id and h.retry_at is None]
        for worker in [self.wake(world_id, head.participant) for head in untried]:
            worker.join()

    def close(self) -> None:
        with self._lock:
            self._closed = True

    def _heads(self) -> list[Row[Any]]:
        with self._database.reading() as connection:
            return list(connection.execute(_HEADS))

    def _drain(self, world_id: int, participant: str) -> None:
        try:
            while not self._database.claim_queue(world_id, participant):
                time.sleep(_CLAIM_AGAIN_SECONDS)
            try:
                while head := self._next_or_retire(world_id, participant):
                    self._attempt(world_id, head)
            finally:
                self._database.release_queue(world_id, participant)
        except Exception as error:
            with self._lock:
                del self._workers[world_id, participant]
            if not isinstance(error, UNAVAILABLE):
                _log.exception("Delivery to %s stopped; it will be tried again", participant)

    def _next_or_retire(self, world_id: int, participant: str) -> Row[Any] | None:
        """Looks and retires under one lock, so that no `wake` can fall between the two."""
        with self._lock:
            if not self._closed:
                with self._database.reading() as connection:
                    found = connection.execute(_HEAD, {"world": world_id, "qse": participant})
                    head = found.first()
                if head is not None and _is_due(head):
                    return head
            del self._workers[world_id, participant]
            return None

    def _attempt(self, world_id: int, head: Row[Any]) -> None:
        settings = stored_settings(head.settings)
        url = head.backup_url if head.active == "backup" else head.primary_url
        attempts = head.attempts + 1
        outcome: dict[str, object] = {"state": Delivery.DELIVERED, "last_error": None}
        try:
            self._send(
                Parcel(url, head.ca, head.xml, settings.delivery_action, settings.delivery_timeout)
            )
        except DeliveryError as error:
            spent = attempts >= settings.delivery_attempts
            outcome = {
                "state": Delivery.UNDELIVERED if spent else Delivery.WAITING,
                "retry_at": real_now() + backoff(settings, attempts),
                "last_error": str(error),
            }
        with self._database.transaction(exclusive=False) as connection:
            which = {"world": world_id, "message": head.id}
            to = {"last_url": url, "last_listener": head.active, "last_tried_after": head.sequence}
            connection.execute(_SETTLE, {**which, "attempts": attempts, **to, **outcome})


def backoff(settings: Settings, attempts: int) -> timedelta:
    first = settings.delivery_backoff
    doubled: timedelta = min(first, _LONGEST_BACKOFF) * 2 ** min(attempts - 1, 30)
    return max(first, min(doubled, _LONGEST_BACKOFF))


def _is_due(head: Row[Any]) -> bool:
    return head.retry_at is None or bool(head.retry_at <= real_now())
