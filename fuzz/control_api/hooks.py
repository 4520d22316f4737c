"""Mixes real names into generated calls, so that they reach the handlers. schemathesis loads it."""

import os
import random
from pathlib import Path
from typing import Any, Final

import schemathesis

from fuzz.control_api import stage
from sandbox.testing import ControlError, SandboxClient

_SERVER: Final = SandboxClient(os.environ["FUZZED_URL"])
_LISTENER_URL: Final = os.environ["FUZZED_LISTENER_URL"]
_REACHED: Final = Path(os.environ["FUZZED_REACHED"])
_STAGE: Final = stage.build(_SERVER, _LISTENER_URL)
_CHANCE: Final = random.Random(os.environ["FUZZED_SEED"])
_FILES: Final = ("text/csv", "application/zip", "application/toml", "application/x-pem-file")
_changed_by: set[str] = set()


def _as_it_is(context: Any, value: Any) -> bytes:
    return value if isinstance(value, bytes) else str(getattr(value, "data", value)).encode()


def before_call(context: Any, case: Any, kwargs: Any) -> None:
    operation = case.operation.definition.raw["operationId"]
    if _changed_by - {operation} or "delete_world" in _changed_by:
        _set_the_stage()
    segments = case.operation.path.split("/")
    for name in case.path_parameters or ():
        if _CHANCE.random() < 0.9:
            kind = segments[segments.index(f"{{{name}}}") - 1]
            case.path_parameters[name] = _CHANCE.choice(_STAGE.names[kind])
    if isinstance(case.query, dict):
        case.query = _with_real_values(_thinned(case.query))
    if samples := _STAGE.bodies.get((operation, case.media_type)):
        case.body = _mixed(case.body, _CHANCE.choice(samples))
    case.body = _calling_nobody(case.body, case.operation.path)


def after_call(context: Any, case: Any, response: Any) -> None:
    operation = case.operation.definition.raw["operationId"]
    if response.status_code >= 300:
        return
    with _REACHED.open("a") as reached:
        print(operation, file=reached)
    if response.status_code == 201 and operation == "create_world":
        _SERVER.world(response.json()["name"]).delete()  # Its clock may be racing.
    elif case.method.upper() != "GET":
        _changed_by.add(operation)
    if operation == "change_world":  # So may this one's, and it may have a short ttl.
        _set_the_stage()


def _set_the_stage() -> None:
    try:
        _SERVER.call("DELETE", f"/control/worlds/{stage.WORLD}")
    except ControlError as error:
        if error.status != 404:
            raise
    _SERVER.create_world(stage.WORLD, snapshot=_STAGE.snapshot)
    _changed_by.clear()


def _thinned(query: dict[str, Any]) -> dict[str, Any]:
    """One bad parameter hides what the others would do."""
    return {k: v for k, v in query.items() if k == "date" or _CHANCE.random() < 0.6}


def _with_real_values(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_real_values(each) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        name: _CHANCE.choice(_STAGE.values[name])
        if name in _STAGE.values and each is not None and _CHANCE.random() < 0.75
        else _with_real_values(each)
        for name, each in value.items()
    }


def _mixed(generated: Any, sample: Any) -> Any:
    """The sample, the generated body, or the sample with one generated part."""
    way = _CHANCE.random()
    if way < 0.2:
        return sample
    if way < 0.6 and isinstance(sample, bytes):
        cut = _CHANCE.randrange(len(sample))
        return sample[:cut] + _as_it_is(None, generated) + sample[cut:]
    if way < 0.6 and isinstance(generated, dict) and generated:
        name = _CHANCE.choice(list(generated))
        return {**sample, name: generated[name]}
    return _with_real_values(generated)


def _calling_nobody(body: Any, path: str) -> Any:
    """Only listeners and snapshots hold URLs that the server calls; a rehearsal takes none."""
    if not isinstance(body, dict):
        return "" if path.endswith("/listeners") and isinstance(body, str | bytes) else body
    safe = {
        name: _LISTENER_URL for name in ("primary", "backup") if isinstance(body.get(name), str)
    }
    snapshot = body.get("snapshot")
    if isinstance(snapshot, dict) and "tables" in snapshot:
        return {**body, **safe, "snapshot": _STAGE.snapshot}
    return {**body, **safe}


schemathesis.serializer(*_FILES, "application/pkix-cert")(_as_it_is)
schemathesis.hook(before_call)
schemathesis.hook(after_call)
