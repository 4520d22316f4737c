"""The engine: one SQLite connection, one writer at a time, upgraded when it is opened."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from sqlalchemy import Connection, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from sandbox.assets import asset_folder
from sandbox.errors import SandboxError

# Comparing this with the stored revision spares a restart the import of alembic.
HEAD_REVISION: Final = "0002"
FILE_NAME: Final = "sandbox.db"

# WAL with synchronous=NORMAL survives a killed process, though not a power cut.
_PRAGMAS: Final = (
    "busy_timeout=30000",
    "journal_mode=WAL",
    "synchronous=NORMAL",
    "foreign_keys=ON",
    # 40 MB. Only a flood of writes gets this far between two calls of `checkpoint`.
    "wal_autocheckpoint=10000",
)


class ClosedError(Exception):
    """The server is stopping. Work that was under way is done again after the next start."""


# What a statement raises when the fault is the database's, and may pass.
UNAVAILABLE: Final = (ClosedError, OperationalError, sqlite3.OperationalError)


class Database:
    def __init__(self, url: str) -> None:
        """Opens the database, creating or upgrading it. Raises `SandboxError` if it cannot."""
        path = _sqlite_file(url)
        if path is not None:
            _create_private(path)
        self._lock = threading.Lock()
        self._closed = False
        self._path = path and path.resolve()
        self._changes_saved = 0
        # With isolation_level=None the driver begins nothing itself, so we can BEGIN IMMEDIATE.
        self._engine = create_engine(
            url, connect_args={"check_same_thread": False, "isolation_level": None}
        )
        try:
            self._connection = self._engine.connect()
            driver = self._connection.connection.driver_connection
            assert isinstance(driver, sqlite3.Connection)
            self._driver = driver
            for pragma in _PRAGMAS:
                driver.execute(f"PRAGMA {pragma}")
            self._upgrade()
        except (DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            raise SandboxError(f"cannot open the database {path}: {cause}") from None

    @classmethod
    def in_folder(cls, folder: Path) -> "Database":
        return cls(f"sqlite:///{folder / FILE_NAME}")

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits all or nothing. Every world waits meanwhile, so nothing slow belongs inside."""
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
        """For queries alone; each statement sees one committed state."""
        with self._lock:
            if self._closed:
                raise ClosedError
            yield self._connection

    def checkpoint(self) -> None:
        """Copies the log into the file and waits for the disk, so that no commit has to.

        It has a connection of its own, and holds up no transaction.
        """
        if self._path is not None and self._changes_saved != self._driver.total_changes:
            self._changes_saved = self._driver.total_changes
            with closing(sqlite3.connect(f"{self._path.as_uri()}?mode=rw", uri=True)) as second:
                second.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._connection.close()
            self._engine.dispose()

    def _upgrade(self) -> None:
        with self.transaction() as connection:
            stored = None
            if inspect(connection).has_table("alembic_version"):
                stored = connection.scalar(text("SELECT version_num FROM alembic_version"))
            if stored is not None and stored > HEAD_REVISION:
                raise SandboxError(
                    f"the database has format {stored}, from a newer iso-sandbox; "
                    f"this one reads up to {HEAD_REVISION}"
                )
            if stored != HEAD_REVISION:
                _run_migrations(connection)


def _run_migrations(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(asset_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def _sqlite_file(url: str) -> Path | None:
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise SandboxError("the database URL must look like sqlite:///path/to/file.db") from None
    if parsed.get_backend_name() != "sqlite":
        raise SandboxError(f"the database must be SQLite, not {parsed.get_backend_name()}")
    return Path(parsed.database) if parsed.database not in (None, "", ":memory:") else None


def _create_private(path: Path) -> None:
    """The file holds private keys. SQLite gives its WAL files the same mode."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
        path.chmod(0o600)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise SandboxError(f"cannot write to the data folder {path.parent}: {cause}") from None
