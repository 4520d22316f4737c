"""PostgreSQL, for several replicas. Its advisory locks decide which of them does what.

A world's lock and its transactions share one connection. So a replica that loses the connection
loses both at once, and can never write to a world that another replica has taken over.
"""

import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Final

import psycopg
from psycopg.abc import Buffer
from psycopg.pq import TransactionStatus
from psycopg.types.string import StrDumperUnknown
from sqlalchemy import URL, Connection, create_engine, event
from sqlalchemy.exc import InterfaceError, OperationalError

from sandbox.errors import SandboxError
from sandbox.store.backend import ClosedError, UnreachableError, WorldLock

# With the connection for delivery locks, a replica opens at most 25.
_BUSY_WORLDS: Final = 16
_BRIEF_USES: Final = 8
# Worlds are numbered from 1.
_EVERYTHING: Final = 0
_DEFAULTS: Final = {
    "application_name": "iso-sandbox",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "tcp_user_timeout": "10000",
}
# The locks of a replica whose machine has vanished are let go after about ten seconds.
_KEEPALIVES: Final = (
    "SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3"
)
_LOST: Final = (psycopg.OperationalError, psycopg.InterfaceError, OperationalError, InterfaceError)


@dataclass(frozen=True)
class _Session:
    connection: Connection
    driver: psycopg.Connection[Any]


class _Held(threading.local):
    """The session on which this thread holds a world's lock."""

    session: _Session | None = None


class Postgres:
    shared = True

    def __init__(self, url: URL) -> None:
        self.name = url.set(query={}).render_as_string(hide_password=True)
        self._engine = create_engine(
            url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query}),
            isolation_level="AUTOCOMMIT",
            paramstyle="format",
            hide_parameters=True,
            pool_size=_BUSY_WORLDS + _BRIEF_USES + 1,
            pool_pre_ping=True,
            pool_use_lifo=True,
            use_native_hstore=False,
        )
        event.listen(self._engine, "connect", _prepare)
        self._closed = False
        self._held = _Held()
        # Two allowances, so that one who holds a world never waits for another who does.
        self._busy_worlds = threading.BoundedSemaphore(_BUSY_WORLDS)
        self._brief_uses = threading.BoundedSemaphore(_BRIEF_USES)
        self._queue_guard = threading.Lock()
        self._queue_session: _Session | None = None

    @contextmanager
    def transaction(self, *, exclusive: bool) -> Iterator[Connection]:
        with self._session() as session, session.driver.transaction():
            if exclusive:
                session.driver.execute("SELECT pg_advisory_xact_lock(%s::bigint)", [_EVERYTHING])
            yield session.connection
            # psycopg would leave in silence, and PostgreSQL take COMMIT for ROLLBACK.
            if session.driver.info.transaction_status != TransactionStatus.INTRANS:
                raise UnreachableError("the transaction was aborted")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._session() as session:
            yield session.connection

    def world_lock(self, world_id: int) -> WorldLock:
        return _WorldLock(self, world_id)

    @contextmanager
    def holding(self, world_id: int, *, blocking: bool) -> Iterator[bool]:
        """Binds a session to this thread, for as long as it holds the world's lock."""
        with self._session(self._busy_worlds) as session:
            function = "pg_advisory_lock" if blocking else "pg_try_advisory_lock"
            if _ask(session, f"{function}(%s::bigint)", world_id) is False:
                yield False
                return
            outer, self._held.session = self._held.session, session
            try:
                yield True
            finally:
                self._held.session = outer
                # If the connection is lost, so is the lock.
                with suppress(*_LOST):
                    _ask(session, "pg_advisory_unlock(%s::bigint)", world_id)

    def claim_queue(self, world_id: int, participant: str) -> bool:
        return self._ask_for_queue("pg_try_advisory_lock", world_id, participant)

    def release_queue(self, world_id: int, participant: str) -> None:
        with suppress(UnreachableError, ClosedError):
            self._ask_for_queue("pg_advisory_unlock", world_id, participant)

    def checkpoint(self) -> None:
        """PostgreSQL does this itself."""

    def close(self) -> None:
        self._closed = True
        with self._queue_guard:
            self._drop_queue_session()
        self._engine.dispose()

    def _ask_for_queue(self, function: str, world_id: int, participant: str) -> bool:
        """All queues' locks share a connection, since a slow listener holds one for seconds."""
        key = zlib.crc32(participant.encode()) >> 1
        call = f"{function}(%s::int, %s::int)"
        with self._queue_guard, self._reporting_loss():
            if self._queue_session is not None:
                # It may have been lost long ago, while idle.
                with suppress(*_LOST):
                    return bool(_ask(self._queue_session, call, world_id, key))
                self._drop_queue_session()
            self._queue_session = self._connect()
            return bool(_ask(self._queue_session, call, world_id, key))

    def _drop_queue_session(self) -> None:
        if self._queue_session is not None:
            self._queue_session.connection.invalidate()
            self._queue_session.connection.close()
            self._queue_session = None

    @contextmanager
    def _session(self, allowance: threading.Semaphore | None = None) -> Iterator[_Session]:
        with self._reporting_loss():
            if self._held.session is not None:
                yield self._held.session
                return
            with allowance or self._brief_uses:
                session = self._connect()
                try:
                    yield session
                finally:
                    if session.driver.closed:
                        session.connection.invalidate()
                    session.connection.close()

    def _connect(self) -> _Session:
        connection = self._engine.connect()
        driver = connection.connection.driver_connection
        assert isinstance(driver, psycopg.Connection)
        return _Session(connection, driver)

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        if self._closed:
            raise ClosedError
        if self._held.session is not None and self._held.session.driver.closed:
            raise UnreachableError("the connection is lost")
        try:
            yield
        except _LOST as error:
            original = getattr(error, "orig", error)
            cause = str(original).strip().partition("\n")[0]
            # This would fail again at every try, so it must not pass for an outage.
            if isinstance(original, psycopg.errors.ProgramLimitExceeded):
                raise SandboxError(f"a name is too long for PostgreSQL: {cause}") from None
            raise UnreachableError(cause) from None


class _WorldLock:
    """Threads of one replica queue here, so that only the first takes up a connection."""

    def __init__(self, backend: Postgres, world_id: int) -> None:
        self._backend = backend
        self._world_id = world_id
        self._local = threading.RLock()
        self._depth = 0
        self._remote = ExitStack()

    def acquire(self, blocking: bool = True) -> bool:
        if not self._local.acquire(blocking):
            return False
        with ExitStack() as undo:
            undo.callback(self._local.release)
            if not self._depth:
                undo.callback(self._remote.close)
                holding = self._backend.holding(self._world_id, blocking=blocking)
                if not self._remote.enter_context(holding):
                    return False
            undo.pop_all()
        self._depth += 1
        return True

    def release(self) -> None:
        self._depth -= 1
        try:
            if not self._depth:
                self._remote.close()
        finally:
            self._local.release()

    def __enter__(self) -> bool:
        return self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()


class _TextDumper(StrDumperUnknown):
    """PostgreSQL's text cannot hold NUL. Only bad input has one, and it is just shown or sought."""

    def dump(self, obj: str) -> Buffer | None:
        return super().dump(obj.replace("\0", "\ufffd"))


def _prepare(driver: psycopg.Connection[Any], record: object) -> None:
    driver.adapters.register_dumper(str, _TextDumper)
    driver.autocommit = True
    driver.execute(_KEEPALIVES)


def _ask(session: _Session, call: str, *values: int) -> object:
    [(answer,)] = session.driver.execute(f"SELECT {call}".encode(), values).fetchall()
    return answer
