"""The database, SQLite or PostgreSQL, upgraded when it is opened."""

import sqlite3
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Final

from sqlalchemy import Connection, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from sandbox.assets import asset_folder
from sandbox.errors import SandboxError
from sandbox.store.backend import Backend, UnreachableError, WorldLock
from sandbox.store.backend import ClosedError as ClosedError
from sandbox.store.sqlite import Sqlite
from sandbox.store.tables import metadata

# Comparing this with the stored revision spares a restart the import of alembic.
HEAD_REVISION: Final = "0002"
FILE_NAME: Final = "sandbox.db"

# What a statement raises when the fault is the database's, and may pass.
UNAVAILABLE: Final = (ClosedError, UnreachableError, OperationalError, sqlite3.OperationalError)


class Database:
    def __init__(self, url: str) -> None:
        """Opens the database, creating or upgrading it. Raises `SandboxError` if it cannot."""
        self._backend = _backend_for(url)
        try:
            self._upgrade()
        except (DBAPIError, sqlite3.Error, UnreachableError) as error:
            self._backend.close()
            cause = cause_of(error)
            raise SandboxError(f"cannot open the database {self._backend.name}: {cause}") from None

    @classmethod
    def in_folder(cls, folder: Path) -> "Database":
        return cls(f"sqlite:///{folder / FILE_NAME}")

    @property
    def shared(self) -> bool:
        """True if other replicas may be serving the same worlds."""
        return self._backend.shared

    def transaction(self, *, exclusive: bool = True) -> AbstractContextManager[Connection]:
        """Commits all or nothing. Others wait meanwhile, so nothing slow belongs inside.

        Exclusive ones run one at a time, on all replicas. What a world's lock guards need not be.
        """
        return self._backend.transaction(exclusive=exclusive)

    def reading(self) -> AbstractContextManager[Connection]:
        """For queries alone; each statement sees one committed state."""
        return self._backend.reading()

    def world_lock(self, world_id: int) -> WorldLock:
        """A new lock, which also keeps out other replicas. Make one for each world."""
        return self._backend.world_lock(world_id)

    def claim_queue(self, world_id: int, participant: str) -> bool:
        """False while another replica is delivering to this participant."""
        return self._backend.claim_queue(world_id, participant)

    def release_queue(self, world_id: int, participant: str) -> None:
        self._backend.release_queue(world_id, participant)

    def checkpoint(self) -> None:
        """Copies the log into the file and waits for the disk, so that no commit has to."""
        self._backend.checkpoint()

    def close(self) -> None:
        self._backend.close()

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
            if stored is None:
                _create_tables(connection)
            elif stored != HEAD_REVISION:
                run_migrations(connection)


def cause_of(error: Exception) -> str:
    """One line, without the statement and its values."""
    return str(getattr(error, "orig", error)).partition("\n")[0] or "the server is stopping"


def _create_tables(connection: Connection) -> None:
    """What all the migrations would make, without the time and the memory that alembic takes."""
    metadata.create_all(connection, checkfirst=False)
    connection.execute(text("CREATE TABLE alembic_version (version_num VARCHAR(32) PRIMARY KEY)"))
    connection.execute(text("INSERT INTO alembic_version VALUES (:head)"), {"head": HEAD_REVISION})


def run_migrations(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(asset_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def _backend_for(url: str) -> Backend:
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        raise SandboxError(
            "the database URL must look like sqlite:///path/to/file.db or postgresql://host/name"
        ) from None
    kind = parsed.get_backend_name()
    if kind == "sqlite":
        return Sqlite(parsed)
    if kind not in ("postgresql", "postgres"):
        raise SandboxError(f"the database must be SQLite or PostgreSQL, not {kind}")
    if any("@" in part for part in (parsed.host or "", parsed.database or "", *parsed.query)):
        # The rest of the password would be shown as the host's name.
        raise SandboxError("the database URL has an @ in its password; write it as %40")
    try:
        from sandbox.store.postgres import Postgres
    except ImportError:
        raise SandboxError(
            "PostgreSQL needs psycopg; install the sandbox with its extra, as `.[postgres]`"
        ) from None
    try:
        return Postgres(parsed)
    except ArgumentError:
        raise SandboxError("the hosts or ports in the database URL cannot be read") from None
