"""Takes a request's payload as a valid document, and refuses what breaks a rule."""

from collections.abc import Callable
from datetime import datetime
from typing import Final

from sandbox.ercot import leniency, payloads
from sandbox.ercot.edition import Edition
from sandbox.ercot.messages import BAD_PAYLOAD, INVALID_REQUEST, Call, Refusal
from sandbox.ercot.namespaces import EWS, IN_EWS
from sandbox.ercot.schemas import schema_findings
from sandbox.ercot.times import read_time
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line, text_of
from sandbox.world.clock import EARLIEST, LATEST

_PREFIXES: Final = {"": EWS}

# Makes a printed sample's spelling valid, and says what it did.
Mend = Callable[[Element], list[Finding]]


def payload(
    call: Call, root: str, *, mend: Mend | None = None, edition: Edition | None = None
) -> Element:
    """Call it before the turn has written anything."""
    with call.turn.suspended(payloads.size_at_most(call.request, call.size)):
        document = payloads.unpack(call.request, call.size)
        return checked(call, document, root, mend=mend, edition=edition)


def checked(
    call: Call,
    document: Element,
    root: str,
    *,
    mend: Mend | None = None,
    edition: Edition | None = None,
) -> Element:
    if call.turn.settings.lenient:
        call.findings += leniency.mend_payload(document)
        call.findings += mend(document) if mend else []
    if document.tag != IN_EWS + root:
        found = f"{local_name(document)} in {namespace_of(document) or 'no namespace'}"
        message = f"The payload is {found}; it must be {root} in {EWS}"
        hint = f'Write <{root} xmlns="{EWS}">.'
        raise Refusal(BAD_PAYLOAD, Finding("payload.root", message, hint, source_line(document)))
    if findings := schema_findings(document, edition or call.edition):
        raise Refusal(BAD_PAYLOAD, *findings)
    return document


def each(parent: Element, path: str) -> list[Element]:
    return parent.findall(path, _PREFIXES)


def text(parent: Element, path: str) -> str | None:
    found = parent.find(path, _PREFIXES)
    return None if found is None else text_of(found)


def texts(parent: Element) -> dict[str, str]:
    """Of the children that hold no others."""
    return {local_name(child): text_of(child) for child in children(parent) if not children(child)}


def moment(element: Element) -> datetime:
    """The schema lets 24:00 and any year through."""
    read = read_time(text_of(element))
    if read is None or not EARLIEST <= read < LATEST:
        cause = (
            f"{local_name(element)} is {text_of(element).strip()[:60]!r}; it must lie in the years "
            f"{EARLIEST.year} to {LATEST.year - 1}, and not be written with 24:00"
        )
        raise refusal("desk.time", cause, "Write it as 2026-03-02T08:00:00-06:00.", element)
    return read


def refusal(rule: str, cause: str, hint: str, at: Element, code: str = INVALID_REQUEST) -> Refusal:
    return Refusal(f"{code}: {cause}", Finding(rule, cause, hint, source_line(at)))


def warn(call: Call, rule: str, message: str, hint: str, at: Element) -> None:
    call.findings.append(Finding(rule, message, hint, source_line(at), "warning"))
