"""A world has the shipped registry until its user puts another, which holds from then on."""

import json
import re
import tomllib
from collections.abc import Mapping
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, Final

from sandbox.assets import asset_folder
from sandbox.caiso.registry.model import Registry
from sandbox.errors import SandboxError
from sandbox.world import documents
from sandbox.world.clock import LATEST
from sandbox.world.settings import validated
from sandbox.world.turn import Turn

_KEY: Final = "caiso"
_SURROUNDINGS: Final = ("nodes", "buses", "lines", "background")


def registry_of(turn: Turn, before: datetime = LATEST) -> Registry:
    stored = documents.get(turn, documents.REGISTRY, _KEY, before=before)
    return _shipped() if stored is None else _parsed(json.dumps(stored.body))


def coordinators(turn: Turn) -> list[str]:
    return [coordinator.name for coordinator in registry_of(turn).coordinators]


def put_registry(turn: Turn, document: Mapping[str, Any]) -> Registry:
    """Lays entries over the present ones by name. With `format`, it replaces them instead."""
    present = registry_of(turn).model_dump(mode="json")
    if "format" in document:
        whole = {section: present[section] for section in _SURROUNDINGS} | dict(document)
    else:
        whole = present | {
            section: _laid_over(section, present.get(section), entries)
            for section, entries in document.items()
        }
    try:
        registry = validated(Registry, whole)
    except SandboxError as error:
        raise SandboxError(_with_names(str(error), whole)) from None
    if shared := [
        each.name for each in registry.coordinators if each.name in turn.registry.participants
    ]:
        raise SandboxError(f"the coordinator {shared[0]} has the name of an ERCOT participant")
    if shared := sorted(registry.points.keys() & turn.registry.points.keys()):
        raise SandboxError(f"the node {shared[0]} has the name of an ERCOT settlement point")
    documents.put(turn, documents.REGISTRY, _KEY, registry.model_dump(mode="json"))
    return registry


def _laid_over(section: str, present: list[dict[str, Any]] | None, entries: object) -> object:
    if present is None or not isinstance(entries, list):
        return entries  # The model names what is wrong.
    given: dict[str, dict[str, Any]] = {}
    for index, entry in enumerate(entries):
        if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
            raise SandboxError(f"{section}.{index} must be an object with a name")
        if given.setdefault(entry["name"], entry) is not entry:
            raise SandboxError(f"{entry['name']} is in {section} more than once")
    kept = [entry | given.pop(entry["name"], {}) for entry in present]
    return [*kept, *given.values()]


def _with_names(causes: str, whole: Mapping[str, Any]) -> str:
    """A position in the merged registry is not one in the user's document, so name the entry."""

    def named(place: re.Match[str]) -> str:
        try:
            return f"{place[1]}.{whole[place[1]][int(place[2])]['name']}"
        except (LookupError, TypeError):
            return place[0]

    return re.sub(r"(?:^|(?<=; ))([a-z]+)\.(\d{1,9})\b", named, causes)


@cache
def _shipped() -> Registry:
    text = (asset_folder("fixtures") / "caiso" / "default.toml").read_text(encoding="utf-8")
    return Registry.model_validate(tomllib.loads(text))


@lru_cache(maxsize=8)
def _parsed(document: str) -> Registry:
    return Registry.model_validate_json(document)
