"""One world: its lock, and the running of its agenda."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final

from sandbox.errors import NotFoundError, SandboxError
from sandbox.findings import Finding
from sandbox.limits import Limits
from sandbox.store.database import UNAVAILABLE, Database
from sandbox.world import agenda, journal
from sandbox.world.agenda import Event, EventKind, Handlers
from sandbox.world.clock import LATEST, format_moment, real_now
from sandbox.world.courier import Courier
from sandbox.world.registry import Registry
from sandbox.world.turn import RegistryCache, Turn, WorldState

_log = logging.getLogger(__name__)

_ABOUT_TO_WAKE: Final = timedelta(milliseconds=100)
# Under a credit limit, one small bid's validation reads all the others.
_QUICK_SECONDS: Final = 0.02
_SLOW_FOR_SECONDS: Final = 1


@dataclass(frozen=True)
class Workings:
    """What all the worlds of a server share."""

    database: Database
    handlers: Handlers
    courier: Courier
    limits: Limits


@dataclass(frozen=True, slots=True)
class Present:
    """A world with nothing overdue, which stays so while the lock is held."""

    state: WorldState
    registry: Registry
    now: datetime


class World:
    def __init__(self, world_id: int, name: str, workings: Workings) -> None:
        self.id = world_id
        self.name = name
        self.lock = workings.database.world_lock(world_id)
        self._workings = workings
        self._registries = RegistryCache()
        self._slow_until = 0.0

    @contextmanager
    def present(self) -> Iterator[Present]:
        """Takes the lock, reads the clock once, and runs all that is due by then."""
        with self.lock:
            state, registry = self._read()
            now = state.clock.now()
            if state.next_due is not None and state.next_due <= now:
                self._run_events(now)
                state, registry = self._read()
            yield Present(state, registry, now)

    @contextmanager
    def turn(self) -> Iterator[Turn]:
        """A transaction on behalf of a user, after all that is due."""
        with self.present() as present, self.turn_at(present.now) as turn:
            yield turn

    @contextmanager
    def turn_at(self, moment: datetime | None, *, by_user: bool = True) -> Iterator[Turn]:
        """The caller holds the lock. With no moment, at the time on the clock."""
        workings = self._workings
        turn = Turn(workings.database, self.id, self._registries, workings.limits)
        with turn.opened(moment, by_user=by_user):
            yield turn
        for participant in turn.mailed:
            workings.courier.wake(self.id, participant)

    def state(self) -> WorldState:
        """A glance that waits for no event, and does not count as use."""
        with self._workings.database.reading() as connection:
            return WorldState.read(connection, self.id)

    @contextmanager
    def if_idle(self) -> Iterator[bool]:
        """True, with the lock, if a request would wait for no other, no event and no network."""
        if self._workings.database.shared or not self.lock.acquire(blocking=False):
            yield False
            return
        try:
            state = self.state()
            wake_at = state.next_due and state.clock.real_time_of(state.next_due)
            yield wake_at is None or wake_at > real_now() + _ABOUT_TO_WAKE
        finally:
            self.lock.release()

    def run_if_quick(self, kind: EventKind, sequences: range) -> bool:
        """Runs the first event, if it is this one and need not wait. True if no other is due."""
        if time.monotonic() < self._slow_until or not self.lock.acquire(blocking=False):
            return False
        began = time.thread_time()
        try:
            with self.turn_at(None, by_user=False) as turn:
                event, now = agenda.first_event(turn), turn.now
                if not (event and event.kind == kind and event.sequence in sequences):
                    return False
                if event.due > now:
                    return False
                self._run(turn, event)
            return turn.state.next_due is None or turn.state.next_due > now
        except Exception:
            return False  # The agenda's own run meets the same failure, and deals with it.
        finally:
            if time.thread_time() - began > _QUICK_SECONDS:
                self._slow_until = time.monotonic() + _SLOW_FOR_SECONDS
            self.lock.release()

    def catch_up(self) -> None:
        with self.lock:
            state, _ = self._read()
            now = state.clock.now()
            if state.next_due is not None and state.next_due <= now:
                self._run_events(now)

    def advance(self, present: Present, target: datetime) -> datetime:
        """Moves the clock from `present`, whose lock the caller still holds."""
        longest = self._workings.limits.max_jump_days
        # Times are shown to the millisecond, so the time that was shown is not in the past.
        if target <= present.now - timedelta(milliseconds=1):
            raise SandboxError(
                f"the clock never goes backwards: it is {format_moment(present.now)}, "
                f"after {format_moment(target)}; reset the world to start earlier"
            )
        if target - present.now > timedelta(days=longest) or target >= LATEST:
            raise SandboxError(f"the jump passes the limit of {longest} days")
        self._run_events(target)
        with self.turn_at(target) as turn:
            _move_clock_up(turn)
        return turn.state.clock.now()

    def flush(self) -> None:
        """Waits for the listeners. Never call it with the lock: a listener may call us back."""
        self._workings.courier.flush(self.id)

    def _read(self) -> tuple[WorldState, Registry]:
        with self._workings.database.reading() as connection:
            state = WorldState.read(connection, self.id)
            return state, self._registries.get(connection, state)

    def _run_events(self, until: datetime) -> None:
        while (due := self._run_first(until)) is not None and due <= until:
            pass

    def _run_first(self, until: datetime) -> datetime | None:
        """Runs the first event if it is due, and tells when the next one is."""
        event = None
        try:
            with self.turn_at(until, by_user=False) as turn:
                event = agenda.first_event(turn)
                if event is None or event.due > until:
                    return None
                self._run(turn, event)
        except agenda.AlreadyRunError:
            return until
        except (*UNAVAILABLE, NotFoundError, MemoryError):
            raise
        except Exception:
            if event is None:
                raise
            _log.exception("The event %s %s failed", event.kind.name, event.subject)
            self._set_aside(event)
            return until
        return turn.state.next_due

    def _run(self, turn: Turn, event: Event) -> None:
        turn.now = event.due
        agenda.run(turn, event, self._workings.handlers[event.kind.name])
        _move_clock_up(turn)

    def _set_aside(self, event: Event) -> None:
        """An event that fails by a bug of ours would otherwise block its world for ever."""
        finding = Finding(
            "internal",
            f"The event {event.kind.name} for {event.subject} failed inside the sandbox",
            "Please report this, with the server's log.",
        )
        with self.turn_at(event.due, by_user=False) as turn:
            agenda.run(turn, event, lambda turn, subject: None)
            failure = journal.Exchange("agenda", "", http_status=500, findings=[finding])
            journal.record(turn, turn.next_id(), failure)


def _move_clock_up(turn: Turn) -> None:
    if turn.now > turn.state.clock.now():
        turn.set_clock(turn.now)
