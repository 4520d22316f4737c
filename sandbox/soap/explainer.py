"""Says in plain words what an error of libxml2's validator means, and where it is."""

import re
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Final

from lxml import etree

from sandbox.findings import Finding
from sandbox.soap.outline import Child, Outline
from sandbox.soap.value_findings import (
    NAMESPACE,
    ValueForm,
    bad_attribute,
    bad_value,
    plain,
    schema_finding,
    shortened,
)
from sandbox.soap.xml import (
    Element,
    children,
    local_name,
    namespace_of,
    source_line,
    text_of,
)

_ERROR: Final = re.compile(
    r"Element '(?P<element>[^']*)'(?:, attribute '(?P<attribute>[^']*)')?: (?P<problem>.*)",
    re.DOTALL,
)
_PATH_STEP: Final = re.compile(r"([^\[]+)(?:\[(\d+)\])?")
_EXPECTED: Final = re.compile(r"Expected is (?:one of )?\( (.*) \)")


class Explainer:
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
            finding = schema_finding(plain(message))
        elif parts["attribute"]:
            finding = bad_attribute(trail[-1], parts["attribute"], parts["problem"])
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
            return schema_finding(
                f"{name} lacks {needed}", _order_hint(name, declared) or "Add one."
            )
        if "not 'nillable'" in problem:
            return schema_finding(f"{name} cannot have xsi:nil", "Leave the element out instead.")
        if problem.startswith("Character content other than whitespace"):
            value = shortened(text_of(element).strip())
            message = f"{name} holds the text '{value}', but takes only elements"
            hint = "Remove the text. If it is escaped XML or CDATA, send it as elements."
            return schema_finding(message, hint, value)
        if problem.startswith("Element content is not allowed"):
            message = f"{name} holds elements, but takes only text"
            return schema_finding(message, f"Put the value directly inside {name}.")
        if problem.startswith(("[facet", "'")):
            return bad_value(element, problem, self._forms.get(self._type_of(trail)))
        return schema_finding(f"{name}: {plain(problem)}")

    def _bad_root(self, element: Element) -> Finding:
        name = local_name(element)
        if name in self._outline.roots:
            return wrong_namespace(element, self._outline.namespace)
        known = sorted(self._outline.roots)
        hint = _spelling_hint(name, known) or f"Use one of: {', '.join(known)}."
        name = shortened(name)
        return schema_finding(f"{name} is not an element that can stand alone", hint, name)

    def _unexpected(self, trail: list[Element], problem: str) -> Finding:
        element = trail[-1]
        name, parent = local_name(element), local_name(trail[max(len(trail) - 2, 0)])
        declared = self._outline.children_of(self._type_of(trail[:-1] or trail))
        order = _order_hint(parent, declared)
        if name not in declared:
            hint = _spelling_hint(name, list(declared)) or order or "Remove it."
            if "##other" in problem and namespace_of(element) in ("", self._outline.namespace):
                hint += " A payload or an extension needs a namespace of its own."
            name = shortened(name)
            return schema_finding(f"{name} is not allowed in {parent}", hint, name)
        if namespace_of(element) != self._outline.namespace:
            return wrong_namespace(element, self._outline.namespace)

        earlier = [local_name(e) for e in element.itersiblings(etree.Element, preceding=True)]
        most = declared[name].most
        if most is not None and earlier.count(name) >= most:
            count = str(len(trail[-2].findall(str(element.tag))))
            message = f"{parent} has {count} {name} elements, but takes at most {most}"
            return schema_finding(message, f"Send no more than {most}.", count, str(most))
        names = list(declared)
        previous = earlier[0] if earlier else None
        if previous and previous not in declared:
            return schema_finding(f"{name} cannot follow {previous} in {parent}", order, name)
        if previous and declared[name].in_choice and declared[previous].in_choice:
            message = f"{parent} cannot hold both {previous} and {name}"
            return schema_finding(message, f"Send each kind in a separate {parent}.", name)
        if previous and names.index(previous) > names.index(name):
            return schema_finding(f"{name} must come before {previous} in {parent}", order, name)
        skipped = [n for n in names[: names.index(name)] if declared[n].required]
        needed = next((n for n in skipped if n not in earlier), " or ".join(_expected(problem)))
        return schema_finding(f"{parent} needs {needed} before {name}", order, name)


def wrong_namespace(element: Element, namespace: str) -> Finding:
    actual = namespace_of(element)
    where = f"the namespace {shortened(actual, 200)}" if actual else "no namespace"
    message = f"{local_name(element)} is in {where}, but belongs in {namespace}"
    hint = f'Declare xmlns="{namespace}", or give it and its children a prefix bound to that.'
    return Finding("schema", message, hint, source_line(element), value=actual, limit=namespace)


def _order_hint(parent: str, declared: Mapping[str, Child]) -> str:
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


def _first_missing(element: Element, declared: Mapping[str, Child]) -> str:
    present = {local_name(child) for child in children(element)}
    return next((n for n, child in declared.items() if child.required and n not in present), "")


def _expected(problem: str) -> list[str]:
    listing = _EXPECTED.search(problem)
    names = NAMESPACE.sub("", listing[1]).split(", ") if listing else []
    return [name for name in names if not name.endswith("*")]


def _named_children(parent: Element, step: str) -> list[Element]:
    """The children that a step of a libxml2 path counts; `*` is for a default namespace."""
    if step == "*":
        return children(parent)
    prefix, _, name = step.rpartition(":")
    if not prefix:
        return list(parent.iterchildren(f"{{}}{name}"))
    return [child for child in parent.iterchildren(f"{{*}}{name}") if child.prefix == prefix]
