"""Starts, finds and removes a world's rehearsals."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Final

from sandbox.ercot.edition import Edition, edition_for
from sandbox.ercot.gateway import witness
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.rehearsal.checklist import Checklist, Step
from sandbox.rehearsal.days import open_day
from sandbox.world import documents, worlds
from sandbox.world.documents import Document
from sandbox.world.registry.overlay import lay_over
from sandbox.world.turn import Turn

MOST_IN_A_WORLD: Final = 100
TEST_NOTIFICATION: Final = "TestNotification"

_KIND: Final = "rehearsal"
_ALWAYS_WATCHED: Final = (witness.BIDS, witness.PARAMETERS, witness.SWITCH, TEST_NOTIFICATION)


@dataclass(frozen=True, slots=True)
class Rehearsal:
    """Its id is from the world's one counter, so all that has a greater id came after its start."""

    id: int
    participant: str
    started_at: datetime
    title: str
    edition: Edition
    # Fixed at the start, so that taking a resource away cannot shorten the list.
    steps: list[Step]


def start(
    turn: Turn, participant: str, checklist: Checklist, counterparty: str | None
) -> Rehearsal:
    registry = turn.registry
    if participant not in registry.qses:
        raise SandboxError(f"{participant} is no QSE; the QSEs are {', '.join(registry.qses)}")
    if len(all_of(turn)) >= MOST_IN_A_WORLD:
        raise ConflictError(f"the limit of {MOST_IN_A_WORLD} rehearsals is reached; delete some")
    edition = edition_for(turn.settings.edition, open_day(turn.now).date)
    own = [each for each in registry.resources.values() if each.participant == participant]
    if not (steps := checklist.steps_for(own, edition)):
        raise SandboxError(f"no step of the checklist applies to {participant} in {edition}")
    if counterparty is not None:
        _let_confirm(turn, counterparty, participant)
    worlds.change_settings(turn, witness.STRICT)
    body = {"title": checklist.title, "edition": edition, "steps": list(map(asdict, steps))}
    stored = documents.put(turn, _KIND, str(turn.next_id()), body, owner=participant)
    _watch(turn)
    return _rehearsal(stored)


def all_of(turn: Turn) -> list[Rehearsal]:
    """Oldest first."""
    return sorted(map(_rehearsal, documents.find(turn, _KIND)), key=lambda each: each.id)


def find(turn: Turn, identifier: str) -> Rehearsal:
    is_number = identifier.isascii() and identifier.isdigit()
    if not is_number or (stored := documents.get(turn, _KIND, identifier)) is None:
        raise NotFoundError(f"this world has no rehearsal {identifier[:50]}")
    return _rehearsal(stored)


def remove(turn: Turn, rehearsal: Rehearsal) -> None:
    documents.remove(turn, _KIND, str(rehearsal.id))
    _watch(turn)


def _let_confirm(turn: Turn, counterparty: str, participant: str) -> None:
    others = [name for name in turn.registry.qses if name != participant]
    if counterparty not in others:
        known = ", ".join(others[:10]) or "none"
        raise SandboxError(f"counterparty must be another QSE; this world has {known}")
    change = {"participants": [{"name": counterparty, "auto_confirm_trades": True}]}
    turn.set_registry(lay_over(turn.registry, change, source="counterparty"))


def _watch(turn: Turn) -> None:
    steps = [step for each in all_of(turn) for step in each.steps]
    nouns = {step.noun for step in steps if step.noun}
    witness.watch(turn, nouns.union(_ALWAYS_WATCHED) if steps else ())


def _rehearsal(stored: Document) -> Rehearsal:
    body = stored.body
    steps = [Step(**each) for each in body["steps"]]
    return Rehearsal(
        int(stored.key), stored.owner, stored.valid_from, body["title"], body["edition"], steps
    )
