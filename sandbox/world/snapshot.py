"""A whole world as one JSON document, and new worlds from it.

Its tables are those of the database. A migration that changes one must raise `VERSION` and teach
`_upgraded` the step, since every snapshot that a release has written must open in later ones.
"""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, Final, TypeAlias

from sqlalchemy import Boolean, Column, Connection, Table, Text, insert, select
from sqlalchemy.exc import DataError, IntegrityError

from sandbox.errors import SandboxError
from sandbox.store import tables
from sandbox.store.tables import Instant
from sandbox.world.clock import EARLIEST, LATEST, format_moment
from sandbox.world.listeners import Listeners
from sandbox.world.settings import Settings, validated
from sandbox.world.turn import Turn, stored_registry
from sandbox.world.world import World
from sandbox.world.worlds import Worlds, change_settings

FORMAT: Final = "iso-sandbox snapshot"
VERSION: Final = 1

Json: TypeAlias = dict[str, Any]

_TABLES: Final = {
    name: table for name, table in sorted(tables.metadata.tables.items()) if name != "worlds"
}
# Keys stay on their server, and waits for a listener start anew.
_LEFT_OUT: Final = {"world_id", "private_key", "retry_at"}
_LARGEST: Final = 2**63 - 1


def take(turn: Turn, *, with_journal: bool = True) -> Json:
    world = tables.worlds
    [(digest,)] = turn.rows(select(world.c.fixture_digest).where(world.c.id == turn.world_id))
    wanted = [name for name in _TABLES if with_journal or name != "exchanges"]
    content = {
        "now": turn.now.isoformat(),
        "settings": turn.settings.model_dump(mode="json"),
        "sequence": turn.state.sequence,
        "fixture_digest": digest,
        "tables": {name: _rows(turn, _TABLES[name]) for name in wanted},
    }
    return {"format": FORMAT, "version": VERSION, "checksum": _checksum(content), **content}


def restore(
    worlds: Worlds, name: str | None, snapshot: object, changes: Mapping[str, object]
) -> World:
    """All of it, or with any fault nothing. `changes` to its settings hold from its present."""
    content = _upgraded(snapshot)
    try:
        settings = validated(Settings, content["settings"])
        written = {"exchanges": [], **content["tables"]}
        rows = {
            table: [_stored(table, row) for row in written[table.name]]
            for table in _TABLES.values()
        }
        now = _moment(content["now"])
        _check(worlds, rows)
        head = _head(rows, now) | {
            "sequence": _value(tables.worlds.c.sequence, content["sequence"]),
            "fixture_digest": _value(tables.worlds.c.fixture_digest, content["fixture_digest"]),
        }
    except (SandboxError, ValueError, TypeError, LookupError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise SandboxError(f"the snapshot is damaged: {cause}") from None

    # These must hold before the clock runs or a listener is called; the others leave a record.
    at_once = {k: v for k, v in changes.items() if k not in ("seed", "scenario", "routine_notices")}

    def fill(connection: Connection, world_id: int) -> None:
        for table, each in rows.items():
            if each:
                connection.execute(insert(table), [{"world_id": world_id, **row} for row in each])

    try:
        world = worlds.add(name, settings.changed(at_once), now, head, fill)
    except (IntegrityError, DataError):
        raise SandboxError("the snapshot is damaged: the database refuses its rows") from None
    if len(changes) > len(at_once):
        with world.turn() as turn:
            change_settings(turn, changes)
    return world


def registered_certificates(snapshot: Json) -> list[str]:
    """Of a snapshot that `restore` has taken: the PEMs that the secure port must let through."""
    return [row["certificate"] for row in snapshot["tables"]["certificates"]]


def _columns(table: Table) -> list[Column[Any]]:
    renumbered = {"id"} if table is tables.certificates else set()
    return [column for column in table.columns if column.name not in _LEFT_OUT | renumbered]


def _rows(turn: Turn, table: Table) -> list[Json]:
    query = select(*_columns(table)).where(table.c.world_id == turn.world_id)
    if table is tables.certificates:
        # Those that the sandbox issued are of no use without their keys.
        query = query.where(table.c.purpose == "registered")
    return [
        {
            name: value.isoformat() if isinstance(value, datetime) else value
            for name, value in row._asdict().items()
        }
        for row in turn.rows(query.order_by(*table.primary_key))
    ]


def _checksum(content: Mapping[str, Any]) -> str:
    """The same however a JSON tool has ordered or indented it, or written 1.0."""
    settings = content.get("settings")
    if isinstance(settings, dict):
        whole = {k: int(v) for k, v in settings.items() if isinstance(v, float) and v.is_integer()}
        content = {**content, "settings": settings | whole}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _upgraded(snapshot: object) -> Json:
    if not isinstance(snapshot, dict) or snapshot.get("format") != FORMAT:
        raise SandboxError("snapshot must be the JSON object that a world's /snapshot answers with")
    version = snapshot.get("version")
    if type(version) is not int or version < 1:
        raise SandboxError("the snapshot is damaged: its version must be a whole number from 1 up")
    if version > VERSION:
        raise SandboxError(
            f"the snapshot has version {version}, from a newer iso-sandbox; "
            f"this one reads up to {VERSION}"
        )
    content = {k: v for k, v in snapshot.items() if k not in ("format", "version", "checksum")}
    if snapshot.get("checksum") != _checksum(content):
        raise SandboxError(
            "the snapshot is damaged: its checksum does not match, so it has been edited or cut. "
            "To change a setting, give it beside the snapshot"
        )
    return content


def _stored(table: Table, row: Json) -> Json:
    return {column.name: _value(column, row[column.name]) for column in _columns(table)}


def _value(column: Column[Any], value: object) -> object:
    if value is None and column.nullable:
        return None
    if isinstance(column.type, Instant):
        return _moment(str(value))
    kind = {Text: str, Boolean: bool}.get(type(column.type), int)
    if type(value) is not kind or (isinstance(value, int) and abs(value) > _LARGEST):
        raise ValueError(f"{column} cannot be {str(value)[:50]!r}")
    return value


def _moment(text: str) -> datetime:
    if (moment := datetime.fromisoformat(text)).tzinfo is None:
        raise ValueError(f"the time {text} has no offset")
    return moment.astimezone(UTC)


def _check(worlds: Worlds, rows: Mapping[Table, list[Json]]) -> None:
    """A checksum shows no more than that nothing slipped, so the usual guards apply too."""
    for row in rows[tables.listeners]:
        urls = {"primary": row["primary_url"], "backup": row["backup_url"], "ca": row["ca"]}
        validated(Listeners, urls)
    for row in rows[tables.registries]:
        stored_registry(row["document"])
    for row in rows[tables.agenda]:
        if not worlds.can_run(row["kind"]):
            raise ValueError(f"its agenda has the unknown event {row['kind'][:50]!r}")
    if any(row["purpose"] != "registered" for row in rows[tables.certificates]):
        raise ValueError("it holds a certificate that no participant registered")


def _head(rows: Mapping[Table, list[Json]], now: datetime) -> Json:
    """What the world's own row repeats of its tables."""
    if not EARLIEST <= now <= LATEST:
        raise ValueError(f"its clock shows {format_moment(now)}")
    journal = rows[tables.exchanges]
    return {
        "registry_id": max(row["id"] for row in rows[tables.registries]),
        "next_due": min((row["due"] for row in rows[tables.agenda]), default=None),
        "journal_count": len(journal),
        "journal_bytes": sum(row["size"] for row in journal),
    }
