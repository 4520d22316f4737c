"""Runs the operator's events, now or at their market time, and keeps the record of each."""

import json
from collections.abc import Mapping
from datetime import timedelta
from typing import Final, get_args

from sandbox.ercot.desk import disputes, issuing, raising
from sandbox.ercot.desk.happening import Happening
from sandbox.ercot.outages import happenings as outages
from sandbox.errors import SandboxError
from sandbox.findings import Finding
from sandbox.world import agenda, documents, journal
from sandbox.world.agenda import EventKind
from sandbox.world.clock import format_moment, parse_moment
from sandbox.world.documents import Body
from sandbox.world.settings import validated
from sandbox.world.turn import Turn

KINDS: Final[tuple[type[Happening], ...]] = (
    raising.RaiseNotice,
    raising.WithdrawNotice,
    issuing.IssueInstruction,
    disputes.MoveDispute,
    *outages.KINDS,
)

# After all else that is due then, like an event that is posted at that moment.
OPERATOR_EVENT: Final = EventKind("operator_event", 1000)


def post(turn: Turn, request: Mapping[str, object]) -> Body:
    """Raises `SandboxError` for an event that is refused; the turn must then be dropped."""
    happening = _read(request)
    when = turn.now if happening.at is None else parse_moment(happening.at, turn.now)
    # Times are shown to the millisecond, so the time that was shown is not in the past.
    if when <= turn.now - timedelta(milliseconds=1):
        raise SandboxError(
            f"at is {format_moment(when)}, in the past: the clock says {format_moment(turn.now)}"
        )
    happening.check(turn, max(when, turn.now))
    event_id = turn.next_id()
    record: Body = {
        "id": event_id,
        "kind": happening.kind,
        "at": format_moment(when),
        "state": "waiting",
        "request": request,
        "result": None,
        "error": None,
    }
    if when > turn.now:
        agenda.schedule(turn, OPERATOR_EVENT, str(event_id), when)
    else:
        record.update(state="done", result=happening.apply(turn, event_id))
    return documents.put(turn, raising.EVENTS, str(event_id), record).body


def run_event(turn: Turn, event_id: str) -> None:
    stored = documents.get(turn, raising.EVENTS, event_id)
    assert stored is not None
    record = stored.body
    try:
        happening = _read(record["request"])
        happening.check(turn, turn.now)
        record.update(state="done", result=happening.apply(turn, record["id"]))
    except SandboxError as error:
        record.update(state="failed", error=str(error))
        message = f"The event {event_id} ({record['kind']}) did not happen: {error}"
        finding = Finding("event.failed", message, "Post it again once that is mended.")
        failure = journal.Exchange(
            "agenda", json.dumps(record["request"]), http_status=409, findings=[finding]
        )
        journal.record(turn, turn.next_id(), failure)
    documents.put(turn, raising.EVENTS, event_id, record)


def _read(request: Mapping[str, object]) -> Happening:
    by_name = {name: k for k in KINDS for name in get_args(k.model_fields["kind"].annotation)}
    if not isinstance(name := request.get("kind"), str) or name not in by_name:
        given = "required" if name is None else f"{name!r}"
        raise SandboxError(f"kind is {given}; it must be one of {', '.join(by_name)}")
    return validated(by_name[name], request)
