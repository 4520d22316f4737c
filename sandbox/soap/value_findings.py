"""Words what is wrong with the value of an element or an attribute."""

import re
from dataclasses import dataclass
from typing import Final

from sandbox.findings import Finding
from sandbox.soap.xml import (
    Element,
    local_name,
    text_of,
)

_LONGEST_QUOTE: Final = 80

NAMESPACE: Final = re.compile(r"\{[^{}\s]*\}")
_QUOTED: Final = re.compile(r"'([^']*)'")


@dataclass(frozen=True, slots=True)
class ValueForm:
    """How the values of a simple type are written: a noun phrase, and advice."""

    description: str
    hint: str


BUILT_IN_FORMS: Final = {
    "dateTime": ValueForm(
        "a date and time",
        "Write it like 2026-06-05T14:00:00-05:00: with a T, with seconds, and with a colon in "
        "the offset.",
    ),
    "date": ValueForm("a date", "Write it like 2026-06-05, with no time."),
    "decimal": ValueForm(
        "a decimal number", "Write it like 1250.5: no exponent, unit or thousands separator."
    ),
    "integer": ValueForm("a whole number", "Write it like 7, with no point."),
    "float": ValueForm("a number", "Write it like 12.5, with no unit."),
    "boolean": ValueForm("true or false", "Write true, false, 1 or 0, in lower case."),
}


def bad_value(element: Element, problem: str, form: ValueForm | None) -> Finding:
    text = text_of(element)
    name, value = local_name(element), shortened(text)
    subject = f"{name} is '{value}'" if text else f"{name} is empty"
    hint = form.hint if form else ""
    if problem.startswith("[facet 'enumeration']"):
        if not problem.endswith("'}."):  # libxml2 cuts a very long message short.
            return schema_finding(
                f"{subject}, which is not a known code", "Use a listed code.", value
            )
        codes = _QUOTED.findall(problem.rpartition("of the set")[2])
        limit = ", ".join(codes)
        meant = next((code for code in codes if code.lower() == text.strip().lower()), None)
        hint = f"Write exactly '{meant}': letter case and spaces count." if meant else hint
        message = f"{subject}, which is not one of {limit}"
        return schema_finding(message, hint or f"Use one of: {limit}.", value, limit)
    if problem.startswith(("[facet 'maxLength']", "[facet 'minLength']")):
        limit = _QUOTED.findall(problem)[-1]
        bound = "at most" if problem.startswith("[facet 'max") else "at least"
        message = f"{subject}, of length {len(text)}, but takes {bound} {limit} characters"
        return schema_finding(message, hint, value, limit)
    if form is None:
        return schema_finding(f"{name}: {plain(problem)}", "", value)
    if not text.strip():
        hint = f"Give it a value, or leave it out if it is optional. {hint}"
    elif text != text.strip():
        hint = f"Remove the white space around it. {hint}"
    return schema_finding(
        f"{subject}, which is not {form.description}", hint, value, form.description
    )


def bad_attribute(element: Element, attribute: str, problem: str) -> Finding:
    name, short = local_name(element), shortened(NAMESPACE.sub("", attribute))
    value = shortened(element.get(attribute, ""))
    if "is not allowed" in problem:
        return schema_finding(f"{name} takes no attribute {short}", "Remove the attribute.", value)
    hint = "Leave out xsi:type." if short == "type" else ""
    message = f"{name}, attribute {short}: {plain(problem)}"
    return schema_finding(message, hint, value)


def schema_finding(
    message: str, hint: str = "", value: str | None = None, limit: str | None = None
) -> Finding:
    return Finding("schema", message, hint, value=value, limit=limit)


def plain(message: str) -> str:
    """libxml2's own words, for an error that has no better ones here."""
    return shortened(NAMESPACE.sub("", message), 300)


def shortened(text: str, length: int = _LONGEST_QUOTE) -> str:
    return text if len(text) <= length else text[:length] + "..."
