"""The checks of each hour's output schedules: two hours before it, and again one hour before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from itertools import pairwise
from typing import Final

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import HOUR, TradingDay
from sandbox.ercot.inputs import Inputs, inputs_before
from sandbox.ercot.realtime.kept import Shelf
from sandbox.ercot.realtime.model import RUN, RUNS_AN_HOUR
from sandbox.ercot.realtime.offers import ramp_limits
from sandbox.ercot.realtime.plans import Plan, plans_for
from sandbox.ercot.realtime.standing import bid_history
from sandbox.ercot.rules.judge import Remark
from sandbox.world.clock import CENTRAL
from sandbox.world.turn import Turn

_PASSED: Final[Remark] = ("INFORMATIVE", "Successfully validated the ERCOT Output Schedule.")


class Check(StrEnum):
    """By its noun."""

    TWO_HOUR = "TwoHrNotif"
    END_OF_PERIOD = "EndAdjPeriod"

    @property
    def hours_ahead(self) -> int:
        return 2 if self is Check.TWO_HOUR else 1

    def time(self, day: TradingDay, hour: int) -> datetime:
        return day.hour_starts[hour] - self.hours_ahead * HOUR


@dataclass(frozen=True)
class Verdict:
    participant: str
    resource: str
    mrid: str
    remarks: tuple[Remark, ...]

    @property
    def status(self) -> Status:
        return Status.ERRORS if self.has("ERROR") else Status.ACCEPTED

    def has(self, severity: str) -> bool:
        return any(each == severity for each, _ in self.remarks)


_VERDICTS: Final = {check: Shelf(check, tuple[Verdict, ...]) for check in Check}


def verdicts(turn: Turn, day: TradingDay, hour: int, check: Check) -> tuple[Verdict, ...]:
    """As they were sent. A check that was never on the agenda is made from the bids' history."""
    if (kept := _VERDICTS[check].find(turn, day, hour)) is not None:
        return kept
    moment = check.time(day, hour)
    inputs, bids = inputs_before(turn, moment), bid_history(turn, day)
    with turn.suspended():
        plans = plans_for(bids.standing(hour, moment), hour, inputs.registry)
    return run_check(turn, day, hour, check, plans, inputs)


def run_check(
    turn: Turn, day: TradingDay, hour: int, check: Check, plans: Mapping[str, Plan], inputs: Inputs
) -> tuple[Verdict, ...]:
    found = []
    for name, plan in plans.items():
        if remarks := tuple(_remarks(plan, day, hour, inputs)):
            owner = plan.resource.participant
            found.append(Verdict(owner, name, mrid.compose(owner, day, "OS", [name]), remarks))
    _VERDICTS[check].keep(turn, day, hour, tuple(found))
    return tuple(found)


def lacks_offer(plan: Plan) -> bool:
    """On line with neither an energy offer curve nor a schedule for the whole hour."""
    covered = bool(plan.curve) or len(plan.schedule) == RUNS_AN_HOUR
    return plan.planned_on and not plan.resource.kind.is_load and not covered


def _remarks(plan: Plan, day: TradingDay, hour: int, inputs: Inputs) -> Iterator[Remark]:
    ending = day.labels[hour].lstrip("0")
    if lacks_offer(plan):
        what = "does not cover every interval of" if plan.schedule else "is missing for"
        text = f"The Output Schedule {what} hour ending {ending} where resource status is"
        yield "ERROR", f"{text} {plan.status} and there is no Energy Offer Curve"
    if plan.schedule:
        yield from (("WARNING", text) for text in _warnings(plan, day, hour, inputs))
        if not lacks_offer(plan):
            yield _PASSED


def _warnings(plan: Plan, day: TradingDay, hour: int, inputs: Inputs) -> Iterator[str]:
    ending, schedule = day.labels[hour].lstrip("0"), sorted(plan.schedule.items())

    def clock(interval: int) -> str:
        """ERCOT's sample writes 22:00 as 22:0."""
        local = (day.hour_starts[hour] + interval * RUN).astimezone(CENTRAL)
        return f"{local.hour}:{local.minute}"

    if plan.curve:
        yield (
            f"Five-minute intervals beginning {clock(schedule[0][0])} through interval "
            f"{clock(schedule[-1][0] + 1)} conflict with existing Energy Offer Curve"
        )
    if plan.status is None:
        yield f"No COP entry submitted for hour ending {ending}"
        return
    if not plan.planned_on:
        yield (
            f"The Output Schedule exists for hour ending {ending} "
            f"where resource status is {plan.status}"
        )
        return
    most, least = max(plan.schedule.values()), min(plan.schedule.values())
    if most > (hsl := plan.limits.get("hsl", most)):
        yield f"The Output Schedule of {most} MW is above the HSL of {hsl} in hour ending {ending}"
    if least < (lsl := plan.limits.get("lsl", least)):
        yield f"The Output Schedule of {least} MW is below the LSL of {lsl} in hour ending {ending}"
    for (_, before), (interval, after) in pairwise(schedule):
        up, down = ramp_limits(inputs.parameters(plan.resource.name), before)
        if (limit := up if after > before else down) is not None and abs(after - before) > limit:
            yield (
                f"The Output Schedule moves from {before} to {after} MW at {clock(interval)}, "
                f"and the ramp rate allows {limit} MW in five minutes"
            )
