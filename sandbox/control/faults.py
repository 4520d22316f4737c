"""Routes for faults on demand."""

from collections.abc import Collection
from difflib import get_close_matches
from typing import Final

from sandbox.control.calls import PAGING, WORLD, Call, route
from sandbox.control.onlooking import PASSIVE, reading
from sandbox.ercot.catalogue import OPERATIONS, SYNONYMS
from sandbox.ercot.pushed import PUSHED_NOUNS
from sandbox.ercot.rejection import SUBMISSIONS
from sandbox.errors import NotFoundError, SandboxError
from sandbox.world.faults import book, holds
from sandbox.world.faults.book import Entry
from sandbox.world.faults.model import ANY_NOUN, Effect, Fault, Target
from sandbox.world.turn import Turn

_FAULTS: Final = f"{WORLD}/faults"


@route("POST", _FAULTS, "Make requests or notifications go wrong", status=201, body=Fault)
def add_fault(call: Call) -> object:
    fault = call.read(Fault)
    fault = fault.model_copy(update={"on": _as_journalled(fault.on)})
    operators = _operators_reached(fault)
    with call.world.turn() as turn:
        _check_participant(turn, fault.on.participant, operators)
        return book.add(turn, fault).as_json()


@route("GET", _FAULTS, "List the faults, with the times left", query={**PAGING, **PASSIVE})
def list_faults(call: Call) -> object:
    after, limit = call.page()
    with reading(call) as turn:
        return [entry.as_json() for entry in book.listed(turn) if entry.id > after][:limit]


@route("DELETE", _FAULTS, "Delete all faults, and send what they hold back", status=204)
def delete_faults(call: Call) -> None:
    with call.world.turn() as turn:
        _remove(turn, book.listed(turn))


@route("DELETE", _FAULTS + "/{fault}", "Delete one fault, and send what it holds back", status=204)
def delete_fault(call: Call) -> None:
    wanted = call.path["fault"]
    with call.world.turn() as turn:
        if not (found := [entry for entry in book.listed(turn) if str(entry.id) == wanted]):
            raise NotFoundError(f"there is no fault {wanted[:50]!r}")
        _remove(turn, found)


def _remove(turn: Turn, entries: list[Entry]) -> None:
    for entry in entries:
        book.remove(turn, entry)
    ids, held = {entry.id for entry in entries}, holds.find(turn.connection, turn.world_id)
    holds.release(turn.connection, turn.world_id, (hold for hold in held if hold.fault in ids))


def _as_journalled(on: Target) -> Target:
    """ERCOT's verbs have synonyms, and a CAISO client knows a report by its operation's name."""
    from sandbox.caiso.gateway.operations import ENDPOINTS  # Spares the start.

    endpoint = ENDPOINTS.get(f"retrieve{(on.noun or '').removeprefix('retrieve')}")
    noun = endpoint.operation.report if endpoint else on.noun
    return on.model_copy(update={"verb": SYNONYMS.get(on.verb or "", on.verb), "noun": noun})


def _operators_reached(fault: Fault) -> set[str]:
    """Refuses a fault that could never strike, since a test would then pass without meeting it."""
    on = fault.on
    if on.notification is not None:
        if on.operator == "caiso":
            raise SandboxError("CAISO's CMRI sends no notifications")
        _require("on.notification", on.notification, {ANY_NOUN, *PUSHED_NOUNS})
        return {"ercot"}
    calls = _calls_matching(on)
    if fault.effect is Effect.REJECT and not (calls := [c for c in calls if c[1:] in SUBMISSIONS]):
        raise SandboxError("reject is for bids, which come by ERCOT's create or change BidSet")
    return {operator for operator, _, _ in calls}


def _calls_matching(on: Target) -> list[tuple[str, str, str]]:
    """Each as operator, verb and noun."""
    from sandbox.caiso.gateway.operations import CURRENT

    calls = [("ercot", verb, noun) for verb, noun in OPERATIONS]
    calls += [("caiso", "retrieve", report) for report in CURRENT]
    calls = [each for each in calls if on.operator in (None, each[0])]
    if on.noun is not None:
        _require("on.noun", on.noun, {noun for _, _, noun in calls})
        calls = [each for each in calls if each[2] == on.noun]
    if on.verb is not None:
        _require("on.verb", on.verb, {verb for _, verb, _ in calls})
    return [each for each in calls if on.verb in (None, each[1])]


def _check_participant(turn: Turn, participant: str | None, operators: set[str]) -> None:
    if participant is None or ("ercot" in operators and turn.settings.auto_register):
        return
    known = set(turn.registry.participants if "ercot" in operators else ())
    if participant not in known and "caiso" in operators:
        from sandbox.caiso.registry import coordinators

        known.update(coordinators(turn))
    _require("on.participant", participant, known)


def _require(name: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        by_lower = {each.lower(): each for each in known}
        close = get_close_matches(value[:100].lower(), by_lower, n=1, cutoff=0.8)
        choices = f"it must be one of {', '.join(sorted(known))}"
        advice = f"did you mean {by_lower[close[0]]}?" if close else choices
        raise SandboxError(f"{name} is {value[:100]!r}, which would never match; {advice}")


ROUTES: Final = (add_fault, list_faults, delete_faults, delete_fault)
