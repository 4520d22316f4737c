"""Checklists as users write them, and the steps that one of them asks of a QSE."""

import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from importlib.resources import files
from typing import Annotated, Any, Final, Literal

from pydantic import Field, StringConstraints

from sandbox.ercot.catalogue import OPERATIONS, SYNONYMS
from sandbox.ercot.edition import Edition
from sandbox.ercot.gateway.witness import BIDS, PARAMETERS, SUBMITTING
from sandbox.ercot.products import PRODUCTS
from sandbox.errors import SandboxError
from sandbox.world.registry import Resource, ResourceKind
from sandbox.world.settings import StrictModel, validated

FORMAT: Final = 1

# For each check, the fields that it needs, and those that it may have.
_FIELDS: Final[dict[str, tuple[tuple[str, ...], tuple[str, ...]]]] = {
    "request": (("verb", "noun"), ()),
    "submit": (("product",), ("each",)),
    "update": ((), ("product",)),
    "query": ((), ("product",)),
    "cancel": ((), ("product",)),
    "parameters": ((), ("each",)),
    "listener": ((), ()),
    "test_notification": ((), ()),
    "backup": ((), ()),
    "long_day": ((), ("product",)),
}
_KINDS: Final = {
    "generator": [kind for kind in ResourceKind if kind.is_generator],
    **{kind.value: [kind] for kind in ResourceKind},
}
_MOST_PROBLEMS: Final = 10

_Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class _WrittenStep(StrictModel):
    name: _Name
    check: _Name
    product: _Name | None = None
    verb: _Name | None = None
    noun: _Name | None = None
    each: list[_Name] | None = Field(default=None, min_length=1, max_length=len(_KINDS))
    editions: list[Literal["nodal", "rtcb"]] = Field(default=["nodal", "rtcb"], min_length=1)


class _WrittenChecklist(StrictModel):
    format: int = FORMAT
    title: _Name = "Checklist"
    steps: list[dict[str, Any]] = Field(min_length=1, max_length=500)


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    check: str
    product: str | None = None
    verb: str | None = None
    noun: str | None = None
    # One of these will do. None if the step does not go by resources.
    resources: list[str] | None = None


@dataclass(frozen=True, slots=True)
class Checklist:
    title: str
    steps: list[_WrittenStep]

    def steps_for(self, resources: list[Resource], edition: Edition) -> list[Step]:
        steps = [step for each in self.steps for step in _needed(each, resources, edition)]
        for name, count in Counter(step.name for step in steps).items():
            if count > 1:
                raise SandboxError(f"{count} steps are named {name!r}; each needs its own name")
        return steps


def shipped_text() -> str:
    return (files(__package__) / "checklists" / "ercot.toml").read_text(encoding="utf-8")


def read_checklist(given: str | Mapping[str, Any], source: str = "checklist") -> Checklist:
    """From the text of a TOML file, or the same as a JSON object. Reads no file."""
    try:
        document = _parsed(given) if isinstance(given, str) else given
        if isinstance(version := document.get("format"), int) and version != FORMAT:
            raise SandboxError(f"it has format {version}; this iso-sandbox reads format {FORMAT}")
        written = validated(_WrittenChecklist, document)
    except SandboxError as error:
        raise SandboxError(f"{source}: {error}") from None
    steps, problems = [], []
    for number, table in enumerate(written.steps, 1):
        try:
            steps.append(_checked(validated(_WrittenStep, table)))
        except SandboxError as error:
            name = f" ({table['name'][:50]})" if isinstance(table.get("name"), str) else ""
            problems.append(f"step {number}{name}: {error}")
    if problems:
        raise SandboxError(f"{source}: {'; '.join(problems[:_MOST_PROBLEMS])}")
    return Checklist(written.title, steps)


def _parsed(text: str) -> dict[str, Any]:
    # An editor's byte order mark, and the spaces of text that was pasted from a web page.
    text = text.lstrip("\ufeff").replace("\xa0", " ")
    if not text.strip():
        raise SandboxError("it is empty")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise SandboxError("it is nested too deeply") from None
    except ValueError as error:
        hint = "; use straight quotes" if set(text) & set("\u201c\u201d\u2018\u2019") else ""
        hint += "; remove the Markdown fence" if text.lstrip().startswith("```") else ""
        raise SandboxError(f"it is not valid TOML: {error}{hint}") from None


def _checked(step: _WrittenStep) -> _WrittenStep:
    _among("check", step.check, list(_FIELDS))
    needed, optional = _FIELDS[step.check]
    for name in ("product", "verb", "noun", "each"):
        if getattr(step, name) is None and name in needed:
            raise SandboxError(f"the check {step.check} needs {name}")
        if getattr(step, name) is not None and name not in needed + optional:
            raise SandboxError(f"the check {step.check} takes no {name}")
    for kind in step.each or ():
        _among("each", kind, list(_KINDS))
    if step.product is not None:
        _among("product", step.product, list(PRODUCTS))
        product = PRODUCTS[step.product]
        if step.each and "resource" not in product.key:
            raise SandboxError(f"{step.product} names no resource, so each does not apply")
        if step.check == "cancel" and not product.cancellable:
            raise SandboxError(f"{step.product} cannot be cancelled")
    if step.noun is not None and step.verb is not None:
        _among("noun", step.noun, sorted({noun for _, noun in OPERATIONS}))
        verbs = [verb for verb, noun in OPERATIONS if noun == step.noun]
        _among("verb", SYNONYMS.get(step.verb, step.verb), verbs)
        if step.noun == BIDS or (step.noun == PARAMETERS and step.verb in SUBMITTING):
            raise SandboxError(
                f"ReplyCode OK does not show that {step.verb} {step.noun} has worked; "
                "use the check submit, update, query, cancel or parameters"
            )
    return step


def _among(field: str, value: str, known: list[str]) -> None:
    if value not in known:
        by_lower = {each.lower(): each for each in known}
        close = get_close_matches(value.lower(), by_lower, n=1, cutoff=0.75)
        way = f"did you mean {by_lower[close[0]]}?" if close else f"use one of {', '.join(known)}"
        raise SandboxError(f"{field} is {value!r}; {way}")


def _needed(step: _WrittenStep, resources: list[Resource], edition: Edition) -> Iterator[Step]:
    verb = step.verb and SYNONYMS.get(step.verb, step.verb)
    editions = [step.editions, *([PRODUCTS[step.product].editions] if step.product else [])]
    editions += [OPERATIONS[verb, step.noun].editions] if verb and step.noun else []
    if not all(edition in each for each in editions):
        return
    if step.each is None:
        yield Step(step.name, step.check, step.product, verb, step.noun)
    if step.product == "ASOffer":
        resources = [each for each in resources if each.services]
    for kind in dict.fromkeys(step.each or ()):
        if names := [each.name for each in resources if each.kind in _KINDS[kind]]:
            name = f"{step.name}: {kind.replace('_', ' ')}"
            yield Step(name, step.check, step.product, resources=names)
