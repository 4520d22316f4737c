"""Writes outages as an `OutageSet`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Final

from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.outages.model import (
    NOTE_SECTIONS,
    PLAN_TIMES,
    RESOURCE,
    SCHEDULE_TIMES,
    Opportunity,
    Outage,
)
from sandbox.soap.xml import Element
from sandbox.world.clock import format_moment
from sandbox.world.registry import Registry

_RESOURCE: Final = (
    "operatingCompany station equipmentName equipmentIdentifier resourceType HSL LSL mRID "
    "natureOfWork"
)
_TRANSMISSION: Final = (
    "operatingCompany equipmentType equipmentName equipmentIdentifier transmissionType fromStation "
    "toStation highImpactOutage greater90Days normalState outageState voltage projectName "
    "emergencyRestorationTime mRID natureOfWork"
)
_DESIGNATED: Final = (
    "equipmentName equipmentIdentifier resourceType station HSL desgOutageIdent desgOutageStart "
    "desgOutageEnd"
)
_REQUESTOR: Final = "name userFullName primaryContact secondaryContact tertiaryContact"
_OPPOSITE: Final = {"O": "C", "C": "O"}


def is_high_impact(outage: Outage, registry: Registry) -> bool:
    """ERCOT keeps a list of such elements. Here they are the lines that can congest."""
    line = registry.network.lines.get(outage.name)
    return outage.category != RESOURCE and line is not None and line.limit_mw is not None


def is_far_ahead(outage: Outage) -> bool:
    return outage.notice > timedelta(days=90)


def outage_set(outages: Iterable[Outage], registry: Registry) -> Element:
    root = payload_root("OutageSet")
    add_outages(root, outages, registry)
    return root


def add_outages(root: Element, outages: Iterable[Outage], registry: Registry) -> None:
    """A group's members share an `Outage` for as long as all that it says of them is the same."""
    entries: dict[str, list[Outage]] = {}
    for each in outages:
        shared = (_head(each), each.requestor, each.schedule, each.notes, each.opportunity)
        entries.setdefault(repr((each.group_id or each.mrid, shared)), []).append(each)
    for members in entries.values():
        entry = _add_entry(root, members, registry)
        if schedule := members[0].schedule:
            times = {name: format_moment(moment) for name, moment in schedule.items()}
            _add_fields(add(entry, "Schedule"), times, SCHEDULE_TIMES)
        _add_notes(entry, members[0])


def add_recurrence(root: Element, occurrences: Sequence[Outage], registry: Registry) -> None:
    """The reply to a recurring request, in its own form. Each date is an outage from then on."""
    entry = _add_entry(root, occurrences[:1], registry)
    dates = add(add(entry, "Recurrence"), "datesList")
    for each in occurrences:
        times = {name: format_moment(each.schedule[name]) for name in PLAN_TIMES}
        _add_fields(add(dates, "dates"), {"mRID": each.mrid, **times})
    _add_notes(entry, occurrences[0])


def _head(outage: Outage) -> dict[str, str]:
    head = {
        "outageType": outage.type,
        "participant": outage.participant,
        "versionId": str(outage.version),
        "state": outage.state.value,
        "status": outage.status,
        "previousState": outage.previous_state.value,
        "previousStatus": outage.previous_status,
        "lastModified": format_moment(outage.modified_at),
        "lastModifiedBy": outage.modified_by,
    }
    if outage.warning:
        head["warningFlag"] = "true"
        head["warningAcknowledge"] = str(outage.acknowledged).lower()
        head["warningMessage"] = outage.warning
    return head


def _flags(outage: Outage, registry: Registry) -> dict[str, str]:
    return {
        "highImpactOutage": str(is_high_impact(outage, registry)).lower(),
        "greater90Days": str(is_far_ahead(outage)).lower(),
    }


def _add_entry(root: Element, members: Sequence[Outage], registry: Registry) -> Element:
    first, entry = members[0], add(root, "Outage")
    info = add(entry, "OutageInfo")
    _add_fields(info, _head(first) | ({} if first.group_id else _flags(first, registry)))
    contact = {"primaryContact": "", "secondaryContact": "", **first.requestor}
    _add_fields(add(info, "Requestor"), contact, _REQUESTOR.split())
    add(info, "requestDate", format_moment(first.requested_at))
    holder = entry
    if first.group_id:
        holder = add(entry, "Group")
        _add_fields(holder, {"groupId": first.group_id, "name": first.group_name or ""})
    for member in members:
        element = _add_equipment(holder, member, registry)
    if first.opportunity:
        _add_opportunity(holder if first.group_id else element, first.opportunity)
    return entry


def equipment_shown(outage: Outage, registry: Registry) -> dict[str, str]:
    """What was sent, and what the network model adds."""
    shown = {**outage.equipment, "mRID": outage.mrid}
    if outage.category != RESOURCE:
        if line := registry.network.lines.get(outage.name):
            shown["toStation"] = line.to_bus
        if normal := _OPPOSITE.get(shown.get("outageState", "")):
            shown["normalState"] = normal
    return shown


def _add_equipment(parent: Element, outage: Outage, registry: Registry) -> Element:
    shown = equipment_shown(outage, registry)
    if outage.category == RESOURCE:
        name, order = "ResourceOutage", _RESOURCE
    elif outage.group_id:
        name, order = "GroupTransmissionOutage", _TRANSMISSION
        shown |= _flags(outage, registry)
    else:
        name, order = "TransmissionOutage", _TRANSMISSION
        shown["equipmentType"] = outage.equipment_type
    element = add(parent, name)
    _add_fields(element, shown, order.split())
    return element


def _add_opportunity(parent: Element, wish: Opportunity) -> None:
    element = add(parent, "Opportunity")
    _add_fields(add(element, "opportunityDuration"), wish.length)
    add(element, "opportunityEnd", format_moment(wish.end))
    for designated in wish.designated:
        _add_fields(add(element, "designatedResource"), designated, _DESIGNATED.split())


def _add_notes(entry: Element, outage: Outage) -> None:
    sections = add(entry, "OSNotes")
    for name in NOTE_SECTIONS:
        section = add(sections, name)
        for note in outage.notes.get(name, ()):
            _add_fields(add(section, "Note"), note)


def _add_fields(parent: Element, values: Mapping[str, str], order: Iterable[str] = ()) -> None:
    for name in order or values:
        if name in values:
            add(parent, name, values[name])
