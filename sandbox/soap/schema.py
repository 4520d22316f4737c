"""Validates against an XSD, and says in plain words what is wrong and where."""

import re
import threading
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Final

from lxml import etree

from sandbox.findings import Finding
from sandbox.soap.xml import (
    Element,
    children,
    local_name,
    namespace_of,
    parse,
    source_line,
    text_of,
)

MAX_FINDINGS: Final = 100

_XS: Final = "{http://www.w3.org/2001/XMLSchema}"
_COMPILING: Final = threading.Lock()

# Up to this many elements, even an error in each of them is reported quickly.
_LARGE: Final = 8_000
_SMALL: Final = 60
_HAS_DESCENDANTS: Final = {n: etree.XPath(f"boolean(descendant::*[{n}])") for n in (_SMALL, _LARGE)}
_HAS_MANY_ATTRIBUTES: Final = etree.XPath(f"count(descendant-or-self::*/@*) > {_LARGE}")
# Steps of the golden ratio spread evenly, and do not fall into step with a repeating pattern.
_SAMPLE_SPOTS: Final = [step * 0.6180339887 % 1 for step in range(1, 9)]
_STREAM_CHUNK: Final = 16_384
_LONGEST_QUOTE: Final = 80

_ERROR: Final = re.compile(
    r"Element '(?P<element>[^']*)'(?:, attribute '(?P<attribute>[^']*)')?: (?P<problem>.*)",
    re.DOTALL,
)
_FACET: Final = "': [facet '"
_PATH_STEP: Final = re.compile(r"([^\[]+)(?:\[(\d+)\])?")
_EXPECTED: Final = re.compile(r"Expected is (?:one of )?\( (.*) \)")
_NAMESPACE: Final = re.compile(r"\{[^{}\s]*\}")
_QUOTED: Final = re.compile(r"'([^']*)'")


@dataclass(frozen=True, slots=True)
class ValueForm:
    """How the values of a simple type are written: a noun phrase, and advice."""

    description: str
    hint: str


@dataclass(frozen=True, slots=True)
class _Child:
    """A child element as its parent's type declares it."""

    type_name: str
    required: bool
    most: int | None
    in_choice: bool


_BUILT_IN_FORMS: Final = {
    "dateTime": ValueForm(
        "a date and time",
        "Write it like 2026-06-05T14:00:00-05:00: with a T, with seconds, and with a colon in "
        "the offset.",
    ),
    "date": ValueForm("a date", "Write it like 2026-06-05, with no time."),
    "decimal": ValueForm(
        "a decimal number", "Write it like 1250.5: no exponent, unit or thousands separator."
    ),
    "float": ValueForm("a number", "Write it like 12.5, with no unit."),
    "boolean": ValueForm("true or false", "Write true, false, 1 or 0, in lower case."),
}


class Schema:
    """One XSD with its includes. It compiles on first use, and any thread may use it."""

    def __init__(self, path: Path, forms: Mapping[str, ValueForm] | None = None) -> None:
        """`forms` describes the schema's own simple types, by their local names."""
        self._path = path
        self._forms = {**_BUILT_IN_FORMS, **(forms or {})}
        # A validator keeps the errors of its last run, so each caller borrows one of its own.
        self._idle: list[etree.XMLSchema] = []

    @cached_property
    def outline(self) -> "Outline":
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
        explainer = _Explainer(self.outline, self._forms, element)
        return [explainer.explain(path, message) for path, message in errors]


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

    def children_of(self, type_name: str) -> dict[str, _Child]:
        definition = self._types.get(type_name)
        if definition is None:
            return {}
        extension = definition.find(f".//{_XS}extension")
        found = {} if extension is None else self.children_of(_unprefixed(extension.get("base")))
        for node in definition.iterdescendants(f"{_XS}element"):
            choice = next(node.iterancestors()).tag == f"{_XS}choice"
            name = node.get("name") or _unprefixed(node.get("ref"))
            most = node.get("maxOccurs", "1")
            found[name] = _Child(
                type_name=_unprefixed(node.get("type")) or self.roots[name],
                required=node.get("minOccurs") != "0" and not choice,
                most=None if most == "unbounded" else int(most),
                in_choice=choice,
            )
        return found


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


class _Explainer:
    """Turns the errors of one validation into findings."""

    def __init__(self, outline: Outline, forms: Mapping[str, ValueForm], root: Element) -> None:
        self._outline = outline
        self._forms = forms
        self._root = root
        self._siblings: dict[tuple[Element, str], list[Element]] = {}

    def explain(self, path: str, message: str) -> Finding:
        trail = self._follow(path)
        parts = _ERROR.match(message)
        if parts is None or parts["element"] != trail[-1].tag:
            finding = _finding(_plain(message))
        elif parts["attribute"]:
            finding = _bad_attribute(trail[-1], parts["attribute"], parts["problem"])
        else:
            finding = self._bad_element(trail, parts["problem"])
        return replace(finding, line=source_line(trail[-1]))

    def _follow(self, path: str) -> list[Element]:
        """The elements along one of libxml2's paths, from the validated root down."""
        trail = [self._root]
        for step in path.split("/")[2:]:
            parts = _PATH_STEP.fullmatch(step)
            if parts is None:
                break
            key = (trail[-1], parts[1])
            if key not in self._siblings:
                self._siblings[key] = _named_children(*key)
            index = int(parts[2] or 1) - 1
            if index >= len(self._siblings[key]):
                break
            trail.append(self._siblings[key][index])
        return trail

    def _type_of(self, trail: list[Element]) -> str:
        type_name = self._outline.roots.get(local_name(trail[0]), "")
        for element in trail[1:]:
            child = self._outline.children_of(type_name).get(local_name(element))
            type_name = child.type_name if child else ""
        return type_name

    def _bad_element(self, trail: list[Element], problem: str) -> Finding:
        element = trail[-1]
        name = local_name(element)
        if problem.startswith("No matching global declaration"):
            return self._bad_root(element)
        if problem.startswith(("This element is not expected", "No matching global element")):
            return self._unexpected(trail, problem)
        if problem.startswith("Missing child"):
            declared = self._outline.children_of(self._type_of(trail))
            expected = _expected(problem)
            needed = _first_missing(element, declared) or " or ".join(
                [child for child in expected if child in declared and declared[child].in_choice]
                or expected
                or ["a child element"]
            )
            return _finding(f"{name} lacks {needed}", _order_hint(name, declared) or "Add one.")
        if "not 'nillable'" in problem:
            return _finding(f"{name} cannot have xsi:nil", "Leave the element out instead.")
        if problem.startswith("Character content other than whitespace"):
            value = _shortened(text_of(element).strip())
            message = f"{name} holds the text '{value}', but takes only elements"
            hint = "Remove the text. If it is escaped XML or CDATA, send it as elements."
            return _finding(message, hint, value)
        if problem.startswith("Element content is not allowed"):
            message = f"{name} holds elements, but takes only text"
            return _finding(message, f"Put the value directly inside {name}.")
        if problem.startswith(("[facet", "'")):
            return _bad_value(element, problem, self._forms.get(self._type_of(trail)))
        return _finding(f"{name}: {_plain(problem)}")

    def _bad_root(self, element: Element) -> Finding:
        name = local_name(element)
        if name in self._outline.roots:
            return wrong_namespace(element, self._outline.namespace)
        known = sorted(self._outline.roots)
        hint = _spelling_hint(name, known) or f"Use one of: {', '.join(known)}."
        name = _shortened(name)
        return _finding(f"{name} is not an element that can stand alone", hint, name)

    def _unexpected(self, trail: list[Element], problem: str) -> Finding:
        element = trail[-1]
        name, parent = local_name(element), local_name(trail[max(len(trail) - 2, 0)])
        declared = self._outline.children_of(self._type_of(trail[:-1] or trail))
        order = _order_hint(parent, declared)
        if name not in declared:
            hint = _spelling_hint(name, list(declared)) or order or "Remove it."
            if "##other" in problem and namespace_of(element) in ("", self._outline.namespace):
                hint += " A payload or an extension needs a namespace of its own."
            name = _shortened(name)
            return _finding(f"{name} is not allowed in {parent}", hint, name)
        if namespace_of(element) != self._outline.namespace:
            return wrong_namespace(element, self._outline.namespace)

        earlier = [local_name(e) for e in element.itersiblings(etree.Element, preceding=True)]
        most = declared[name].most
        if most is not None and earlier.count(name) >= most:
            count = str(len(trail[-2].findall(str(element.tag))))
            message = f"{parent} has {count} {name} elements, but takes at most {most}"
            return _finding(message, f"Send no more than {most}.", count, str(most))
        names = list(declared)
        previous = earlier[0] if earlier else None
        if previous and previous not in declared:
            return _finding(f"{name} cannot follow {previous} in {parent}", order, name)
        if previous and declared[name].in_choice and declared[previous].in_choice:
            message = f"{parent} cannot hold both {previous} and {name}"
            return _finding(message, f"Send each kind in a separate {parent}.", name)
        if previous and names.index(previous) > names.index(name):
            return _finding(f"{name} must come before {previous} in {parent}", order, name)
        skipped = [n for n in names[: names.index(name)] if declared[n].required]
        needed = next((n for n in skipped if n not in earlier), " or ".join(_expected(problem)))
        return _finding(f"{parent} needs {needed} before {name}", order, name)


def wrong_namespace(element: Element, namespace: str) -> Finding:
    actual = namespace_of(element)
    where = f"the namespace {_shortened(actual, 200)}" if actual else "no namespace"
    message = f"{local_name(element)} is in {where}, but belongs in {namespace}"
    hint = f'Declare xmlns="{namespace}", or give it and its children a prefix bound to that.'
    return Finding("schema", message, hint, source_line(element), value=actual, limit=namespace)


def _bad_value(element: Element, problem: str, form: ValueForm | None) -> Finding:
    text = text_of(element)
    name, value = local_name(element), _shortened(text)
    subject = f"{name} is '{value}'" if text else f"{name} is empty"
    hint = form.hint if form else ""
    if problem.startswith("[facet 'enumeration']"):
        if not problem.endswith("'}."):  # libxml2 cuts a very long message short.
            return _finding(f"{subject}, which is not a known code", "Use a listed code.", value)
        codes = _QUOTED.findall(problem.rpartition("of the set")[2])
        limit = ", ".join(codes)
        meant = next((code for code in codes if code.lower() == text.strip().lower()), None)
        hint = f"Write exactly '{meant}': letter case and spaces count." if meant else hint
        message = f"{subject}, which is not one of {limit}"
        return _finding(message, hint or f"Use one of: {limit}.", value, limit)
    if problem.startswith(("[facet 'maxLength']", "[facet 'minLength']")):
        limit = _QUOTED.findall(problem)[-1]
        bound = "at most" if problem.startswith("[facet 'max") else "at least"
        message = f"{subject}, of length {len(text)}, but takes {bound} {limit} characters"
        return _finding(message, hint, value, limit)
    if form is None:
        return _finding(f"{name}: {_plain(problem)}", "", value)
    if not text.strip():
        hint = f"Give it a value, or leave it out if it is optional. {hint}"
    elif text != text.strip():
        hint = f"Remove the white space around it. {hint}"
    return _finding(f"{subject}, which is not {form.description}", hint, value, form.description)


def _bad_attribute(element: Element, attribute: str, problem: str) -> Finding:
    name, short = local_name(element), _shortened(_NAMESPACE.sub("", attribute))
    value = _shortened(element.get(attribute, ""))
    if "is not allowed" in problem:
        return _finding(f"{name} takes no attribute {short}", "Remove the attribute.", value)
    hint = "Leave out xsi:type." if short == "type" else ""
    message = f"{name}, attribute {short}: {_plain(problem)}"
    return _finding(message, hint, value)


def _finding(
    message: str, hint: str = "", value: str | None = None, limit: str | None = None
) -> Finding:
    return Finding("schema", message, hint, value=value, limit=limit)


def _order_hint(parent: str, declared: Mapping[str, _Child]) -> str:
    """The children in order, with the alternatives of a choice joined by a bar."""
    listing, after_choice = "", False
    for name, child in declared.items():
        listing += (" | " if child.in_choice and after_choice else ", ") + name
        after_choice = child.in_choice
    return f"{parent} takes, in this order: {listing[2:]}." if listing else ""


def _spelling_hint(name: str, known: list[str]) -> str:
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    if name.lower() in by_lower_case:
        return f"Write {by_lower_case[name.lower()]}: letter case counts."
    close = get_close_matches(name, known, n=1, cutoff=0.85)
    return f"Did you mean {close[0]}?" if close else ""


def _first_missing(element: Element, declared: Mapping[str, _Child]) -> str:
    present = {local_name(child) for child in children(element)}
    return next((n for n, child in declared.items() if child.required and n not in present), "")


def _expected(problem: str) -> list[str]:
    listing = _EXPECTED.search(problem)
    names = _NAMESPACE.sub("", listing[1]).split(", ") if listing else []
    return [name for name in names if not name.endswith("*")]


def _named_children(parent: Element, step: str) -> list[Element]:
    """The children that a step of a libxml2 path counts; `*` is for a default namespace."""
    if step == "*":
        return children(parent)
    prefix, _, name = step.rpartition(":")
    if not prefix:
        return list(parent.iterchildren(f"{{}}{name}"))
    return [child for child in parent.iterchildren(f"{{*}}{name}") if child.prefix == prefix]


def _unprefixed(name: str | None) -> str:
    return (name or "").rpartition(":")[2]


def _plain(message: str) -> str:
    """libxml2's own words, for an error that has no better ones here."""
    return _shortened(_NAMESPACE.sub("", message), 300)


def _shortened(text: str, length: int = _LONGEST_QUOTE) -> str:
    return text if len(text) <= length else text[:length] + "..."
