"""Empties the outbox: at least once, in order for each participant, retried on real time."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Final

from sqlalchemy import Row, bindparam, func, select, update

from sandbox.store.database import UNAVAILABLE, Database
from sandbox.store.tables import documents, listeners, outbox, worlds
from sandbox.world.clock import real_now
from sandbox.world.faults import holds
from sandbox.world.faults.consignment import consignment
from sandbox.world.faults.model import Effect
from sandbox.world.faults.notifications import Mark
from sandbox.world.outbox import Delivery
from sandbox.world.settings import Settings, stored_settings

_log = logging.getLogger(__name__)

_LONGEST_BACKOFF: Final = timedelta(minutes=1)
# While another replica delivers a queue, `flush` must wait for it as for a thread of our own.
_CLAIM_AGAIN_SECONDS: Final = 0.02
_LONGEST_CLAIM_PAUSE_SECONDS: Final = 0.5
_LOOK_AGAIN_SECONDS: Final = 0.05
_SETTLE_AGAIN_SECONDS: Final = 0.25
_SETTLE_TRIES: Final = 120

_WAITING: Final = outbox.c.state == Delivery.WAITING
_queued: Final = outbox.alias()
_HEADS: Final = select(
    outbox.c.world_id, outbox.c.participant, outbox.c.retry_at, outbox.c.last_error
).where(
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
_HEADS_OF_WORLD: Final = _HEADS.where(outbox.c.world_id == bindparam("world"))
_HEAD: Final = (
    select(outbox, listeners, worlds.c.settings, worlds.c.sequence, documents.c.body.label("mark"))
    .select_from(outbox)
    .outerjoin(documents, holds.MARKED)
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
    # For faults on demand: more messages for the same post, and a signature that fails.
    more_xml: tuple[str, ...] = ()
    bad_signature: bool = False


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
        self._woken: set[tuple[int, str]] = set()
        self._closed = False

    def wake(self, world_id: int, participant: str) -> threading.Thread:
        queue = world_id, participant
        with self._lock:
            if queue not in self._workers:
                worker = threading.Thread(target=self._drain, args=queue, daemon=True)
                worker.start()
                self._workers[queue] = worker
            else:
                self._woken.add(queue)
            return self._workers[queue]

    def wake_due(self) -> None:
        with self._database.reading() as connection:
            heads: list[Row[Any]] = list(connection.execute(_HEADS))
        for head in heads:
            if _is_due(head.retry_at):
                self.wake(head.world_id, head.participant)

    def flush(self, world_id: int) -> None:
        """Returns once each of the world's queues is empty, or its head has failed."""
        self._end_holds(world_id)
        with self._database.reading() as connection:
            heads = connection.execute(_HEADS_OF_WORLD, {"world": world_id}).all()
        untried = [head for head in heads if head.retry_at is None or head.last_error is None]
        for worker in [self.wake(world_id, head.participant) for head in untried]:
            worker.join()

    def close(self) -> None:
        with self._lock:
            self._closed = True

    def _end_holds(self, world_id: int) -> None:
        """A group that a fault is gathering goes as it is, and a delay is waited out."""
        held = self._holds(world_id)
        if gathering := [hold for hold in held if hold.gathering]:
            with self._database.transaction(exclusive=False) as connection:
                holds.release(connection, world_id, gathering)
        while held and not self._closed and (held := held & self._holds(world_id)):
            time.sleep(_LOOK_AGAIN_SECONDS)

    def _holds(self, world_id: int) -> set[holds.Hold]:
        with self._database.reading() as connection:
            return set(holds.find(connection, world_id))

    def _drain(self, world_id: int, participant: str) -> None:
        try:
            while True:
                # For each message, because a claim is lost with its connection.
                with self._claim(world_id, participant):
                    if not (head := self._next_or_retire(world_id, participant)):
                        return
                    self._attempt(world_id, head)
        except Exception as error:
            with self._lock:
                del self._workers[world_id, participant]
                self._woken.discard((world_id, participant))
            if not isinstance(error, UNAVAILABLE):
                _log.exception("Delivery to %s stopped; it will be tried again", participant)

    @contextmanager
    def _claim(self, world_id: int, participant: str) -> Iterator[None]:
        pause = _CLAIM_AGAIN_SECONDS
        while not self._database.claim_queue(world_id, participant):
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_CLAIM_PAUSE_SECONDS)
        try:
            yield
        finally:
            self._database.release_queue(world_id, participant)

    def _next_or_retire(self, world_id: int, participant: str) -> Row[Any] | None:
        """Looks again if a `wake` has come since it began to look, so that none is missed."""
        queue = world_id, participant
        while True:
            head = None
            if not self._closed:
                with self._database.reading() as connection:
                    found = connection.execute(_HEAD, {"world": world_id, "qse": participant})
                    head = found.first()
            if head is not None and _is_due(head.retry_at):
                return head
            with self._lock:
                if queue not in self._woken:
                    del self._workers[queue]
                    return None
                self._woken.remove(queue)

    def _attempt(self, world_id: int, head: Row[Any]) -> None:
        settings, mark = stored_settings(head.settings), head.mark and Mark.read(head.mark)
        rows, effect = [head], mark and mark.effect
        if mark and mark.others:
            with self._database.reading() as connection:
                rows = consignment(connection, world_id, head, mark)
        parcel = Parcel(
            head.backup_url if head.active == "backup" else head.primary_url,
            head.ca,
            rows[0].xml,
            settings.delivery_action,
            settings.delivery_timeout,
            tuple(row.xml for row in rows[1:]),
            effect == Effect.BAD_SIGNATURE and not head.attempts,
        )
        attempts = rows[0].attempts + 1
        outcome: dict[str, object] = {"state": Delivery.DELIVERED, "last_error": None}
        try:
            self._send(parcel)
        except DeliveryError as error:
            spent = attempts >= settings.delivery_attempts
            outcome = {
                "state": Delivery.UNDELIVERED if spent else Delivery.WAITING,
                "retry_at": real_now() + backoff(settings, attempts),
                "last_error": str(error),
            }
        if effect == Effect.DUPLICATE and outcome["state"] == Delivery.DELIVERED:
            attempts += 1
            with suppress(DeliveryError):  # A listener may well refuse what it has seen before.
                self._send(parcel)
        to = {
            "last_url": parcel.url,
            "last_listener": head.active,
            "last_tried_after": head.sequence,
        }
        changes = {row.id: {"attempts": attempts, **to, **outcome} for row in rows}
        if outcome["state"] == Delivery.WAITING:
            # A queue waits at its head, even for a message that has overtaken it.
            changes.setdefault(head.id, outcome)
        self._settle(world_id, changes)

    def _settle(self, world_id: int, changes: Mapping[int, Mapping[str, object]]) -> None:
        """Outlasts a short outage of the database, since giving up means sending again."""
        for tries_left in reversed(range(_SETTLE_TRIES)):
            try:
                with self._database.transaction(exclusive=False) as connection:
                    for message, values in changes.items():
                        connection.execute(
                            _SETTLE, {"world": world_id, "message": message, **values}
                        )
                return
            except UNAVAILABLE:
                if self._closed or not tries_left:
                    raise
                time.sleep(_SETTLE_AGAIN_SECONDS)


def backoff(settings: Settings, attempts: int) -> timedelta:
    first = settings.delivery_backoff
    doubled: timedelta = min(first, _LONGEST_BACKOFF) * 2 ** min(attempts - 1, 30)
    return max(first, min(doubled, _LONGEST_BACKOFF))


def _is_due(retry_at: datetime | None) -> bool:
    return retry_at is None or retry_at <= real_now()
