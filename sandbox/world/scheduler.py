"""The APScheduler jobs that keep worlds going with nobody calling."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor
from datetime import UTC
from typing import Final

from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from sandbox.errors import NotFoundError
from sandbox.store.database import UNAVAILABLE, ClosedError, cause_of
from sandbox.world import nonces
from sandbox.world.world import Workings, World
from sandbox.world.worlds import Worlds

_log = logging.getLogger(__name__)

_TICK_SECONDS: Final = 0.1
_SECONDS_BETWEEN_COMPLAINTS: Final = 10


class Scheduler:
    def __init__(self, worlds: Worlds, workings: Workings, pool: Executor) -> None:
        self._worlds = worlds
        self._workings = workings
        self._pool = pool
        self._lock = threading.Lock()
        self._queued: set[int] = set()
        self._quiet_until = 0.0
        # The jobs are brief, or only look and hand over, so they run on the scheduler's own thread.
        self._jobs = BackgroundScheduler(
            timezone=UTC,
            executors={"default": DebugExecutor()},
            job_defaults={"coalesce": True, "misfire_grace_time": None},
        )

    def start(self) -> None:
        for job, seconds in (
            (self._run_due, _TICK_SECONDS),
            (self._worlds.delete_idle, 0.5),
            (self._workings.database.checkpoint, 1),
            (self._forget_nonces, 3600),
        ):
            self.repeat(job, seconds)
        self._jobs.start()

    def repeat(self, job: Callable[[], object], seconds: float) -> None:
        """For brief work. While the database is away, it is simply tried again."""

        def run() -> None:
            try:
                job()
            except UNAVAILABLE as error:
                self._note_outage(error)

        self._jobs.add_job(run, IntervalTrigger(seconds=seconds, timezone=UTC))

    def stop(self) -> None:
        if self._jobs.running:
            self._jobs.shutdown()

    def hurry(self, world: World) -> None:
        """Runs the world's due events now, on the pool, so that no world waits for another."""
        with self._lock:
            if world.id in self._queued:
                return
            self._queued.add(world.id)
        self._pool.submit(self._catch_up, world)

    def _catch_up(self, world: World) -> None:
        try:
            world.catch_up()
        except NotFoundError:
            pass
        except UNAVAILABLE as error:
            self._note_outage(error)
        except Exception:
            _log.exception("The agenda of the world %s could not run", world.name)
        finally:
            with self._lock:
                self._queued.discard(world.id)

    def _note_outage(self, error: Exception) -> None:
        if not isinstance(error, ClosedError) and time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _SECONDS_BETWEEN_COMPLAINTS
            _log.error("The database is unavailable: %s", cause_of(error))

    def _run_due(self) -> None:
        for world in self._worlds.due():
            self.hurry(world)
        self._workings.courier.wake_due()

    def _forget_nonces(self) -> None:
        with self._workings.database.transaction() as connection:
            nonces.forget_old(connection)
