"""Checks a RequestMessage's own form: root, schema, verb, noun and `Created`."""

from datetime import datetime, timedelta
from difflib import get_close_matches
from typing import Final

from sandbox.ercot import leniency
from sandbox.ercot.catalogue import OPERATIONS, SYNONYMS, Operation
from sandbox.ercot.edition import RTCB_START, Edition
from sandbox.ercot.gateway.inspection import Inspection
from sandbox.ercot.messages import BAD_PAYLOAD, INVALID_REQUEST, NOT_AUTHORIZED, Refusal, Request
from sandbox.ercot.namespaces import IN_MESSAGE, MESSAGE
from sandbox.ercot.schemas import schema_findings
from sandbox.ercot.times import read_time
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line
from sandbox.world.clock import format_moment, real_now

_CREATED_WITHIN: Final = timedelta(hours=24)


def read_request(
    inspection: Inspection, message: Element, edition_setting: str, now: datetime, *, lenient: bool
) -> Request | None:
    """None if it is no RequestMessage at all."""
    if lenient:
        inspection.findings += leniency.mend_message(message)
    if message.tag != IN_MESSAGE + "RequestMessage":
        found = f"{local_name(message)} in {namespace_of(message) or 'no namespace'}"
        text = f"The Body holds {found}; it must hold RequestMessage in {MESSAGE}"
        hint = "Samples in the 2007-05 namespaces are obsolete."
        inspection.fault(Finding("message.namespace", text, hint, source_line(message)))
        return None
    request = Request(message)
    if findings := schema_findings(message, request.edition(edition_setting, now)):
        parts = [] if request.payload is None else children(request.payload)
        misplaced = any(part.tag in (IN_MESSAGE + "BidSet", "BidSet") for part in parts)
        inspection.object(Refusal(BAD_PAYLOAD if misplaced else INVALID_REQUEST, *findings))
    return request


def operation_for(inspection: Inspection, request: Request) -> Operation | None:
    verb, noun = SYNONYMS.get(request.verb, request.verb), request.noun
    if operation := OPERATIONS.get((verb, noun)):
        return operation
    if verbs := [known for known, of in OPERATIONS if of == noun]:
        message = f"The verb {verb[:50]!r} does not go with the noun {noun}"
        finding = Finding(
            "message.verb", message, f"Use {' or '.join(verbs)}.", request.line_of("Verb")
        )
    else:
        nouns = sorted({known for _, known in OPERATIONS})
        close = get_close_matches(noun[:50], nouns, n=1, cutoff=0.8)
        hint = f"Did you mean {close[0]}?" if close else f"The sandbox serves {', '.join(nouns)}."
        message = f"The noun {noun[:50]!r} is unknown, or not emulated"
        finding = Finding("message.noun", message, hint, request.line_of("Noun"))
    inspection.object(Refusal(INVALID_REQUEST, finding))
    return None


def check_edition(
    inspection: Inspection, request: Request, operation: Operation, edition: Edition
) -> None:
    if edition not in operation.editions:
        cause = f"{request.verb} {request.noun} is not in the {edition} edition"
        hint = (
            f"ERCOT has it only {'before' if edition == 'rtcb' else 'from'} trading date "
            f"{RTCB_START}. The setting `edition` forces either."
        )
        finding = Finding("message.edition", cause, hint, request.line_of("Noun"))
        inspection.object(Refusal(f"{INVALID_REQUEST}: {cause}", finding))


def check_role(inspection: Inspection, request: Request, operation: Operation, role: str) -> None:
    if operation.roles is not None and role not in operation.roles:
        cause = f"{request.verb} {request.noun} is not open to a participant whose role is {role}"
        hint = f"It is for the role {' or '.join(operation.roles)}."
        finding = Finding("message.role", cause, hint, request.line_of("Source"))
        inspection.object(Refusal(NOT_AUTHORIZED, finding))


def read_created(inspection: Inspection, request: Request, *, lenient: bool) -> datetime | None:
    """The XSD lets any text through as `Created`, and an empty nonce."""
    text, line = request.header("Created"), request.line_of("Created")
    if (nonce := request.header("Nonce")) is not None and not nonce.strip():
        finding = Finding("message.nonce", "Nonce is empty", "Send a new UUID each time.", line)
        inspection.object(Refusal(INVALID_REQUEST, finding))
    if text is None:
        return None
    created = read_time(text)
    hint = "Write it as 2026-03-02T08:00:00-06:00."
    if created is None and lenient and (created := read_time(text.strip().replace(" ", "T", 1))):
        inspection.warn(
            leniency.excused("created", "Created has a space in place of T", hint, line)
        )
    if created is None:
        message = f"Created is {text[:60]!r}; it must be an ISO 8601 date and time"
        finding = Finding("message.created", message, hint, line, value=text[:60])
        inspection.object(Refusal(INVALID_REQUEST, finding))
    return created


def check_fresh(inspection: Inspection, request: Request, created: datetime, now: datetime) -> None:
    real = real_now()
    if min(abs(created - real), abs(created - now)) > _CREATED_WITHIN:
        message = f"The message is stale: Created is {created.isoformat()}, over 24 hours from now"
        hint = f"Use real time ({format_moment(real)}) or market time ({format_moment(now)})."
        inspection.fault_if_secure(
            Finding("replay.stale", message, hint, request.line_of("Created"))
        )
