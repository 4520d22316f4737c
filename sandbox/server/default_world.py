"""Sets up the world `default` from flags, variables and a fixture file."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

from sandbox.control.participants import known_participant
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.server.config import DefaultWorld
from sandbox.world import worlds
from sandbox.world.clock import parse_moment
from sandbox.world.listeners import Listeners, find_listeners, set_listeners
from sandbox.world.registry import Registry, load_fixture
from sandbox.world.settings import validated
from sandbox.world.turn import Turn
from sandbox.world.world import World
from sandbox.world.worlds import DEFAULT_WORLD, Worlds


@dataclass(frozen=True)
class Plan:
    """What was asked for, read and checked before anything is stored."""

    registry: Registry
    now: datetime | None
    settings: dict[str, object]
    listeners: dict[str, Listeners]


def read_plan(wanted: DefaultWorld) -> Plan:
    fixture = load_fixture(wanted.fixture or "default")
    settings = {**fixture.settings, **wanted.settings}
    in_file = settings.pop("now", None)
    if "fixture" in fixture.settings:
        raise SandboxError(f"{wanted.fixture}: settings: a fixture cannot name another fixture")
    if wanted.fixture is not None:
        settings["fixture"] = wanted.fixture
    # TOML has times of its own, which need no quotes.
    written = wanted.now or (in_file.isoformat() if isinstance(in_file, date | time) else in_file)
    now = None if written is None else parse_moment(str(written))
    worlds.first_settings(settings, now)

    listeners = {}
    for name, urls in {**fixture.listeners, **wanted.listeners}.items():
        try:
            listeners[name] = validated(Listeners, urls)
        except SandboxError as error:
            raise SandboxError(f"the listener of {name}: {error}") from None
    return Plan(fixture.registry, now, settings, listeners)


def carry_out(plan: Plan, all_worlds: Worlds) -> bool:
    """True if the world is new. One that is there keeps its clock, and what is not asked for."""
    world, new = _find_or_make(plan, all_worlds)
    if plan.settings or plan.listeners:
        try:
            with world.turn() as turn:
                _apply(plan, turn)
        except SandboxError:
            if new:
                all_worlds.delete(world)
            raise
    return new


def _find_or_make(plan: Plan, all_worlds: Worlds) -> tuple[World, bool]:
    with suppress(NotFoundError):
        return all_worlds.get(DEFAULT_WORLD), False
    settings = worlds.first_settings(plan.settings, plan.now)
    try:
        return all_worlds.create(DEFAULT_WORLD, settings, plan.registry, plan.now), True
    except ConflictError:  # Another replica has just made it.
        return all_worlds.get(DEFAULT_WORLD), False


def _apply(plan: Plan, turn: Turn) -> None:
    worlds.change_settings(turn, plan.settings)
    if "fixture" in plan.settings:
        worlds.load_fixture_registry(turn, plan.registry, only_if_changed=True)
    for name, urls in plan.listeners.items():
        known_participant(turn, name)
        # A restart must not undo the participant's own switch to its backup.
        if not dict(urls).items() <= (find_listeners(turn, name) or {}).items():
            set_listeners(turn, name, urls)
