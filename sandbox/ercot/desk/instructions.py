"""`get` and `change VDIs`: a QSE lists its verbal dispatch instructions, and acknowledges them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final

from sandbox.ercot import events, leniency, queries
from sandbox.ercot.bids.rendering import add_outcome
from sandbox.ercot.desk import reading
from sandbox.ercot.desk.issuing import INSTRUCTIONS, instruction_mrid
from sandbox.ercot.messages import NOT_AUTHORIZED, Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notifications import notify
from sandbox.ercot.rules.judge import Remark
from sandbox.ercot.sequencing import keep_order
from sandbox.ercot.times import read_time
from sandbox.findings import Finding
from sandbox.soap.xml import Element, source_line, text_of
from sandbox.world import agenda, documents, journal
from sandbox.world.agenda import EventKind
from sandbox.world.clock import format_moment
from sandbox.world.documents import Body
from sandbox.world.turn import Turn

NOUN: Final = "VDIs"
# Ranks with the validation of bids, so that a participant's writes keep their order.
ACKNOWLEDGEMENT: Final = EventKind("acknowledgement", events.VALIDATION.rank)

# The kind of document that holds a request until it is validated.
_WAITING: Final = "acknowledgement"
_RETRIEVED: Final[Remark] = (
    "INFORMATIVE",
    "Successfully retrieved the ERCOT VERBAL_DISP_INSTRUCT.",
)


def get_instructions(call: Call) -> Reply:
    queries.required(call.request, "ID")
    wanted = {_resource_named(call, each) for each in call.request.all_parameters("ID")}
    theirs = documents.find(call.turn, INSTRUCTIONS, owner=call.sender)
    payload = payload_root(NOUN)
    for instruction in sorted((each.body for each in theirs), key=lambda body: body["id"]):
        if instruction["acknowledged_at"] is None and wanted & {None, instruction["resource"]}:
            _add_instruction(payload, call.sender, instruction, "SUBMITTED", [_RETRIEVED])
    return Reply(payload)


def acknowledge(call: Call) -> Reply:
    turn, request = call.turn, call.request
    entries = [_entry(each) for each in _listed(reading.payload(call, NOUN, mend=_mend_sample))]
    waiting = {
        "exchange": call.exchange_id,
        "received_at": call.now.isoformat(),
        "user_id": request.user_id,
        "message_id": request.message_id,
        "entries": entries,
    }
    key = f"{call.sender}.{call.exchange_id}"
    documents.put(turn, _WAITING, key, waiting, owner=call.sender)
    due = call.now + turn.settings.validation_delay
    keep_order(turn, call.sender, due)
    agenda.schedule(turn, ACKNOWLEDGEMENT, key, due)
    payload = payload_root(NOUN)
    for entry in entries:
        _add_instruction(payload, call.sender, entry, "SUBMITTED")
    return Reply(payload, names_format=False)


def run_acknowledgement(turn: Turn, key: str) -> None:
    waiting = documents.get(turn, _WAITING, key)
    assert waiting is not None
    _validate(turn, waiting.owner, waiting.body)
    documents.remove(turn, _WAITING, key)


def get_mrids(call: Call, document: Element) -> Reply:
    ids = []
    for element in _listed(reading.checked(call, document, NOUN)):
        if not (resource := (reading.text(element, "resource") or "").strip()):
            cause = "A VDI has no resource, which is the key of its mRID"
            raise reading.refusal("vdi.complete", cause, "Add resource and Details.", element)
        ids.append(instruction_mrid(call.sender, resource))
    return Reply(ids=ids)


def _mend_sample(document: Element) -> list[Finding]:
    findings = []
    for details in reading.each(document, "VDI/Details"):
        for state in reading.each(details, "currentState[.='String']"):
            message, hint = "currentState is a placeholder", "Use at most 5 characters."
            findings.append(leniency.excused("vdi", message, hint, state))
            details.remove(state)
    return findings


def _resource_named(call: Call, element: Element) -> str | None:
    """None for the short mRID, which stands for all."""
    mrid = text_of(element).strip()
    owner, code, resource = [*mrid.split(".", 2), None, None][:3]
    hint = f"Ask for {call.sender}.VDI, or {call.sender}.VDI.<resource>."
    if code != "VDI":
        cause = f"{mrid[:200]!r} is not the mRID of a VDI"
        raise reading.refusal("vdi.mrid", cause, hint, element)
    if owner != call.sender:
        cause = f"{mrid[:200]} belongs to another participant"
        raise reading.refusal("vdi.mrid", cause, hint, element, NOT_AUTHORIZED)
    known = call.turn.registry.resources.get(resource or "")
    will_be_known = known is None and resource and call.turn.settings.auto_register
    if resource is not None and not will_be_known and not (known and known.participant == owner):
        cause = f"{owner} represents no resource named {resource[:200]!r}"
        raise reading.refusal("vdi.mrid", cause, hint, element)
    return resource


def _listed(document: Element) -> list[Element]:
    if not (elements := reading.each(document, "VDI")):
        raise reading.refusal("vdi.complete", "VDIs holds no VDI", "Add one or more.", document)
    return elements


def _entry(element: Element) -> Body:
    if not (details := reading.each(element, "Details")):
        hint = "Send the VDI back as `get VDIs` gave it."
        raise reading.refusal("vdi.complete", "A VDI has no Details", hint, element)
    return {
        "resource": (reading.text(element, "resource") or "").strip() or None,
        "external_id": reading.text(element, "externalId"),
        "details": reading.texts(details[0]),
        "line": source_line(element),
    }


def _validate(turn: Turn, participant: str, waiting: Body) -> None:
    payload, findings = payload_root(NOUN, notification=True), []
    for entry in waiting["entries"]:
        reference = entry["details"]["vdiRefNum"]
        stored = documents.get(turn, INSTRUCTIONS, reference)
        issued = stored.body if stored and stored.owner == participant else None
        if issued:
            entry["resource"] = entry["resource"] or issued["resource"]
        if objection := _objection(participant, entry, issued):
            rule, cause = objection
            hint = "Send back a VDI that `get VDIs` lists, as it gave it."
            findings.append(Finding(rule, cause, hint, entry["line"]))
            _add_instruction(payload, participant, entry, "ERRORS", [("ERROR", cause)])
        else:
            done = {**(issued or {}), "acknowledged_at": format_moment(turn.now)}
            documents.put(turn, INSTRUCTIONS, reference, done, owner=participant)
            remark: Remark = ("INFORMATIVE", "Acknowledged")
            _add_instruction(payload, participant, entry, "ACKNOWLEDGED", [remark])
    notify(
        turn,
        participant,
        "reply",
        NOUN,
        payload,
        user_id=waiting["user_id"],
        message_id=waiting["message_id"],
        submitted_at=datetime.fromisoformat(waiting["received_at"]),
    )
    journal.add_findings(turn, waiting["exchange"], findings)


def _objection(participant: str, entry: Body, issued: Body | None) -> tuple[str, str] | None:
    """Another participant's instruction is refused in the same words as one that does not exist."""
    reference = entry["details"]["vdiRefNum"]
    if issued is None:
        return "vdi.known", f"{participant} has no VDI with the vdiRefNum {reference}"
    if issued["acknowledged_at"]:
        return "vdi.once", f"The VDI {reference} was acknowledged at {issued['acknowledged_at']}"
    sent, given = ({"resource": each["resource"], **each["details"]} for each in (entry, issued))
    for name in ("resource", "ercotOperatorName", "instructionType", "notificationTime"):
        read = read_time if name == "notificationTime" else str
        if read(sent[name]) != read(given[name]):
            cause = f"{name} is {sent[name][:200]!r}, but the VDI {reference} has {given[name]!r}"
            return "vdi.same", cause
    return None


def _add_instruction(
    parent: Element, participant: str, body: Body, status: str, remarks: Sequence[Remark] = ()
) -> None:
    mrid = instruction_mrid(participant, body["resource"])
    add_outcome(parent, "VDI", mrid, body.get("external_id"), status, remarks)
    element = parent[-1]
    if body["resource"]:
        add(element, "resource", body["resource"])
    details = add(element, "Details")
    for name, text in body["details"].items():
        add(details, name, text)
