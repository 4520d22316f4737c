"""Making, finding, changing and deleting worlds."""

import hashlib
import json
import re
import secrets
import threading
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any, Final

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.store import tables
from sandbox.store.prepared import Prepared
from sandbox.store.tables import registries, worlds
from sandbox.world import agenda, documents, former_settings
from sandbox.world.clock import Clock, real_now
from sandbox.world.registry import Registry
from sandbox.world.settings import Settings, stored_settings, validated
from sandbox.world.turn import Turn, registry_document
from sandbox.world.world import Workings, World

DEFAULT_WORLD: Final = "default"

_NAME: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
_LARGEST_ID: Final = 2**31 - 1
_CLEARED_BY_RESET: Final = (
    tables.agenda,
    tables.awards,
    tables.bids,
    tables.exchanges,
    tables.market_runs,
    tables.outbox,
    tables.results,
)
_ID: Final = Prepared(select(worlds.c.id).where(worlds.c.name == bindparam("name")))
_USE: Final = Prepared(select(worlds.c.id, worlds.c.name, worlds.c.settings, worlds.c.used_at))
_DUE: Final = Prepared(
    select(worlds.c.id, worlds.c.name).where(worlds.c.wake_at <= bindparam("now"))
)


class Worlds:
    def __init__(self, workings: Workings) -> None:
        self._workings = workings
        self._database = workings.database
        self._lock = threading.Lock()
        self._known: dict[int, World] = {}
        # By stored settings. Those of many worlds would not fit the cache of `stored_settings`.
        self._ttls: dict[str, timedelta | None] = {}

    def create(
        self, name: str | None, settings: Settings, registry: Registry, now: datetime | None
    ) -> World:
        document, start = registry_document(registry), now or real_now()

        def fill(connection: Connection, world_id: int) -> None:
            inputs = {"seed": settings.seed, "scenario": settings.scenario, "document": document}
            first = {"world_id": world_id, "id": 0, "valid_from": start}
            connection.execute(insert(registries), first | inputs)
            opening = {"kind": agenda.OPENING.name, "rank": agenda.OPENING.rank, "subject": ""}
            connection.execute(
                insert(tables.agenda),
                {"world_id": world_id, "due": start, "sequence": 0, **opening},
            )

        head = dict.fromkeys(("sequence", "registry_id", "journal_count", "journal_bytes"), 0)
        own = {"fixture_digest": digest_of(document), "next_due": start}
        return self.add(name, settings, now, head | own, fill)

    def add(
        self,
        name: str | None,
        settings: Settings,
        now: datetime | None,
        head: Mapping[str, Any],
        fill: Callable[[Connection, int], None],
    ) -> World:
        """`head` completes the world's own row, and `fill` writes its others, all in one go."""
        name = f"w-{secrets.token_hex(6)}" if name is None else name
        if not _NAME.fullmatch(name):
            raise SandboxError(
                "a world's name is 1 to 100 letters, digits, '_', '.' or '-', "
                "and begins with a letter or a digit"
            )
        real = real_now()
        clock = Clock(now or real, real, settings.speed)
        most = self._workings.limits.max_worlds
        with self._database.transaction() as connection:
            if _ID.rows(connection, {"name": name}):
                raise ConflictError(f"a world named {name} exists already")
            if connection.execute(select(func.count()).select_from(worlds)).scalar_one() >= most:
                raise ConflictError(f"the limit of {most} worlds is reached; delete some first")
            row = {
                "name": name,
                "settings": settings.model_dump_json(),
                "market_at": clock.market_at,
                "real_at": real,
                "used_at": real,
                "wake_at": head["next_due"] and clock.real_time_of(head["next_due"]),
                **head,
            }
            world_id = connection.execute(insert(worlds).returning(worlds.c.id), row).scalar_one()
            fill(connection, world_id)
        return self._world(world_id, name)

    @property
    def shared(self) -> bool:
        """True if they are in a database server, so that even finding one may have to wait."""
        return self._database.shared

    def can_run(self, event_kind: str) -> bool:
        return event_kind in self._workings.handlers

    def get(self, name: str) -> World:
        with self._database.reading() as connection:
            found = _ID.rows(connection, {"name": name})
        if not found:
            raise NotFoundError(f"there is no world named {name}")
        return self._world(found[0].id, name)

    def page(self, after: int, limit: int) -> list[World]:
        after = min(after, _LARGEST_ID)
        query = select(worlds.c.id, worlds.c.name).where(worlds.c.id > after).order_by("id")
        with self._database.reading() as connection:
            return [
                self._world(*row)
                for row in connection.execute(query.limit(min(limit, _LARGEST_ID)))
            ]

    def due(self) -> list[World]:
        """The worlds whose clocks have reached an event."""
        with self._database.reading() as connection:
            return [self._world(*row) for row in _DUE.rows(connection, {"now": real_now()})]

    def delete(self, world: World) -> None:
        with world.lock, self._database.transaction() as connection:
            connection.execute(delete(worlds).where(worlds.c.id == world.id))
        with self._lock:
            self._known.pop(world.id, None)

    def delete_idle(self) -> None:
        with self._lock:
            known = set(self._known)
        with self._database.reading() as connection:
            rows = _USE.rows(connection, {})
        with self._lock:
            for deleted_elsewhere in known.difference(row.id for row in rows):
                self._known.pop(deleted_elsewhere, None)
        now, seen = real_now(), self._ttls
        self._ttls = {
            text: seen[text] if text in seen else stored_settings(text).ttl
            for text in {row.settings for row in rows}
        }
        for row in rows:
            ttl = self._ttls[row.settings]
            if ttl is not None and row.name != DEFAULT_WORLD and row.used_at + ttl < now:
                self.delete(self._world(row.id, row.name))

    def issue_token(self, world: World) -> str:
        """A control token for this world alone. Only its hash is kept; an older one is void."""
        token = secrets.token_urlsafe(24)
        with self._database.transaction() as connection:
            this = update(worlds).where(worlds.c.id == world.id)
            connection.execute(this, {"token_hash": digest_of(token)})
        return token

    def name_for_token(self, token: str) -> str | None:
        query = select(worlds.c.name).where(worlds.c.token_hash == digest_of(token))
        with self._database.reading() as connection:
            name: str | None = connection.scalar(query)
        return name

    def _world(self, world_id: int, name: str) -> World:
        with self._lock:
            if world_id not in self._known:
                self._known[world_id] = World(world_id, name, self._workings)
            return self._known[world_id]


def first_settings(chosen: Mapping[str, object], now: datetime | None) -> Settings:
    """A world that starts at a chosen time stands still, unless it is given a speed."""
    return validated(Settings, {**({"speed": 0} if now else {}), **chosen})


def change_settings(turn: Turn, changes: Mapping[str, object]) -> None:
    old, new = turn.settings, turn.settings.changed(changes)
    turn.state.settings = new
    turn.change(update(worlds).where(worlds.c.id == turn.world_id), settings=new.model_dump_json())
    if new.speed != old.speed:
        turn.set_clock(turn.now)
    if (new.seed, new.scenario) != (old.seed, old.scenario):
        turn.set_registry(turn.registry)
    former_settings.remember(turn, old, new)
    if new.routine_notices and not old.routine_notices:
        agenda.schedule(turn, agenda.OPENING, "", turn.now)


def load_fixture_registry(turn: Turn, registry: Registry, *, only_if_changed: bool) -> None:
    """With `only_if_changed`, an unchanged fixture leaves later edits to the registry alone."""
    digest = digest_of(registry_document(registry))
    this = update(worlds).where(worlds.c.id == turn.world_id)
    same = worlds.c.fixture_digest.in_([digest, _digest_before_roles(registry)])
    unchanged = turn.change(this.where(same), fixture_digest=digest)
    if not (unchanged and only_if_changed):
        turn.change(this, fixture_digest=digest)
        turn.set_registry(registry)


def _digest_before_roles(registry: Registry) -> str:
    """As database format 0001 has it, so that an upgrade does not pass for a changed fixture."""
    document = registry.to_json()
    document["participants"] = [
        {key: value for key, value in each.items() if key not in ("role", "operated_lines")}
        for each in document["participants"]
        if each["name"] in registry.qses
    ]
    return digest_of(json.dumps(document, separators=(",", ":")))


def reset(turn: Turn, now: datetime | None) -> None:
    """Clears bids, results and journal; keeps settings, registry and listeners."""
    registry = turn.registry
    for table in (*_CLEARED_BY_RESET, registries):
        turn.change(delete(table).where(table.c.world_id == turn.world_id))
    turn.now = now or turn.now
    turn.set_clock(turn.now)
    turn.set_registry(registry)
    documents.reset(turn)
    turn.state.next_due = None
    agenda.schedule(turn, agenda.OPENING, "", turn.now)
    turn.state.journal_count = turn.state.journal_bytes = 0


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
