"""Reads registries from shipped fixtures, users' files and request bodies."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Final
from unicodedata import normalize

from sandbox.assets import asset_folder
from sandbox.safe_json import read_json
from sandbox.world import sheets
from sandbox.world.registry.errors import Problems, RegistryError, shown
from sandbox.world.registry.model import Registry
from sandbox.world.registry.overlay import lay_over
from sandbox.world.registry.spreadsheet import read_spreadsheet

_FORMATS: Final = {
    "json": "JSON",
    "toml": "TOML",
    "csv": "CSV",
    "tsv": "CSV",
    "tab-separated-values": "CSV",
}


@dataclass(frozen=True)
class Fixture:
    registry: Registry
    settings: dict[str, object]
    """Settings of the world, as the file gives them."""
    listeners: dict[str, dict[str, str]]
    """By participant, as the file gives them."""


@cache
def shipped_fixtures() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in asset_folder("fixtures").glob("*.toml")))


def load_fixture(name_or_path: str) -> Fixture:
    """A shipped fixture, or a file laid over `default`."""
    if name_or_path in shipped_fixtures():
        return Fixture(_shipped(name_or_path), {}, {})
    path = Path(name_or_path)
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise RegistryError(
            f"{name_or_path}: cannot be read ({getattr(error, 'strerror', error)}), and is not "
            f"a shipped fixture ({', '.join(shipped_fixtures())})"
        ) from None
    problems = Problems(name_or_path)
    document = _parse(data, name_or_path, path.suffix[1:], problems)
    settings, listeners = document.pop("settings", {}), document.pop("listeners", {})
    if not isinstance(settings, dict):
        problems.add("", "settings", "must be a table")
    if not isinstance(listeners, dict) or not all(isinstance(v, dict) for v in listeners.values()):
        problems.add("", "listeners", "must hold a table for each participant")
    registry = lay_over(_shipped("default"), document, source=name_or_path, problems=problems)
    return Fixture(registry, settings, listeners)


def read_registry(data: bytes, *, source: str, media_type: str | None, base: Registry) -> Registry:
    """A document in TOML, JSON or CSV, laid over `base`. Reads no file."""
    subtype = re.split(r"[/+]", (media_type or "").partition(";")[0].strip())[-1]
    problems = Problems(source)
    document = _parse(data, source, subtype.lower().removeprefix("x-"), problems)
    for key in ("settings", "listeners"):
        if document.pop(key, None) is not None:
            problems.add("", key, "belongs in a --fixture file; the registry does not hold it")
    return lay_over(base, document, source=source, problems=problems)


@cache
def _shipped(name: str) -> Registry:
    text = (asset_folder("fixtures") / f"{name}.toml").read_text(encoding="utf-8")
    return lay_over(None, tomllib.loads(text), source=name)


def _parse(data: bytes, source: str, declared: str, problems: Problems) -> dict[str, Any]:
    try:
        text = sheets.decode(data)
    except ValueError as error:
        raise RegistryError(f"{source}: {error}") from None
    if not text.strip():
        raise RegistryError(f"{source}: is empty")
    text = text.replace("\xa0", " ")  # Pasted from a web page; no name may hold either.
    form = _FORMATS.get(declared.lower()) or _sniff(text)
    if form == "CSV":
        return read_spreadsheet(normalize("NFC", text), source, problems)
    try:
        if form == "TOML":
            return tomllib.loads(text)
        document = read_json(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise RegistryError(f"{source}: is nested too deeply") from None
    except ValueError as error:
        raise RegistryError(f"{source}: is not valid {form}: {error}") from None
    if isinstance(document, list):
        return {"resources": document}
    if not isinstance(document, dict):
        raise RegistryError(f"{source}: must be an object, or a list of resources")
    return document


def _sniff(text: str) -> str:
    lines = (line.strip() for line in text.split("\n"))
    first = next((line for line in lines if line and not line.startswith("#")), "")
    if re.match(r"""\[\[|\[ *[A-Za-z][\w."' -]*\] *(#|$)|(?!(?i:sep)=)[\w."-]+ *=""", first):
        return "TOML"
    return "JSON" if first.startswith(("{", "[", "//", "/*")) else "CSV"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {shown(key)} appears twice in one object")
        table[key] = value
    return table
