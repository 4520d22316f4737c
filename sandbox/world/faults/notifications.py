"""The fault on demand that meets a notification, as it is written to the outbox.

That is in a turn, so the counts are exact. What is left for the courier to do goes in a `Mark`.
The mark and the line in the journal both have the notification's id.
"""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Final

from sqlalchemy import bindparam, insert, select, update

from sandbox.store.prepared import Prepared
from sandbox.store.tables import documents, outbox
from sandbox.world import journal
from sandbox.world.clock import real_now
from sandbox.world.faults import book
from sandbox.world.faults.book import Entry
from sandbox.world.faults.model import ANY_NOUN, GATHERING, Effect
from sandbox.world.turn import Turn

MARK: Final = "notification_mark"

_OUTCOMES: Final = {
    Effect.LOSE: "is never sent",
    Effect.DUPLICATE: "is sent twice",
    Effect.BAD_SIGNATURE: "has a broken signature at its first attempt",
    Effect.DELAY: "is held for {seconds:g} s",
}
_TOGETHER: Final = {Effect.BATCH: "in one Notify with", Effect.REORDER: "before"}

_MESSAGE: Final = (outbox.c.world_id == bindparam("world"), outbox.c.id == bindparam("message"))
_HELD: Final = Prepared(
    select(outbox.c.id).where(
        *_MESSAGE, outbox.c.last_error.is_(None), outbox.c.retry_at > bindparam("now")
    )
)
_RELEASE: Final = Prepared(update(outbox).where(*_MESSAGE))
_ADD_MARK: Final = Prepared(insert(documents))
_CHANGE_MARK: Final = Prepared(
    update(documents).where(
        documents.c.world_id == bindparam("world"), documents.c.id == bindparam("message")
    )
)


@dataclass(frozen=True, slots=True)
class Mark:
    fault: int
    effect: str
    # Of the first of a group: the ids of those that have joined it.
    others: list[int] = field(default_factory=list)

    @classmethod
    def read(cls, document: str) -> "Mark":
        return cls(**json.loads(document))

    def document(self) -> str:
        return json.dumps(asdict(self))


@dataclass(frozen=True, slots=True)
class Fate:
    lost: bool = False
    # Real time. All that is behind it in the queue waits too.
    held_until: datetime | None = None


def fate_of(turn: Turn, message: int, participant: str, verb: str, noun: str) -> Fate:
    """The oldest fault that matches strikes."""
    for entry in book.armed(turn, book.ON_NOTIFICATIONS):
        on = entry.fault.on
        if on.notification not in (ANY_NOUN, noun) or on.participant not in (None, participant):
            continue
        struck = None if entry.lets_pass() else _strike(turn, entry, message, participant)
        book.save(turn, entry)
        if struck is not None:
            fate, outcome = struck
            findings = [entry.finding(f"The notification {message} {outcome}")]
            line = journal.Exchange("listener", "", "", 0, participant, verb, noun, findings)
            journal.record(turn, message, line)
            return fate
    return Fate()


def _strike(turn: Turn, entry: Entry, message: int, participant: str) -> tuple[Fate, str] | None:
    fault = entry.fault
    if fault.effect in GATHERING:
        return _gather(turn, entry, message, participant)
    entry.fired += 1
    return _marked(turn, entry, message), _OUTCOMES[fault.effect].format(seconds=fault.seconds)


def _gather(turn: Turn, entry: Entry, message: int, participant: str) -> tuple[Fate, str] | None:
    """A group counts once it has two. One that went out alone has not met the fault yet."""
    fault, group = entry.fault, entry.groups.pop(participant, [])
    if group and not turn.rows(_HELD, message=group[0], now=real_now()):
        group = []
    if len(group) < 2 and entry.left == 0:
        return None
    if not group:
        entry.groups[participant] = [message]
        return _marked(turn, entry, message), f"waits up to {fault.seconds:g} s for others"
    entry.fired += len(group) == 1
    first, *others = *group, message
    turn.change(_CHANGE_MARK, message=first, body=Mark(entry.id, fault.effect, others).document())
    if len(others) + 1 == fault.size:
        turn.change(_RELEASE, message=first, retry_at=None)
    else:
        entry.groups[participant] = [first, *others]
    return Fate(), f"is sent {_TOGETHER[fault.effect]} {', '.join(map(str, group))}"


def _marked(turn: Turn, entry: Entry, message: int) -> Fate:
    fault = entry.fault
    place = {"id": message, "kind": MARK, "key": str(message), "owner": "", "valid_from": turn.now}
    turn.add(_ADD_MARK, body=Mark(entry.id, fault.effect).document(), **place)
    held_until = real_now() + timedelta(seconds=fault.seconds) if fault.seconds else None
    return Fate(fault.effect is Effect.LOSE, held_until)
