"""SQLite: one connection, one writer at a time, and one process."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from sqlalchemy import URL, Connection, create_engine
from sqlalchemy.exc import DBAPIError

from sandbox.errors import SandboxError
from sandbox.store.backend import ClosedError, WorldLock

# WAL with synchronous=NORMAL survives a killed process, though not a power cut.
_PRAGMAS: Final = (
    "busy_timeout=30000",
    "journal_mode=WAL",
    "synchronous=NORMAL",
    "foreign_keys=ON",
    # 40 MB. Only a flood of writes gets this far between two calls of `checkpoint`.
    "wal_autocheckpoint=10000",
)


class Sqlite:
    shared = False

    def __init__(self, url: URL) -> None:
        path = None if url.database in (None, "", ":memory:") else Path(str(url.database))
        if path is not None:
            _create_private(path)
        self.name = str(path)
        self._lock = threading.Lock()
        self._closed = False
        self._path = path and path.resolve()
        self._changes_saved = 0
        # With isolation_level=None the driver begins nothing itself, so we can BEGIN IMMEDIATE.
        self._engine = create_engine(
            url,
            connect_args={"check_same_thread": False, "isolation_level": None},
            hide_parameters=True,
        )
        try:
            self._connection = self._engine.connect()
            driver = self._connection.connection.driver_connection
            assert isinstance(driver, sqlite3.Connection)
            self._driver = driver
            for pragma in _PRAGMAS:
                driver.execute(f"PRAGMA {pragma}")
        except (DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            raise SandboxError(f"cannot open the database {path}: {cause}") from None

    @contextmanager
    def transaction(self, *, exclusive: bool) -> Iterator[Connection]:
        with self._lock:
            if self._closed:
                raise ClosedError
            self._driver.execute("BEGIN IMMEDIATE")
            try:
                yield self._connection
                self._driver.commit()
            except BaseException:
                self._driver.rollback()
                raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._lock:
            if self._closed:
                raise ClosedError
            yield self._connection

    def world_lock(self, world_id: int) -> WorldLock:
        return threading.RLock()

    def claim_queue(self, world_id: int, participant: str) -> bool:
        return True

    def release_queue(self, world_id: int, participant: str) -> None:
        """No other process is waiting for it."""

    def checkpoint(self) -> None:
        """It has a connection of its own, and holds up no transaction."""
        if self._path is not None and self._changes_saved != self._driver.total_changes:
            self._changes_saved = self._driver.total_changes
            with closing(sqlite3.connect(f"{self._path.as_uri()}?mode=rw", uri=True)) as second:
                second.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._connection.close()
            self._engine.dispose()


def _create_private(path: Path) -> None:
    """The file holds private keys. SQLite gives its WAL files the same mode."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
        path.chmod(0o600)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise SandboxError(f"cannot write to the data folder {path.parent}: {cause}") from None
