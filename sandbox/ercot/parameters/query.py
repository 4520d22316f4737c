"""`get` and `cancel ResParametersSet`."""

from typing import NamedTuple

from sandbox.ercot import queries
from sandbox.ercot.bids.rendering import add_outcome
from sandbox.ercot.messages import INVALID_REQUEST, Call, Refusal, Reply
from sandbox.ercot.namespaces import payload_root
from sandbox.ercot.outages.problems import Problem, wrong
from sandbox.ercot.parameters.effects import ACCEPTED
from sandbox.ercot.parameters.model import ELEMENTS, LIMITS, Entry, code_for
from sandbox.ercot.parameters.registered import registered
from sandbox.ercot.parameters.submission import FAILED, NOUN, WAITING, finding, remarks
from sandbox.ercot.rules.rule import listed
from sandbox.ercot.sequencing import keep_order
from sandbox.soap.xml import source_line, text_of
from sandbox.world import documents
from sandbox.world.documents import Document


class _Wanted(NamedTuple):
    text: str
    line: int | None
    code: str
    resource: str | None


class _Standing(NamedTuple):
    entry: Entry
    status: str
    problems: list[Problem]


def get(call: Call) -> Reply:
    """The newest change of each resource, whatever became of it; before any, what is registered."""
    wanted = _wanted(call)
    standing = _standing(call, wanted[0].code)
    shown: dict[str, _Standing] = {}
    for each in wanted:
        if each.resource is None:
            shown |= standing
        elif each.resource in standing:
            shown[each.resource] = standing[each.resource]
        else:
            cause = f"{call.sender} has no {ELEMENTS[each.code]} for {each.resource[:100]}"
            raise _refusal(Problem("parameters.id", cause), each.line)
    root = payload_root(NOUN)
    for entry, status, problems in shown.values():
        mrid = entry.mrid(call.sender)
        add_outcome(root, ELEMENTS[entry.code], mrid, entry.external_id, status, remarks(problems))
        entry.write(root[-1], call.edition)
    return Reply(root)


def cancel(call: Call) -> Reply:
    """Drops every change, validated or not, so that the registered values hold again."""
    turn, root = call.turn, payload_root(NOUN)
    reply, wanted = Reply(root, names_format=False), _wanted(call)
    dropped = _drop_waiting(call, {each.text for each in wanted})
    for each in wanted:
        kinds = [kind for kind in (ACCEPTED, FAILED) if documents.get(turn, kind, each.text)]
        for kind in kinds:
            documents.remove(turn, kind, each.text)
        if kinds or each.text in dropped:
            add_outcome(root, ELEMENTS[each.code], each.text, None, "CANCELED")
            continue
        cause = f"{each.text[:200]} has no change to cancel"
        if each.resource is None:
            cause = f"{each.text} is a short mRID; cancel needs the resource too"
        problem = Problem("parameters.id", cause)
        call.findings.append(finding(problem, each.line))
        reply.code = "ERROR"
        reply.errors.append(f"{INVALID_REQUEST}: {cause}")
        add_outcome(root, ELEMENTS[each.code], each.text, None, "ERRORS", remarks([problem]))
    if len(reply.errors) < len(wanted):
        keep_order(turn, call.sender, call.now)
    return reply


def _waiting(call: Call) -> list[Document]:
    found = documents.find(call.turn, WAITING, prefix=f"{call.sender}.")
    return sorted(found, key=lambda each: int(each.key.rpartition(".")[2]))


def _drop_waiting(call: Call, mrids: set[str]) -> set[str]:
    dropped: set[str] = set()
    for submission in _waiting(call):
        changes = [(Entry(**c["entry"]).mrid(call.sender), c) for c in submission.body["changes"]]
        dropped |= mrids.intersection(mrid for mrid, _ in changes)
        if not (kept := [change for mrid, change in changes if mrid not in mrids]):
            documents.remove(call.turn, WAITING, submission.key)
        elif len(kept) < len(changes):
            body = submission.body | {"changes": kept}
            documents.put(call.turn, WAITING, submission.key, body, owner=call.sender)
    return dropped


def _standing(call: Call, code: str) -> dict[str, _Standing]:
    """By resource. Each layer is newer than the one before."""
    turn, prefix = call.turn, f"{call.sender}.{code}."
    layers = [
        _Standing(registered(resource, code), "ACCEPTED", [])
        for resource in turn.registry.resources.values()
        if resource.participant == call.sender and code in (LIMITS, code_for(resource.kind))
    ]
    for each in documents.find(turn, ACCEPTED, prefix=prefix):
        layers.append(_Standing(Entry(**each.body), "ACCEPTED", []))
    for each in documents.find(turn, FAILED, prefix=prefix):
        problems = [Problem(*problem) for problem in each.body["problems"]]
        layers.append(_Standing(Entry(**each.body["entry"]), "ERRORS", problems))
    for each in _waiting(call):
        layers += [_Standing(Entry(**c["entry"]), "SUBMITTED", []) for c in each.body["changes"]]
    return {each.entry.resource: each for each in layers if each.entry.code == code}


def _wanted(call: Call) -> list[_Wanted]:
    queries.required(call.request, "ID")
    wanted: dict[str, _Wanted] = {}
    for element in call.request.all_parameters("ID"):
        text, line = text_of(element).strip(), source_line(element)
        participant, code, *resource = text.split(".", 2) if "." in text else (text, "")
        if participant != call.sender or code not in ELEMENTS:
            limit = f"{call.sender}.<code>[.<resource>], where the code is {listed(ELEMENTS)}"
            raise _refusal(wrong("parameters.id", "Request/ID", text, limit), line)
        wanted[text] = _Wanted(text, line, code, resource[0] if resource else None)
        if code != next(iter(wanted.values())).code:
            raise _refusal(Problem("parameters.id", "The IDs must all have one type code"), line)
    return list(wanted.values())


def _refusal(problem: Problem, line: int | None) -> Refusal:
    return Refusal(f"{INVALID_REQUEST}: {problem.cause}", finding(problem, line))
