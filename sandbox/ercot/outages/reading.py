"""Turns the elements of a valid request into outages, schedules and notes."""

from copy import deepcopy
from datetime import datetime
from typing import Final

from lxml import etree

from sandbox.ercot.leniency import excused
from sandbox.ercot.messages import Call
from sandbox.ercot.namespaces import IN_EWS
from sandbox.ercot.outages.model import (
    NOTE_SECTIONS,
    RESOURCE,
    SCHEDULE_TIMES,
    TRANSMISSION,
    Fields,
    Notes,
    Opportunity,
    Outage,
    Schedule,
)
from sandbox.ercot.outages.payload import fields, find, find_all
from sandbox.ercot.outages.problems import Problem, refusal, wrong
from sandbox.ercot.times import read_time
from sandbox.findings import Finding
from sandbox.soap.xml import Element, local_name, text_of
from sandbox.world.clock import EARLIEST, LATEST, format_moment

# A request may hold these, but ERCOT fills them in.
_OUTPUT_ONLY: Final = (
    *("mRID", "equipmentType", "normalState", "highImpactOutage", "greater90Days"),
    *("desgOutageIdent", "desgOutageStart", "desgOutageEnd"),
)
_NUMBERS: Final = ("HSL", "LSL", "voltage", "emergencyRestorationTime")


def equipment_in(parent: Element | None) -> list[Element]:
    """Of an `Outage`, or of a group."""
    names = ("ResourceOutage", "TransmissionOutage", "GroupTransmissionOutage")
    return [each for name in names for each in find_all(parent, name)]


def category_of(equipment: Element) -> str:
    return RESOURCE if local_name(equipment) == "ResourceOutage" else TRANSMISSION


def read_equipment(element: Element) -> Fields:
    given = {name: text for name, text in fields(element).items() if name not in _OUTPUT_ONLY}
    return given | {name: given[name].strip() for name in _NUMBERS if name in given}


def draft(call: Call, entry: Element, equipment: Element, schedule: Schedule) -> Outage:
    group, given = find(entry, "Group"), fields(find(entry, "OutageInfo/Requestor"))
    user = call.request.user_id or given.get("name", "")
    kept = {n: text for n, text in given.items() if n in ("userFullName", "tertiaryContact")}
    return Outage(
        call.sender,
        fields(find(entry, "OutageInfo"))["outageType"],
        category_of(equipment),
        read_equipment(equipment),
        dict(schedule),
        {"name": user, **kept},
        requested_at=call.now,
        modified_at=call.now,
        modified_by=user,
        opportunity=_opportunity(find(equipment if group is None else group, "Opportunity")),
        group_name=fields(group).get("name"),
    )


def read_schedule(parent: Element | None) -> Schedule:
    found = ((name, find(parent, name)) for name in SCHEDULE_TIMES)
    return {name: _moment(element) for name, element in found if element is not None}


def read_notes(parent: Element) -> Notes:
    if (reviewed := find(parent, "OSNotes/ReviewerNotes/Note")) is not None:
        raise refusal(reviewed, Problem("outage.notes", "ReviewerNotes can be read, not written"))
    return {
        section: [fields(note) | {"createdTime": _created(note)} for note in notes]
        for section in NOTE_SECTIONS
        if (notes := find_all(parent, f"OSNotes/{section}/Note"))
    }


def _created(note: Element) -> str:
    return format_moment(_moment(find_all(note, "createdTime")[0]))


def _opportunity(element: Element | None) -> Opportunity | None:
    if element is None:
        return None
    length = {unit: n.strip() for unit, n in fields(find(element, "opportunityDuration")).items()}
    designated = [read_equipment(each) for each in find_all(element, "designatedResource")]
    return Opportunity(length, _moment(find_all(element, "opportunityEnd")[0]), designated)


def _moment(element: Element) -> datetime:
    moment = read_time(text_of(element))
    if moment is None or not EARLIEST <= moment < LATEST:
        limit = f"in the years {EARLIEST.year} to {LATEST.year - 1}, with 00:00 for midnight"
        raise refusal(element, wrong("outage.time", local_name(element), text_of(element), limit))
    return moment


def mend_sample(document: Element) -> list[Finding]:
    """The sample printed in 2009 has no equipmentIdentifier, and an older form of Opportunity."""
    findings = []
    for name in list(document.iter(IN_EWS + "equipmentName")):
        if find(name.getparent(), "equipmentIdentifier") is None:
            identifier = deepcopy(name)
            identifier.tag = IN_EWS + "equipmentIdentifier"
            name.addnext(identifier)
            hint = "Give the equipment's RDFID after its name."
            findings.append(excused("required", "equipmentIdentifier is missing", hint, name))
    for opportunity in document.iter(IN_EWS + "Opportunity"):
        start, end = find(opportunity, "start"), find(opportunity, "end")
        if start is not None and end is not None:
            start.tag, start.text = IN_EWS + "opportunityDuration", None
            etree.SubElement(start, IN_EWS + "hours").text = "1"
            end.tag = IN_EWS + "opportunityEnd"
            message = "Opportunity has start and end, and is taken to last one hour"
            hint = "Write opportunityDuration and opportunityEnd."
            findings.append(excused("opportunity", message, hint, opportunity))
    return findings
