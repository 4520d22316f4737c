"""Routes that make, read, change and delete worlds, and their registries."""

from collections.abc import Mapping
from typing import Any, Final

from pydantic import Field

from sandbox.control.access import ForbiddenError
from sandbox.control.calls import PAGING, WORLD, Call, route
from sandbox.ercot.calendar import next_day_with
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.world import snapshot, worlds
from sandbox.world.clock import format_moment, parse_moment
from sandbox.world.registry import Registry, load_fixture, read_registry, shipped_fixtures
from sandbox.world.settings import Settings, StrictModel, validated
from sandbox.world.turn import WorldState
from sandbox.world.world import World

_NOW: Final = "Market time: ISO 8601, or 08:00 for today in Central time"
# A world's description can be sent back as it came; these parts of it are not settings.
_DERIVED: Final = (
    "id",
    "next_trading_date",
    "ercot_url",
    "secure_ercot_url",
    "caiso_url",
    "secure_caiso_url",
)


class NewWorld(Settings):
    name: str | None = Field(default=None, description="Made up if it is left out")
    now: str | None = Field(default=None, description=f"{_NOW}. With it, speed defaults to 0")
    snapshot: dict[str, Any] | None = Field(
        default=None, description="Start as a copy of this saved world; other settings override"
    )


class Reset(StrictModel):
    now: str | None = Field(default=None, description=f"{_NOW}; it may be earlier than the clock")


@route("POST", "/control/worlds", "Make a world", status=201, body=NewWorld)
def create_world(call: Call) -> object:
    given = _settings_in(call.document())
    wanted = validated(NewWorld, given)
    chosen = {name: getattr(wanted, name) for name in given if name in Settings.model_fields}
    if wanted.snapshot is not None:
        return _describe(call, _restored(call, wanted, chosen).state())
    now = None if wanted.now is None else parse_moment(wanted.now)
    settings = worlds.first_settings(chosen, now)
    world = call.facilities.worlds.create(wanted.name, settings, _shipped(settings.fixture), now)
    return _describe(call, world.state())


def _restored(call: Call, wanted: NewWorld, changes: Mapping[str, object]) -> World:
    if wanted.now is not None or "fixture" in changes:
        raise SandboxError(
            "a snapshot brings its own clock and registry; leave out now and fixture"
        )
    assert wanted.snapshot is not None
    world = snapshot.restore(call.facilities.worlds, wanted.name, wanted.snapshot, changes)
    for pem in snapshot.registered_certificates(wanted.snapshot):
        call.facilities.trust(pem)
    return world


@route(
    "GET",
    f"{WORLD}/snapshot",
    "Save the whole world as one document",
    query={"journal": "false leaves the journal out, which is often most of it"},
)
def take_snapshot(call: Call) -> object:
    with_journal = call.choice("journal", "true", "false") == "true"
    with call.world.turn() as turn:
        return snapshot.take(turn, with_journal=with_journal)


@route("GET", "/control/worlds", "List the worlds", query=PAGING)
def list_worlds(call: Call) -> object:
    descriptions = []
    for world in call.facilities.worlds.page(*call.page()):
        try:
            descriptions.append(_describe(call, world.state()))
        except NotFoundError:  # Deleted since the page was read.
            continue
    return descriptions


@route("GET", WORLD, "Read a world's settings, clock and URLs")
def read_world(call: Call) -> object:
    with call.world.turn() as turn:
        return _describe(call, turn.state)


@route("PATCH", WORLD, "Change settings", body=Settings)
def change_world(call: Call) -> object:
    changes = _settings_in(call.document())
    if "now" in changes:
        raise SandboxError("now cannot be set: move the clock with clock/advance, or reset")
    if changes.pop("name", call.path["name"]) != call.path["name"]:
        raise SandboxError("a world's name cannot be changed")
    with call.world.turn() as turn:
        before = turn.settings
        worlds.change_settings(turn, changes)
        if call.confined and turn.settings.private != before.private:
            raise ForbiddenError("only the server's token may change whether a world is private")
        if turn.settings.fixture != before.fixture:
            registry = _shipped(turn.settings.fixture)
            worlds.load_fixture_registry(turn, registry, only_if_changed=False)
        return _describe(call, turn.state)


@route("DELETE", WORLD, "Delete a world and all that it holds", status=204)
def delete_world(call: Call) -> None:
    world = call.world
    if world.name == worlds.DEFAULT_WORLD:
        raise ConflictError("the world default cannot be deleted; reset it instead")
    call.facilities.worlds.delete(world)


@route("POST", f"{WORLD}/reset", "Clear bids, results and journal", body=Reset)
def reset_world(call: Call) -> object:
    now = call.read(Reset).now
    with call.world.turn() as turn:
        worlds.reset(turn, None if now is None else parse_moment(now))
        return _describe(call, turn.state)


@route("POST", f"{WORLD}/token", "Issue a token for this world alone; any older one is void")
def issue_token(call: Call) -> object:
    return {"token": call.facilities.worlds.issue_token(call.world)}


@route("GET", f"{WORLD}/registry", "Read participants, resources, points and network")
def get_registry(call: Call) -> object:
    with call.world.turn() as turn:
        registry = turn.registry
    return registry.to_json()


@route(
    "PUT",
    f"{WORLD}/registry",
    "Add to the registry, or replace it with a whole one",
    body=("application/json", "application/toml", "text/csv"),
)
def put_registry(call: Call) -> object:
    world, media_type = call.world, call.headers.get("content-type")
    with world.present() as present:
        registry = read_registry(
            call.body, source="registry", media_type=media_type, base=present.registry
        )
        with world.turn_at(present.now) as turn:
            turn.set_registry(registry)
    return registry.to_json()


def _settings_in(document: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if name not in _DERIVED}


def _shipped(name: str) -> Registry:
    """A caller must not be able to make the server read a file."""
    if name not in shipped_fixtures():
        raise SandboxError(
            f"fixture is {name!r}; it must be one of {', '.join(shipped_fixtures())}. "
            "Send a registry of your own to the world's registry"
        )
    return load_fixture(name).registry


def _describe(call: Call, state: WorldState) -> dict[str, object]:
    now, host = state.clock.now(), call.headers.get("host", "")
    return {
        "id": state.id,
        "name": state.name,
        "now": format_moment(now),
        "next_trading_date": next_day_with("dam_close", now).iso,
        **state.settings.model_dump(mode="json"),
        **call.facilities.ports.of_world(state.name, host, came_securely=call.secure),
    }


ROUTES: Final = (
    create_world,
    take_snapshot,
    list_worlds,
    read_world,
    change_world,
    delete_world,
    reset_world,
    issue_token,
    get_registry,
    put_registry,
)
