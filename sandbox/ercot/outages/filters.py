"""The fields of an `OutageQuery`. An outage must pass all that are given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, Final, TypeAlias

from sandbox.ercot.outages.model import RESOURCE, TRANSMISSION, Outage
from sandbox.ercot.outages.payload import find, is_true
from sandbox.ercot.outages.problems import refusal, wrong
from sandbox.ercot.outages.rendering import equipment_shown, is_far_ahead, is_high_impact
from sandbox.ercot.outages.states import STATUSES
from sandbox.ercot.rules.rule import listed
from sandbox.ercot.times import read_time
from sandbox.soap.xml import Element, children, local_name, text_of
from sandbox.world.registry import Registry

Facts: TypeAlias = Mapping[str, Any]
Test: TypeAlias = Callable[[Facts], bool]

_CODES: Final[dict[str, Sequence[str]]] = {
    "outageCategory": (RESOURCE, TRANSMISSION),
    "outageStatusList": STATUSES,
    "outageTypeList": ("FR", "M1", "M2", "M3", "OP", "PL", "RO", "RS", "SM", "UE", "FE"),
}


def facts(outage: Outage, registry: Registry) -> Facts:
    """By the name of the field that asks for each; a range's without its From, To, Min or Max."""
    shown, of_resource = equipment_shown(outage, registry), outage.category == RESOURCE
    resource = registry.resources.get(outage.name) if of_resource else None
    numbers = {"voltage": "voltage", "highSustainableLimit": "HSL", "lowSustainableLimit": "LSL"}
    return {
        "outageCategory": {outage.category},
        "requestingUserList": {outage.requestor["name"]},
        "requestingCompanyList": {outage.participant},
        "requestDate": outage.requested_at,
        "outageStatusList": {outage.status},
        "outageTypeList": {outage.type},
        "mRID": {outage.mrid},
        "lastUpdated": outage.modified_at,
        "warningFlagQuery": bool(outage.warning),
        "warningUnacknowledgedQuery": bool(outage.warning) and not outage.acknowledged,
        "highImpactOutageQuery": is_high_impact(outage, registry),
        "greater90DaysQuery": is_far_ahead(outage),
        **outage.schedule,
        "groupId": {outage.group_id, outage.group_id and outage.group_id.rpartition(".")[2]},
        "groupLabel": {outage.group_name},
        "operatingCompanyList": {shown["operatingCompany"]},
        "equipmentTypeList": {outage.equipment_type},
        "equipmentNameList": {outage.name},
        "fromStationList": {shown.get("station") or shown.get("fromStation")},
        "toStationName": {shown.get("toStation")},
        "resNatureOfWorkList" if of_resource else "transNatureOfWorkList": {shown["natureOfWork"]},
        "reliabilityTypeList": resource.availability_types if resource else (),
        **{name: Decimal(shown[field]) for name, field in numbers.items() if field in shown},
    }


def read_tests(section: Element) -> Iterator[Test]:
    for element in children(section):
        name = local_name(element)
        if name.endswith("InfoQuery"):
            yield from read_tests(element)
        elif name.endswith("Query"):
            if (flag := find(element, "true")) is not None:
                yield _equal(name, is_true(text_of(flag)))
        elif name.endswith(("From", "To")):
            yield bound(name, _time(element))
        elif name.endswith(("Min", "Max")):
            yield bound(name, Decimal(text_of(element).strip()))
        elif wanted := _texts(element):
            yield _among(name, wanted)


def bound(name: str, limit: datetime | Decimal) -> Test:
    """Inclusive. An outage that lacks the value does not pass."""
    is_lower = name.endswith(("From", "Min"))
    fact = name.removesuffix(
        next(end for end in ("From", "To", "Min", "Max") if name.endswith(end))
    )
    return lambda facts: (
        fact in facts and (facts[fact] >= limit if is_lower else facts[fact] <= limit)
    )


def _equal(name: str, value: bool) -> Test:
    return lambda facts: bool(facts[name] == value)


def _among(name: str, wanted: set[str]) -> Test:
    return lambda facts: not wanted.isdisjoint(facts.get(name, ()))


def _texts(element: Element) -> set[str]:
    name = local_name(element)
    texts = {text_of(each).strip() for each in children(element) or [element]} - {""}
    if name in _CODES and (unknown := texts.difference(_CODES[name])):
        raise refusal(element, wrong("outage.query", name, min(unknown), listed(_CODES[name])))
    return texts


def _time(element: Element) -> datetime:
    if (moment := read_time(text_of(element))) is None:
        limit = "a time such as 2026-03-02T08:00:00-06:00"
        raise refusal(element, wrong("outage.query", local_name(element), text_of(element), limit))
    return moment
