"""What a world remembers besides bids, as JSON documents that are never overwritten.

Each version carries the market time from which it holds, so that a market run that is computed
late reads what it would have read on time.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final, TypeAlias

from sqlalchemy import Row, Select, bindparam, delete, func, insert, select

from sandbox.store.prepared import Prepared
from sandbox.store.tables import documents
from sandbox.world.clock import EARLIEST, LATEST
from sandbox.world.turn import Turn

Body: TypeAlias = dict[str, Any]

# The one kind that outlives a reset of its world.
REGISTRY: Final = "registry"


@dataclass(frozen=True, slots=True)
class Document:
    id: int
    key: str
    owner: str
    valid_from: datetime
    body: Body


_OF_KIND: Final = (
    documents.c.world_id == bindparam("world"),
    documents.c.kind == bindparam("kind"),
    documents.c.valid_from < bindparam("before"),
)
_WITH_KEY: Final = select(documents).where(*_OF_KIND, documents.c.key == bindparam("key"))
_HAS_PREFIX: Final = func.substr(documents.c.key, 1, bindparam("length")) == bindparam("prefix")
_NEWEST_IDS: Final[Select[Any]] = (
    select(func.max(documents.c.id)).where(*_OF_KIND, _HAS_PREFIX).group_by(documents.c.key)
)
_ADD: Final = Prepared(insert(documents))
_NEWEST: Final = Prepared(_WITH_KEY.order_by(documents.c.id.desc()).limit(1))
_VERSIONS_OF_KEY: Final = Prepared(_WITH_KEY)
_VERSIONS: Final = Prepared(select(documents).where(*_OF_KIND, _HAS_PREFIX))
_EACH_NEWEST: Final = Prepared(
    select(documents).where(
        documents.c.world_id == bindparam("world"), documents.c.id.in_(_NEWEST_IDS)
    )
)


def put(turn: Turn, kind: str, key: str, body: Body, *, owner: str = "") -> Document:
    """Adds a version, which holds from now. It draws an id, so the turn must not suspend again."""
    identifier = _add(turn, kind, key, owner, json.dumps(body, separators=(",", ":")))
    return Document(identifier, key, owner, turn.now, body)


def remove(turn: Turn, kind: str, key: str) -> None:
    """From now on. A read with an earlier `before` still finds the document."""
    _add(turn, kind, key, "", None)


def get(turn: Turn, kind: str, key: str, *, before: datetime = LATEST) -> Document | None:
    """The newest version that was put strictly before a moment."""
    rows = turn.rows(_NEWEST, kind=kind, key=key, before=before)
    return _document(rows[0]) if rows and rows[0].body is not None else None


def find(
    turn: Turn, kind: str, *, prefix: str = "", owner: str | None = None, before: datetime = LATEST
) -> list[Document]:
    """Like `get`, for each key that begins with `prefix`; in the order of their keys."""
    rows = turn.rows(_EACH_NEWEST, kind=kind, prefix=prefix, length=len(prefix), before=before)
    kept = (row for row in rows if row.body is not None and owner in (None, row.owner))
    return sorted(map(_document, kept), key=lambda document: document.key)


def history(
    turn: Turn, kind: str, key: str | None = None, *, prefix: str = "", before: datetime = LATEST
) -> list[Document]:
    """Every version of one key, or of all with a prefix, oldest first. A removal's body is {}."""
    if key is None:
        rows = turn.rows(_VERSIONS, kind=kind, prefix=prefix, length=len(prefix), before=before)
    else:
        rows = turn.rows(_VERSIONS_OF_KEY, kind=kind, key=key, before=before)
    return sorted(map(_document, rows), key=lambda document: document.id)


def changes_between(turn: Turn, kind: str, start: datetime, end: datetime) -> list[datetime]:
    """The moments in [start, end) at which any of that kind was put or removed, earliest first."""
    versions = history(turn, kind, before=end)
    return sorted({each.valid_from for each in versions if each.valid_from >= start})


def reset(turn: Turn) -> None:
    """Forgets all but the present `REGISTRY` documents, which then hold from the beginning."""
    kept = find(turn, REGISTRY)
    turn.change(delete(documents).where(documents.c.world_id == turn.world_id))
    for each in kept:
        body = json.dumps(each.body)
        values = {"kind": REGISTRY, "key": each.key, "owner": each.owner, "body": body}
        turn.add(_ADD, id=each.id, valid_from=EARLIEST, **values)


def _add(turn: Turn, kind: str, key: str, owner: str, body: str | None) -> int:
    identifier = turn.next_id()
    turn.add(_ADD, id=identifier, kind=kind, key=key, owner=owner, valid_from=turn.now, body=body)
    return identifier


def _document(row: Row[Any]) -> Document:
    return Document(row.id, row.key, row.owner, row.valid_from, json.loads(row.body or "{}"))
