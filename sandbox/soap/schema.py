"""Validates against an XSD, quickly even where a large document is full of errors."""

import threading
from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Final

from lxml import etree

from sandbox.findings import Finding
from sandbox.soap.explainer import Explainer
from sandbox.soap.outline import Outline
from sandbox.soap.value_findings import BUILT_IN_FORMS, ValueForm
from sandbox.soap.xml import (
    Element,
)

__all__ = ["MAX_FINDINGS", "Outline", "Schema", "ValueForm"]

MAX_FINDINGS: Final = 100

_COMPILING: Final = threading.Lock()

# Up to this many elements, even an error in each of them is reported quickly.
_LARGE: Final = 8_000
_SMALL: Final = 60
_HAS_DESCENDANTS: Final = {n: etree.XPath(f"boolean(descendant::*[{n}])") for n in (_SMALL, _LARGE)}
_HAS_MANY_ATTRIBUTES: Final = etree.XPath(f"count(descendant-or-self::*/@*) > {_LARGE}")
# Steps of the golden ratio spread evenly, and do not fall into step with a repeating pattern.
_SAMPLE_SPOTS: Final = [step * 0.6180339887 % 1 for step in range(1, 9)]
_STREAM_CHUNK: Final = 16_384
_FACET: Final = "': [facet '"


class Schema:
    """One XSD with its includes. It compiles on first use, and any thread may use it."""

    def __init__(self, path: Path, forms: Mapping[str, ValueForm] | None = None) -> None:
        """`forms` describes the schema's own simple types, by their local names."""
        self._path = path
        self._forms = {**BUILT_IN_FORMS, **(forms or {})}
        # A validator keeps the errors of its last run, so each caller borrows one of its own.
        self._idle: list[etree.XMLSchema] = []

    @cached_property
    def outline(self) -> Outline:
        return Outline(self._path)

    def findings(self, element: Element) -> list[Finding]:
        try:
            validator = self._idle.pop()
        except IndexError:
            with _COMPILING:
                validator = etree.XMLSchema(file=str(self._path))
        try:
            errors = _first_errors(validator, element)
        finally:
            self._idle.append(validator)
        if not errors:
            return []
        explainer = Explainer(self.outline, self._forms, element)
        return [explainer.explain(path, message) for path, message in errors]


def _first_errors(validator: etree.XMLSchema, element: Element) -> list[tuple[str, str]]:
    """The path and text of each error, up to the cap.

    lxml cannot stop early, and counts an element's siblings anew for each error: 50,000 errors
    take many seconds. So where a sample of a large tree fails, only its front is validated.
    """
    large = _HAS_DESCENDANTS[_LARGE](element) or _HAS_MANY_ATTRIBUTES(element)
    if large and not validator.validate(_sample(element)):
        element = _front(validator, element)
    if validator.validate(element):
        return []
    errors: list[tuple[str, str]] = []
    for error in list(validator.error_log.filter_from_errors())[:MAX_FINDINGS]:
        try:
            path = error.path or ""
        except UnicodeDecodeError:  # libxml2 cuts a long name short, even inside a character.
            path = ""
        # A value that breaks two facets is one mistake.
        if not (errors and errors[-1][0] == path and _FACET in error.message):
            errors.append((path, error.message))
    return errors


def _sample(element: Element, spots: int = len(_SAMPLE_SPOTS)) -> Element:
    """A copy with the first child of each name and a few others; valid if the whole is."""
    if not _HAS_DESCENDANTS[_SMALL](element):
        return deepcopy(element)
    nodes = list(element)
    kept = set({nodes[index].tag: index for index in reversed(range(len(nodes)))}.values())
    kept.update(int(spot * len(nodes)) for spot in _SAMPLE_SPOTS[:spots])
    sample = etree.Element(element.tag, dict(element.attrib))
    for index in sorted(kept)[:_SMALL]:
        if isinstance(nodes[index].tag, str):
            sample.append(_sample(nodes[index], spots // 2))
    return sample


class _NoTree:
    def close(self) -> None:
        """A parser target with no other method keeps the parser from building anything."""


def _front(validator: etree.XMLSchema, element: Element) -> Element:
    """As much of the tree as holds more errors than the cap; the tree itself if it has fewer."""
    data = etree.tostring(element, with_tail=False)
    stream = etree.XMLParser(schema=validator, target=_NoTree(), huge_tree=True)  # type: ignore[call-overload]
    for end in range(_STREAM_CHUNK, len(data), _STREAM_CHUNK):
        stream.feed(data[end - _STREAM_CHUNK : end])
        if len(stream.feed_error_log) > MAX_FINDINGS:
            # What the cut itself breaks comes after those errors, and so falls to the cap.
            return etree.fromstring(data[:end], etree.XMLParser(recover=True, huge_tree=True))
    return element
