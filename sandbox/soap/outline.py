"""What an XSD says of each element's children."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from sandbox.soap.xml import (
    Element,
    children,
    parse,
)

_XS: Final = "{http://www.w3.org/2001/XMLSchema}"


@dataclass(frozen=True, slots=True)
class Child:
    """A child element as its parent's type declares it."""

    type_name: str
    required: bool
    most: int | None
    in_choice: bool


class Outline:
    """Which children an element may have. libxml2 tells at most the ten that may come next."""

    def __init__(self, path: Path) -> None:
        self.roots: dict[str, str] = {}
        self._types: dict[str, Element] = {}
        self._read(path)
        self.namespace = parse(path.read_bytes()).get("targetNamespace", "")

    def _read(self, path: Path) -> None:
        for node in children(parse(path.read_bytes())):
            name = node.get("name", "")
            if node.tag == f"{_XS}include":
                self._read(path.with_name(node.get("schemaLocation", "")))
            elif node.tag == f"{_XS}complexType":
                self._types[name] = node
            elif node.tag == f"{_XS}element" and node.get("type"):
                self.roots[name] = _unprefixed(node.get("type"))
            elif node.tag == f"{_XS}element":
                self.roots[name] = f"type of {name}"
                self._types[f"type of {name}"] = node

    def children_of(self, type_name: str) -> dict[str, Child]:
        definition = self._types.get(type_name)
        if definition is None:
            return {}
        extension = definition.find(f".//{_XS}extension")
        found = {} if extension is None else self.children_of(_unprefixed(extension.get("base")))
        for node in definition.iterdescendants(f"{_XS}element"):
            choice = next(node.iterancestors()).tag == f"{_XS}choice"
            name = node.get("name") or _unprefixed(node.get("ref"))
            most = node.get("maxOccurs", "1")
            found[name] = Child(
                type_name=_unprefixed(node.get("type")) or self.roots[name],
                required=node.get("minOccurs") != "0" and not choice,
                most=None if most == "unbounded" else int(most),
                in_choice=choice,
            )
        return found


def _unprefixed(name: str | None) -> str:
    return (name or "").rpartition(":")[2]
