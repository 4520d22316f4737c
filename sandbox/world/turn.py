"""One database transaction on one world, at one market time."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, Final

from sqlalchemy import Connection, Executable, Row, bindparam, insert, select, update

from sandbox.errors import NotFoundError
from sandbox.limits import Limits
from sandbox.store.database import Database
from sandbox.store.prepared import Prepared, Values
from sandbox.store.tables import registries, worlds
from sandbox.world.clock import Clock, real_now
from sandbox.world.registry import Registry
from sandbox.world.settings import Settings, stored_settings

_QUICK_XML_BYTES: Final = 20_000

_STATE: Final = Prepared(select(worlds).where(worlds.c.id == bindparam("world")))
_SAVE: Final = Prepared(update(worlds).where(worlds.c.id == bindparam("world")))
_REGISTRY: Final = select(registries.c.document).where(
    registries.c.world_id == bindparam("world"), registries.c.id == bindparam("id")
)
_VERSIONS: Final = select(registries).where(registries.c.world_id == bindparam("world")).limit(1)
_FIRST_VERSION: Final = Prepared(_VERSIONS.order_by(registries.c.id))
_IN_FORCE: Final = Prepared(
    _VERSIONS.where(registries.c.valid_from < bindparam("moment")).order_by(registries.c.id.desc())
)
_CHANGES: Final = Prepared(
    select(registries.c.valid_from).where(
        registries.c.world_id == bindparam("world"),
        registries.c.valid_from.between(bindparam("start"), bindparam("end")),
    )
)


@dataclass(slots=True)
class WorldState:
    """A world's row. The database is the only truth, so that a crash loses nothing."""

    id: int
    name: str
    settings: Settings
    clock: Clock
    sequence: int
    registry_id: int
    next_due: datetime | None
    journal_count: int
    journal_bytes: int

    @classmethod
    def read(cls, connection: Connection, world_id: int) -> "WorldState":
        if not (found := _STATE.rows(connection, {"world": world_id})):
            raise NotFoundError("the world has been deleted")
        [row] = found
        settings = stored_settings(row.settings)
        return cls(
            row.id,
            row.name,
            settings,
            Clock(row.market_at, row.real_at, settings.speed),
            row.sequence,
            row.registry_id,
            row.next_due,
            row.journal_count,
            row.journal_bytes,
        )


class RegistryCache:
    """Keeps the newest registry that a world has read. A stored version never changes."""

    def __init__(self) -> None:
        self._id: int | None = None
        self._registry: Registry | None = None

    def get(self, connection: Connection, state: WorldState) -> Registry:
        if self._registry is None or self._id != state.registry_id:
            found = connection.execute(_REGISTRY, {"world": state.id, "id": state.registry_id})
            self._id, self._registry = state.registry_id, stored_registry(found.scalar_one())
        return self._registry


@lru_cache(maxsize=16)
def stored_registry(document: str) -> Registry:
    return Registry.from_json(json.loads(document))


def registry_document(registry: Registry) -> str:
    return json.dumps(registry.to_json(), separators=(",", ":"))


class Turn:
    """State, agenda, outbox and journal are all written through it, and commit together."""

    connection: Connection
    state: WorldState
    now: datetime

    def __init__(self, database: Database, world_id: int, cache: RegistryCache, limits: Limits):
        self.world_id = world_id
        self.limits = limits
        self.mailed: set[str] = set()
        self._database = database
        self._cache = cache
        self._new_registry: Registry | None = None
        self._open = ExitStack()

    @contextmanager
    def opened(self, at: datetime | None, *, by_user: bool) -> Iterator["Turn"]:
        with self._open:
            self._begin()
            self.now = at or self.state.clock.now()
            yield self
            self._save(by_user)

    @contextmanager
    def suspended(self, xml_bytes: int | None = None) -> Iterator[None]:
        """Frees the database for slow work. Call it before the turn has written anything.

        Work on a few `xml_bytes` is quicker than a second transaction, and stays inside.
        """
        if xml_bytes is not None and xml_bytes < _QUICK_XML_BYTES:
            yield
            return
        self._open.close()
        yield
        self._begin()

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def registry(self) -> Registry:
        return self._new_registry or self._cache.get(self.connection, self.state)

    def next_id(self) -> int:
        self.state.sequence += 1
        return self.state.sequence

    def rows(self, statement: Executable | Prepared, **values: object) -> Sequence[Row[Any]]:
        """Runs a query whose `world` parameter is this world."""
        values["world"] = self.world_id
        if isinstance(statement, Prepared):
            return statement.rows(self.connection, values)
        return self.connection.execute(statement, values).all()

    def change(self, statement: Executable | Prepared, **values: object) -> int:
        """Runs an update or a delete whose `world` parameter is this world; counts the rows."""
        return self._write(statement, {"world": self.world_id, **values})

    def add(self, statement: Executable | Prepared, **values: object) -> int:
        """Inserts one row into this world; counts the rows."""
        return self._write(statement, {"world_id": self.world_id, **values})

    def set_clock(self, moment: datetime) -> None:
        self.state.clock = Clock(moment, real_now(), self.settings.speed)

    def set_registry(self, registry: Registry) -> None:
        """Adds a version. Older ones stay, for the markets that closed while they held."""
        self.state.registry_id = self.next_id()
        self.add(
            insert(registries),
            id=self.state.registry_id,
            valid_from=self.now,
            seed=self.settings.seed,
            scenario=self.settings.scenario,
            document=registry_document(registry),
        )
        self._new_registry = registry

    def inputs_before(self, moment: datetime) -> tuple[Registry, int]:
        """The registry and seed in force just before `moment`; before all, the first ones."""
        row = self._version_before(moment)
        return stored_registry(row.document), row.seed

    def scenario_before(self, moment: datetime) -> str | None:
        """The setting `scenario`, likewise."""
        scenario: str | None = self._version_before(moment).scenario
        return scenario

    def inputs_changed_at(self, start: datetime, end: datetime) -> list[datetime]:
        """The moments from `start` to `end` at which the registry, seed or scenario was set."""
        return sorted(row.valid_from for row in self.rows(_CHANGES, start=start, end=end))

    def began_at(self) -> datetime:
        """The market time at which the world was made, or last reset."""
        began: datetime = self.rows(_FIRST_VERSION)[0].valid_from
        return began

    def _version_before(self, moment: datetime) -> Row[Any]:
        [row] = self.rows(_IN_FORCE, moment=moment) or self.rows(_FIRST_VERSION)
        return row

    def _write(self, statement: Executable | Prepared, values: Values) -> int:
        if isinstance(statement, Prepared):
            return statement.write(self.connection, values)
        return self.connection.execute(statement, values).rowcount

    def _begin(self) -> None:
        self.connection = self._open.enter_context(self._database.transaction(exclusive=False))
        self.state = WorldState.read(self.connection, self.world_id)

    def _save(self, by_user: bool) -> None:
        state = self.state
        self.change(
            _SAVE,
            market_at=state.clock.market_at,
            real_at=state.clock.real_at,
            sequence=state.sequence,
            registry_id=state.registry_id,
            next_due=state.next_due,
            wake_at=state.next_due and state.clock.real_time_of(state.next_due),
            journal_count=state.journal_count,
            journal_bytes=state.journal_bytes,
            **({"used_at": real_now()} if by_user else {}),
        )
