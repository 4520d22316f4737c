"""Makes a test's world, and finds the address at which the server can call the test back."""

import json
import os
import socket
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Final, TypeAlias
from urllib.parse import urlsplit

from sandbox.errors import SandboxError
from sandbox.testing.client import Json, SandboxClient, WorldClient, plain

# A file, or what JSON holds.
Document: TypeAlias = Json | str | os.PathLike[str]

# A Monday, after phase 2 and before the close. The open trading date is 2026-03-03.
DEFAULT_NOW: Final = "2026-03-02T08:00:00-06:00"
# So that a run that crashes leaves nothing for long on a server that it does not own.
_TTL: Final = "PT4H"
_MEDIA_TYPES: Final = {".csv": "text/csv", ".toml": "application/toml"}


def make_world(
    server: SandboxClient,
    settings: Mapping[str, object],
    registry: Document | None,
    snapshot: Document | None,
) -> Json:
    """Returns its description. If any step is refused, no world is left."""
    saved = None if snapshot is None else _read_snapshot(snapshot)
    wanted = plain({"ttl": _TTL, "now": None if saved is not None else DEFAULT_NOW, **settings})
    if saved is not None:
        wanted["snapshot"] = saved
    described: Json = server.call("POST", "/control/worlds", json=wanted).json()
    world = WorldClient(server, described)
    try:
        # Their ports are free again, and may by now be another test's.
        for row in saved["tables"]["listeners"] if saved else ():
            world.remove_listeners(row["participant"])
        if isinstance(registry, dict):
            world.put_registry(registry)
        elif registry is not None:
            kind = _MEDIA_TYPES.get(Path(registry).suffix.lower(), "application/json")
            world.call("PUT", "/registry", content=_read(registry), headers={"Content-Type": kind})
    except BaseException:
        world.delete()
        raise
    return described


@cache
def route_to(url: str, name: str | None) -> tuple[str, str]:
    """The address for a listener to take, and the name by which the server at `url` calls it."""
    if name is not None:
        try:
            with socket.create_server((name, 0)):
                return name, name
        except OSError:  # Such as host.docker.internal, which only the server can look up.
            return "0.0.0.0", name
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect((urlsplit(url).hostname, urlsplit(url).port or 80))  # Sends nothing.
        except OSError:  # A server that is reached by IPv6 alone.
            return "127.0.0.1", "127.0.0.1"
        address: str = probe.getsockname()[0]
    return address, address


def _read_snapshot(snapshot: Document) -> Json:
    if isinstance(snapshot, dict):
        return snapshot
    try:
        document: Json = json.loads(_read(snapshot))
    except ValueError as error:
        raise SandboxError(f"the snapshot {snapshot} is not valid JSON: {error}") from None
    return document


def _read(file: str | os.PathLike[str]) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise SandboxError(f"cannot read {file}: {error.strerror}") from None
