"""A world's faults and their counts.

They are documents, so restarts, snapshots and resets cover them. Unlike other documents they are
changed in place, or an unlimited fault would leave a version behind for every request. The world's
lock keeps the counts exact.
"""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Final

from sqlalchemy import Row, bindparam, delete, select, update

from sandbox.errors import ConflictError
from sandbox.findings import Finding
from sandbox.store.prepared import Prepared
from sandbox.store.tables import documents as table
from sandbox.world import documents
from sandbox.world.faults.model import Fault
from sandbox.world.turn import Turn

# A fault's kind changes once it is spent, so that it costs no later request anything.
ON_REQUESTS: Final = "request_fault"
ON_NOTIFICATIONS: Final = "notification_fault"
_SPENT: Final = "spent_fault"
_MOST_ARMED: Final = 100

_IN_WORLD: Final = table.c.world_id == bindparam("world")
_THE_ONE: Final = table.c.id == bindparam("fault")
_OF_KIND: Final = Prepared(
    select(table.c.id, table.c.body).where(_IN_WORLD, table.c.kind == bindparam("kind"))
)
_SAVE: Final = Prepared(update(table).where(_IN_WORLD, _THE_ONE))
_REMOVE: Final = Prepared(delete(table).where(_IN_WORLD, _THE_ONE))


@dataclass(slots=True)
class Entry:
    id: int
    fault: Fault
    skipped: int = 0
    fired: int = 0
    # By participant, the ids of the notifications that are held for `batch` or `reorder`.
    groups: dict[str, list[int]] = field(default_factory=dict)

    @property
    def left(self) -> int | None:
        return None if self.fault.times is None else self.fault.times - self.fired

    def lets_pass(self) -> bool:
        """Counts a match towards `skip`, if any of that is left."""
        passes = self.skipped < self.fault.skip
        self.skipped += passes
        return passes

    def finding(self, outcome: str) -> Finding:
        hint = f"This is the fault {self.id}, which was added through the control API."
        return Finding(f"fault.{self.fault.effect}", outcome, hint, severity="warning")

    def as_json(self) -> dict[str, object]:
        given = self.fault.model_dump(mode="json", exclude_none=True)
        counts = {"skipped": self.skipped, "fired": self.fired, "left": self.left}
        return {"id": self.id, **given, "times": self.fault.times, **counts}


def add(turn: Turn, fault: Fault) -> Entry:
    if len(armed(turn, ON_REQUESTS)) + len(armed(turn, ON_NOTIFICATIONS)) >= _MOST_ARMED:
        raise ConflictError(f"the limit of {_MOST_ARMED} unspent faults is reached; delete some")
    entry = Entry(0, fault.with_defaults())
    # Each has a key of its own, which is the id that `put` is about to draw.
    entry.id = documents.put(turn, _kind(entry), str(turn.state.sequence + 1), _body(entry)).id
    return entry


def armed(turn: Turn, kind: str) -> list[Entry]:
    """Oldest first. In a world without faults, this is one look in an index."""
    return [_entry(row) for row in sorted(turn.rows(_OF_KIND, kind=kind))]


def listed(turn: Turn) -> list[Entry]:
    entries = (e for kind in (ON_REQUESTS, ON_NOTIFICATIONS, _SPENT) for e in armed(turn, kind))
    return sorted(entries, key=lambda entry: entry.id)


def save(turn: Turn, entry: Entry) -> None:
    turn.change(_SAVE, fault=entry.id, kind=_kind(entry), body=json.dumps(_body(entry)))


def remove(turn: Turn, entry: Entry) -> None:
    turn.change(_REMOVE, fault=entry.id)


def _kind(entry: Entry) -> str:
    if entry.left == 0 and not entry.groups:
        return _SPENT
    return ON_REQUESTS if entry.fault.on.notification is None else ON_NOTIFICATIONS


def _body(entry: Entry) -> documents.Body:
    counts = {"skipped": entry.skipped, "fired": entry.fired, "groups": entry.groups}
    return {"fault": entry.fault.model_dump_json(), **counts}


def _entry(row: Row[Any]) -> Entry:
    body = json.loads(row.body)
    return Entry(row.id, _stored_fault(body.pop("fault")), **body)


@lru_cache(maxsize=256)
def _stored_fault(document: str) -> Fault:
    return Fault.model_validate_json(document)
