"""What SQLite and PostgreSQL each have to provide."""

from contextlib import AbstractContextManager
from typing import Any, Protocol

from sqlalchemy import Connection


class ClosedError(Exception):
    """The server is stopping. Work that was under way is done again after the next start."""


class UnreachableError(Exception):
    """The database server is away, or cannot write. Nothing of the transaction is stored."""


class WorldLock(Protocol):
    """Re-entrant, like `threading.RLock`."""

    def acquire(self, blocking: bool = ...) -> bool: ...
    def release(self) -> None: ...
    def __enter__(self) -> object: ...
    def __exit__(self, kind: Any, error: Any, traceback: Any, /) -> None: ...


class Backend(Protocol):
    # Where the database is, with no password in it.
    name: str
    # True if other processes may be serving the same worlds.
    shared: bool

    def transaction(self, *, exclusive: bool) -> AbstractContextManager[Connection]: ...
    def reading(self) -> AbstractContextManager[Connection]: ...
    def world_lock(self, world_id: int) -> WorldLock: ...
    def claim_queue(self, world_id: int, participant: str) -> bool: ...
    def release_queue(self, world_id: int, participant: str) -> None: ...
    def checkpoint(self) -> None: ...
    def close(self) -> None: ...
