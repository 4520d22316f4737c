"""`change OutageSet`: an `OutageUpdate` of one outage, or with `groupId` of its whole group."""

from copy import deepcopy
from dataclasses import replace
from typing import Final

from sandbox.ercot.desk.reading import payload
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.outages import equipment, reading
from sandbox.ercot.outages.book import IllegalStepError
from sandbox.ercot.outages.creation import Admission
from sandbox.ercot.outages.marks import MOST_OUTAGES
from sandbox.ercot.outages.model import RESOURCE, TRANSMISSION, Outage
from sandbox.ercot.outages.payload import fields, find, is_true
from sandbox.ercot.outages.problems import Problem, refusal, refuse_any, wrong
from sandbox.ercot.outages.rescheduling import answer_opportunity, change_times
from sandbox.ercot.outages.selection import group_of, own_outage
from sandbox.ercot.outages.states import AHEAD, EDITABLE, GRANTED, LIVE, State, Step
from sandbox.soap.xml import Element, children, local_name

_DATA: Final = {"resourceData": RESOURCE, "transmissionData": TRANSMISSION}
_FIELD_FOR: Final = {
    "highSustainableLimit": "HSL",
    "lowSustainableLimit": "LSL",
    "resNatureOfWork": "natureOfWork",
    "transNatureOfWork": "natureOfWork",
    "emergencyRestorationTime": "emergencyRestorationTime",
}


def update(call: Call) -> Reply:
    document = payload(call, "OutageUpdate")
    given, admission = fields(document), Admission(call)
    book = admission.book
    outage = own_outage(call, book, given["mRID"].strip(), document)
    if "userFullName" not in given:
        raise refusal(document, wrong("outage.name", "userFullName", None, "given"))
    if {*map(local_name, children(document))} <= {"mRID", "groupId", "userFullName", "Error"}:
        raise refusal(document, Problem("outage.update", "The OutageUpdate changes nothing"))
    members = [outage]
    # UNGROUP is for the member named, even where its group is named too.
    if "groupId" in given:
        group = group_of(book, outage, given["groupId"].strip(), document)
        if given.get("Command") != "UNGROUP":
            members += [each for each in group if each is not outage and each.state in EDITABLE]
    try:
        for each in members:
            _amend(admission, each, document)
        if (added := find(document, "addToGroup")) is not None:
            _add_to_group(admission, outage, added)
    except IllegalStepError as error:
        raise refusal(document, Problem("outage.state", str(error))) from None
    book.save(call.sender)
    return Reply()


def _amend(admission: Admission, outage: Outage, document: Element) -> None:
    book, given = admission.book, fields(document)
    if outage.state not in EDITABLE:
        raise IllegalStepError(outage, "changed")
    book.touch(outage)
    outage.add_notes(reading.read_notes(document))
    if "tertiaryContact" in given:
        outage.requestor["tertiaryContact"] = given["tertiaryContact"]
    if given.get("Command") == "UNGROUP":
        if outage.group_id is None:
            raise refusal(document, Problem("outage.group", f"{outage.mrid} is in no group"))
        outage.group_id = outage.group_name = None
    times = reading.read_schedule(find(document, "Schedule"))
    if "takeOpportunity" in given:
        answer_opportunity(book, outage, times, document, take=is_true(given["takeOpportunity"]))
    elif change_times(book, outage, times, document):
        if outage.group_id and "groupId" not in given:
            cause = f"{outage.mrid} is in a group: give its groupId, or UNGROUP it, to move it"
            raise refusal(document, Problem("outage.group", cause))
        admission.warn(outage, document)
    for name, category in _DATA.items():
        if (data := find(document, name)) is not None:
            _change_data(admission, outage, data, category)
    if given.get("Command") == "ACKNOWLEDGE":
        if not outage.warning and outage.mrid == given["mRID"].strip():
            cause = f"{outage.mrid} has no warning to acknowledge"
            raise refusal(document, Problem("outage.update", cause))
        outage.acknowledged = True
    refuse_any(document, equipment.size_problems(outage))
    if outage.state is State.PENDING_COMPLETION and not outage.lacks_notes:
        book.move(outage, Step.DOCUMENT)
    book.accept_if_far_ahead(outage)


def _change_data(admission: Admission, outage: Outage, data: Element, category: str) -> None:
    if outage.category != category:
        cause = f"{local_name(data)} is not for a {outage.category.lower()} outage"
        raise refusal(data, Problem("outage.update", cause))
    if outage.state not in LIVE:
        raise IllegalStepError(outage, f"given new {local_name(data)}")
    before = outage.effect
    outage.equipment |= {_FIELD_FOR[name]: text.strip() for name, text in fields(data).items()}
    refuse_any(data, equipment.nature_problems(outage))
    if category == RESOURCE:
        refuse_any(data, equipment.limit_problems(outage, admission.call.turn.registry))
    if outage.state in GRANTED and outage.effect != before:
        admission.book.move(outage, Step.REVISE)


def _add_to_group(admission: Admission, outage: Outage, added: Element) -> None:
    """Each new member is a new request, on the group's schedule."""
    call, elements = admission.call, reading.equipment_in(added)
    if outage.group_id is None:
        raise refusal(added, Problem("outage.group", f"{outage.mrid} is in no group"))
    group_of(admission.book, outage, fields(added).get("groupId", outage.group_id).strip(), added)
    if outage.state not in AHEAD:
        raise IllegalStepError(outage, "joined by others")
    if not 0 < len(elements) <= MOST_OUTAGES:
        limit = f"from 1 to {MOST_OUTAGES}"
        raise refusal(added, wrong("outage.size", "The number added", len(elements), limit))
    for element in elements:
        if reading.category_of(element) != outage.category:
            cause = f"The group holds only {outage.category.lower()} outages"
            raise refusal(element, Problem("outage.group", cause))
        member = replace(
            deepcopy(outage),
            equipment=reading.read_equipment(element),
            requested_at=call.now,
            version=0,
            state=State.ENTERED,
            status=State.ENTERED.value,
        )
        member.notes.pop("ReviewerNotes", None)
        admission.admit(member, element)
