"""The rules on when an outage is: which times each type has, their order, and lead times."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Final

from sandbox.ercot.outages.model import PLAN_TIMES, TRANSMISSION, Outage
from sandbox.ercot.outages.problems import Problem, wrong
from sandbox.ercot.outages.states import ENDED, LIVE, UNDER_WAY, State
from sandbox.world.clock import format_moment
from sandbox.world.registry import Registry

_STARTS_WITHIN: Final = {"M1": timedelta(1), "M2": timedelta(7), "M3": timedelta(30)}
_NOTICE: Final = {"PL": timedelta(3), "RO": timedelta(3), "SM": timedelta(1)}
_LONGEST_SIMPLE: Final = timedelta(hours=12)
_SEQUELS: Final = {
    "FE": (UNDER_WAY | ENDED, "has started"),
    "UE": (UNDER_WAY | ENDED, "has started"),
    "RO": (frozenset({State.WITHDRAWN}), "was withdrawn"),
}


def new_schedule_problems(outage: Outage, now: datetime) -> Iterator[Problem]:
    times = outage.schedule
    required: tuple[str, ...] = PLAN_TIMES
    optional: tuple[str, ...] = ()
    if outage.is_forced:
        required = ("actualStart",) if "actualEnd" in times else ("actualStart", "plannedEnd")
        optional = ("plannedEnd", "latestEnd", "actualEnd")
    elif _awaits_opportunity(outage):
        required, optional = (), ("earliestStart", "latestEnd")
    which = f"in a new {outage.category.lower()} outage of type {outage.type}"
    misfits = [
        wrong("outage.schedule", n, None, f"given {which}") for n in required if n not in times
    ]
    misfits += [
        wrong("outage.schedule", name, format_moment(moment), f"left out {which}")
        for name, moment in times.items()
        if name not in (*required, *optional)
    ]
    if misfits:
        yield from misfits
    elif outage.is_forced:
        yield from actual_problems(outage, now)
        yield from _in_order(outage, "actualStart", "plannedEnd", "latestEnd")
    elif required:
        yield from plan_problems(outage, now)


def plan_problems(outage: Outage, now: datetime) -> Iterator[Problem]:
    start, end = outage.schedule["plannedStart"], outage.schedule["plannedEnd"]
    yield from _in_order(outage, "earliestStart", "plannedStart", "plannedEnd", "latestEnd")
    if start < now:
        yield bounded(outage, "plannedStart", "no earlier than now", now)
    if (within := _STARTS_WITHIN.get(outage.type)) and start > outage.requested_at + within:
        limit = f"within {_hours(within)} hours of the request for {outage.type}"
        yield wrong("outage.maintenance", "plannedStart", format_moment(start), limit)
    if outage.type == "SM" and end - start > _LONGEST_SIMPLE:
        limit = f"within {_hours(_LONGEST_SIMPLE)} hours of plannedStart for SM"
        yield wrong("outage.simple", "plannedEnd", format_moment(end), limit)


def actual_problems(outage: Outage, now: datetime) -> Iterator[Problem]:
    for name in ("actualStart", "actualEnd"):
        if outage.schedule.get(name, now) > now:
            yield bounded(outage, name, "no later than now", now)
    yield from _in_order(outage, "earliestStart", "actualStart")
    yield from _in_order(outage, "actualStart", "actualEnd")


def opportunity_problems(
    outage: Outage, registry: Registry, now: datetime, *, auto_register: bool
) -> Iterator[Problem]:
    wish, rule = outage.opportunity, "outage.opportunity"
    if wish is None:
        if _awaits_opportunity(outage):
            yield wrong(rule, "Opportunity", None, "given in a transmission outage of type OP")
        return
    if outage.type != "OP":
        yield wrong(rule, "outageType", outage.type, "OP where there is an Opportunity")
    if not wish.duration:
        yield wrong(rule, "opportunityDuration", 0, "at least one hour")
    if wish.end < now + wish.duration:
        limit = f"at least opportunityDuration from now, {format_moment(now + wish.duration)}"
        yield wrong(rule, "opportunityEnd", format_moment(wish.end), limit)
    for name in (each["equipmentName"] for each in wish.designated):
        if name not in registry.resources and not auto_register:
            yield wrong(rule, "designatedResource/equipmentName", name, "a registered resource")


def sequel_problems(outage: Outage, others: Sequence[Outage]) -> Iterator[Problem]:
    """`others` are the sender's outages of the same equipment."""
    if outage.type in _SEQUELS:
        states, words = _SEQUELS[outage.type]
        if not any(other.state in states for other in others):
            cause = f"{outage.type} must follow an outage of {outage.name[:100]} that {words}"
            yield Problem("outage.sequel", cause)


def warnings(outage: Outage, others: Sequence[Outage], now: datetime) -> Iterator[Problem]:
    if (start := outage.start) is None:
        return
    if (notice := _NOTICE.get(outage.type)) and start < now + notice:
        cause = f"An outage of type {outage.type} should give {_hours(notice)} hours' notice"
        yield Problem("outage.notice", cause)
    for other in others:
        if other.state in LIVE and other.start and other.start < outage.end and start < other.end:
            yield Problem("outage.overlap", f"It overlaps {other.mrid}")
            return


def bounded(outage: Outage, name: str, relation: str, bound: datetime) -> Problem:
    limit = f"{relation}, {format_moment(bound)}"
    return wrong("outage.order", name, format_moment(outage.schedule[name]), limit)


def _in_order(outage: Outage, *names: str) -> Iterator[Problem]:
    """An end must be later than a start. Two starts, or two ends, may be equal."""
    times = outage.schedule
    given = [name for name in names if name in times]
    for first, second in pairwise(given):
        if first.endswith("Start") and second.endswith("End"):
            if times[second] <= times[first]:
                yield bounded(outage, second, f"later than {first}", times[first])
        elif times[second] < times[first]:
            yield bounded(outage, second, f"no earlier than {first}", times[first])


def _awaits_opportunity(outage: Outage) -> bool:
    return outage.type == "OP" and outage.category == TRANSMISSION


def _hours(span: timedelta) -> int:
    return span // timedelta(hours=1)
