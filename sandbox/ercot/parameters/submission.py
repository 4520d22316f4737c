"""`change ResParametersSet`, its validation after the reply, and `get mRID`."""

from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.rendering import add_outcome
from sandbox.ercot.calendar import next_day_with
from sandbox.ercot.desk.reading import checked, payload
from sandbox.ercot.gateway import witness
from sandbox.ercot.messages import BAD_PAYLOAD, Call, Refusal, Reply
from sandbox.ercot.namespaces import payload_root
from sandbox.ercot.notifications import notify
from sandbox.ercot.outages.problems import Problem, wrong
from sandbox.ercot.parameters import rules
from sandbox.ercot.parameters.effects import ACCEPTED
from sandbox.ercot.parameters.model import CONTROLLABLE_LOAD, ELEMENTS, LOAD, Entry
from sandbox.ercot.rules.judge import Remark
from sandbox.ercot.sequencing import PARAMETER_VALIDATION, keep_order
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, source_line
from sandbox.world import agenda, documents, journal
from sandbox.world.registry import Registry, RegistryError, ResourceKind
from sandbox.world.turn import Turn

NOUN: Final = "ResParametersSet"
WAITING: Final = "parameters_waiting"
"""A submission that awaits validation, under `<QSE>.<exchange>`."""
FAILED: Final = "parameters_failed"
"""By mRID, the last change, if it failed."""

_SYNTAX_ERRORS: Final = "Resource parameter syntax errors"
_USUAL_MW: Final = Decimal(100)
_KIND_OF_CODE: Final = {CONTROLLABLE_LOAD: ResourceKind.CONTROLLABLE_LOAD, LOAD: ResourceKind.LOAD}


def submit(call: Call) -> Reply:
    elements = _elements(payload(call, NOUN))
    root, waiting = payload_root(NOUN), []
    for element in elements:
        entry, line = Entry.read(element), source_line(element)
        kind = ELEMENTS[entry.code]
        if problems := list(rules.syntax_problems(entry)):
            call.findings += [finding(each, line) for each in problems]
            add_outcome(root, kind, None, entry.external_id, "ERRORS", remarks(problems))
        else:
            waiting.append({"entry": asdict(entry), "line": line})
            add_outcome(root, kind, entry.mrid(call.sender), entry.external_id, "SUBMITTED")
    if waiting:
        turn, request, due = call.turn, call.request, _validation_time(call.turn)
        key = f"{call.sender}.{call.exchange_id}"
        origin = {"user_id": request.user_id, "message_id": request.message_id}
        body = {"changes": waiting, "received": call.now.isoformat(), **origin}
        documents.put(turn, WAITING, key, body, owner=call.sender)
        keep_order(turn, call.sender, due)
        agenda.schedule(turn, PARAMETER_VALIDATION, key, due)
    if len(waiting) < len(elements):
        return Reply(root, "ERROR", [_SYNTAX_ERRORS], names_format=False)
    return Reply(root, names_format=False)


def run_validation(turn: Turn, key: str) -> None:
    """A change that fails leaves the last accepted one standing."""
    if (submission := documents.get(turn, WAITING, key)) is None:
        return  # All of it has been cancelled.
    sender, body, registry = submission.owner, submission.body, turn.registry
    root, findings = payload_root(NOUN, notification=True), []
    for change in body["changes"]:
        entry = Entry(**change["entry"])
        mrid = entry.mrid(sender)
        if turn.settings.auto_register:
            registry = _with_resource(registry, entry, sender)
        if problems := list(rules.problems(entry, sender, registry)):
            failure = {"entry": change["entry"], "problems": problems}
            documents.put(turn, FAILED, mrid, failure, owner=sender)
            findings += [finding(each, change["line"]) for each in problems]
        else:
            documents.put(turn, ACCEPTED, mrid, change["entry"], owner=sender)
            if documents.get(turn, FAILED, mrid):
                documents.remove(turn, FAILED, mrid)
        status = "ERRORS" if problems else "ACCEPTED"
        add_outcome(root, ELEMENTS[entry.code], mrid, entry.external_id, status, remarks(problems))
    if registry is not turn.registry:
        turn.set_registry(registry)
    documents.remove(turn, WAITING, key)
    exchange_id = int(key.rpartition(".")[2])
    journal.add_findings(turn, exchange_id, findings)
    resources = [change["entry"]["resource"] for change in body["changes"]]
    witness.note_validation(turn, exchange_id, root, resources)
    notify(
        turn,
        sender,
        "changed",
        NOUN,
        root,
        user_id=body["user_id"],
        message_id=body["message_id"],
        submitted_at=datetime.fromisoformat(body["received"]),
    )


def get_mrid(call: Call, document: Element) -> Reply:
    ids = []
    for element in _elements(checked(call, document, NOUN)):
        if not (entry := Entry.read(element)).resource.strip():
            raise _bad(wrong("parameters.required", "resource", None, "given"), element)
        ids.append(entry.mrid(call.sender))
    return Reply(ids=ids)


def finding(problem: Problem, line: int | None) -> Finding:
    return Finding(problem.rule, problem.cause, f"{rules.RULES[problem.rule][0]}.", line)


def remarks(problems: list[Problem]) -> list[Remark]:
    return [("ERROR", each.cause) for each in problems]


def _elements(document: Element) -> list[Element]:
    if not (elements := children(document)):
        raise _bad(Problem("parameters.required", f"The {NOUN} is empty"), document)
    return elements


def _bad(problem: Problem, at: Element) -> Refusal:
    return Refusal(f"{BAD_PAYLOAD}: {problem.cause}", finding(problem, source_line(at)))


def _validation_time(turn: Turn) -> datetime:
    """After the delay, but in time for the day-ahead market, as a bid that came with it is."""
    close = next_day_with("dam_close", turn.now).dam_close
    latest = max(close - timedelta(milliseconds=1), turn.now)
    return min(turn.now + turn.settings.validation_delay, latest)


def _with_resource(registry: Registry, entry: Entry, sender: str) -> Registry:
    usual = ResourceKind.STORAGE if "maxSOC" in entry.values else ResourceKind.GAS_TURBINE
    breaks = [Decimal(point[2]).copy_abs() for points in entry.curves.values() for point in points]
    kind, most = _KIND_OF_CODE.get(entry.code, usual), max([_USUAL_MW, *breaks])
    with suppress(RegistryError):
        return registry.with_resource(
            entry.resource, sender, kind, min_mw=most.copy_negate(), max_mw=most
        )
    return registry
