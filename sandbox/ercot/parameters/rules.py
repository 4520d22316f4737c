"""The rules that resource parameters must keep, each with how we know."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Final

from sandbox.clearing.model import LARGEST_MW
from sandbox.ercot.evidence import Evidence, assumed, documented
from sandbox.ercot.outages.problems import Problem, wrong
from sandbox.ercot.parameters.model import ELEMENTS, LIMITS, POINT_FIELDS, Entry, code_for
from sandbox.limits import KEY_LENGTH
from sandbox.world.registry import Registry, Resource, ResourceKind

_SERVICE: Final = documented("Resource Parameter Transaction Service")
_SENSE: Final = assumed("Nothing else would make sense")

RULES: Final[dict[str, tuple[str, Evidence]]] = {
    "parameters.required": ("A change gives every field, and a reason", _SERVICE),
    "parameters.read-only": (
        "ResourceParameters can be read, but not changed",
        documented("Resource Parameters"),
    ),
    "parameters.id": (
        "An ID is the sender's own, whole for cancel, and all in one request are of one kind",
        _SERVICE,
    ),
    "parameters.resource": ("The resource is the sender's own, and of the element's kind", _SENSE),
    "parameters.ramp": (
        "Ramp rates are not negative, and break points rise and stay within the resource's range",
        _SENSE,
    ),
    "parameters.range": (
        "No minimum is above its maximum, nor a daily count above its weekly one; a warmer start "
        "is no slower; no energy is negative",
        _SENSE,
    ),
    "parameters.soc": (
        "SOC is for storage, lies within its energy, and has an efficiency from 0 to 100",
        assumed("ERCOT gives no unit for the efficiency; above 1 it is read as a percentage"),
    ),
}

_AT_MOST: Final = (
    ("minOnlineTime", "maxOnlineTime"),
    ("maxDailyStarts", "maxWeeklyStarts"),
    ("hotStartTime", "intermediateStartTime"),
    ("intermediateStartTime", "coldStartTime"),
    ("minInterruptionTime", "maxInterruptionTime"),
    ("maxDailyDeployments", "maxWeeklyDeployments"),
    ("minSOC", "maxSOC"),
)


def syntax_problems(entry: Entry) -> Iterator[Problem]:
    """These are found before the reply, and leave the entry with no mRID."""
    if entry.code == LIMITS:
        cause = "The reasonability limits cannot be changed through this interface"
        yield Problem("parameters.read-only", cause)
    elif not entry.resource.strip():
        yield wrong("parameters.required", "resource", None, "given, with all its parameters")
    elif len(entry.resource) > KEY_LENGTH:
        yield wrong("parameters.resource", "resource", entry.resource, "a resource's name")
    elif not entry.reason.strip():
        yield wrong("parameters.required", "reason", "", "given")


def problems(entry: Entry, participant: str, registry: Registry) -> Iterator[Problem]:
    resource = registry.resources.get(entry.resource)
    if resource is None or resource.participant != participant:
        yield wrong("parameters.resource", "resource", entry.resource, f"one of {participant}'s")
        return
    if (code := code_for(resource.kind)) != entry.code:
        cause = f"{resource.name} is of the kind {resource.kind}, which takes {ELEMENTS[code]}"
        yield Problem("parameters.resource", cause)
        return
    values = {name: Decimal(text) for name, text in entry.values.items()}
    for lesser, greater in _AT_MOST:
        if lesser in values and values[lesser] > values[greater]:
            limit = f"at most {greater}, {entry.values[greater][:100]}"
            yield wrong("parameters.range", lesser, entry.values[lesser], limit)
    if values["maxWeeklyEnergy"] < 0:
        yield wrong("parameters.range", "maxWeeklyEnergy", values["maxWeeklyEnergy"], "at least 0")
    for name, points in entry.curves.items():
        yield from _ramp(name, [list(map(Decimal, point)) for point in points], resource)
    if "maxSOC" in values:
        yield from _state_of_charge(values, resource)


def _ramp(curve: str, points: list[list[Decimal]], resource: Resource) -> Iterator[Problem]:
    rule, least = "parameters.ramp", min(resource.min_mw, Decimal(0))
    rates = (Decimal(0), LARGEST_MW)
    ranges = (rates, rates, (least, resource.max_mw))
    for number, point in enumerate(points, start=1):
        for name, value, (low, high) in zip(POINT_FIELDS, point, ranges, strict=True):
            if not low <= value <= high:
                yield wrong(
                    rule, f"{curve}/rrPoint[{number}]/{name}", value, f"from {low} to {high}"
                )
    for number, (before, after) in enumerate(pairwise(point[2] for point in points), start=2):
        if after <= before:
            yield wrong(
                rule, f"{curve}/rrPoint[{number}]/breakPoint", after, "above the one before"
            )


def _state_of_charge(values: dict[str, Decimal], resource: Resource) -> Iterator[Problem]:
    rule, efficiency = "parameters.soc", values["roundTripEfficiency"]
    if resource.kind is not ResourceKind.STORAGE:
        yield Problem(rule, f"SOC is for storage, and {resource.name} is {resource.kind}")
        return
    if values["minSOC"] < 0:
        yield wrong(rule, "minSOC", values["minSOC"], "at least 0")
    if values["maxSOC"] > (
        most := LARGEST_MW if resource.energy_mwh is None else resource.energy_mwh
    ):
        yield wrong(rule, "maxSOC", values["maxSOC"], f"at most {most}")
    if not (efficiency.is_finite() and 0 <= efficiency <= 100):
        yield wrong(rule, "roundTripEfficiency", efficiency, "from 0 to 1, or a percentage")
