"""Reliability unit commitment: orders units on or off line by the forecast.

Run 0 of a day is its DRUC. Run n is the HRUC at the start of the hour before hour n - 1, which
studies that hour and the rest of the day.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from math import ceil
from typing import Final

from sandbox.clearing.model import Offer, Order, Result, Side, Style
from sandbox.ercot.calendar import HOUR, Hours, TradingDay, each_hour, runs
from sandbox.ercot.inputs import Inputs
from sandbox.ercot.parameters.effects import Parameters
from sandbox.ercot.realtime import offers
from sandbox.ercot.realtime.constraints import binding
from sandbox.ercot.realtime.dispatch import solve
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.kept import Shelf
from sandbox.ercot.realtime.model import Constraint
from sandbox.ercot.realtime.units import Commitments, Unit, units_in
from sandbox.ercot.realtime.watch import druc_results
from sandbox.world.registry import ResourceKind
from sandbox.world.turn import Turn

# RUC is for reliability, so it leaves a cheap unit off while the system's ordinary plants suffice.
_LEAST_COST: Final = Decimal(45)
_NOT_NEEDED: Final = "The commitment is no longer needed"
_SURPLUS: Final = "Surplus generation"


@dataclass(frozen=True)
class Instruction:
    participant: str
    resource: str
    hour: int
    decommit_reason: str | None = None
    """None for a commitment."""


@dataclass(frozen=True)
class Study:
    instructions: tuple[Instruction, ...]
    constraints: Mapping[int, tuple[Constraint, ...]]
    """By hour of the day."""


_STUDIES: Final = Shelf("ruc", Study)


def starts_at(day: TradingDay, run: int) -> datetime:
    return day.hour_starts[run - 1] - HOUR if run else day.real_time_cap


def published_at(day: TradingDay, run: int) -> datetime:
    return starts_at(day, run) if run else druc_results(day)


def commitments(turn: Turn, facts: Facts, past_run: int | None = None) -> Commitments:
    """After the runs before `past_run`, or else after all that are published."""
    ordered, day = Commitments(), facts.day
    for run in range(day.hour_count + 1 if past_run is None else past_run):
        if published_at(day, run) <= facts.now:
            ordered = _following(ordered, _instructions(turn, facts, run, ordered))
    return ordered


def instructions(turn: Turn, facts: Facts, run: int) -> tuple[Instruction, ...]:
    return _instructions(turn, facts, run, commitments(turn, facts, run))


def constraints(turn: Turn, facts: Facts, run: int) -> Mapping[int, tuple[Constraint, ...]]:
    return _kept_study(turn, facts, run, commitments(turn, facts, run)).constraints


def _instructions(
    turn: Turn, facts: Facts, run: int, ordered: Commitments
) -> tuple[Instruction, ...]:
    """Only a COP offers a unit to RUC, and a run that has learnt nothing new orders nothing."""
    begins = starts_at(facts.day, run)
    records = facts.bids.records
    if not any(r.product.element == "COP" and r.received_at < begins for r in records):
        return ()
    if run and facts.last_change(begins) <= starts_at(facts.day, run - 1):
        return ()
    return _kept_study(turn, facts, run, ordered).instructions


def _kept_study(turn: Turn, facts: Facts, run: int, ordered: Commitments) -> Study:
    if (study := _STUDIES.find(turn, facts.day, run)) is None:
        with turn.suspended():
            study = _study(facts, run, ordered)
        _STUDIES.keep(turn, facts.day, run, study)
    return study


def _following(ordered: Commitments, given: Sequence[Instruction]) -> Commitments:
    on, off = dict(ordered.on), dict(ordered.off)
    for each in given:
        name, hour = each.resource, 1 << each.hour
        if each.decommit_reason is None:
            on[name] = on.get(name, 0) | hour
        elif on.get(name, 0) & hour:
            on[name] &= ~hour
        else:
            off[name] = off.get(name, 0) | hour
    return Commitments(on, off)


def _study(facts: Facts, run: int, ordered: Commitments) -> Study:
    day, begins, first = facts.day, starts_at(facts.day, run), max(run - 1, 0)
    inputs, starts = facts.inputs(begins), day.hour_starts[first:]
    # A commitment that has not begun is weighed again.
    begun = Commitments({n: _begun(hours, first) for n, hours in ordered.on.items()}, ordered.off)
    periods = [units_in(facts, begun, inputs, start, begins, "ruc") for start in starts]
    units = offers.by_resource(periods)
    candidates = [_candidates(each, inputs) for each in periods]
    bids: list[Offer] = [order for k, each in enumerate(candidates) for order in _orders(k, each)]
    for name, each in units.items():
        # A battery's charge cannot be foreseen, so RUC does not count on it.
        if next(iter(each.values())).kind is not ResourceKind.STORAGE:
            bids += offers.energy_offers(name, each, Parameters(), offers.State())
    case = inputs.ruc_case(starts)
    result = solve(case, bids)

    given = []
    for name, each in units.items():
        owner = next(iter(each.values())).plan.resource.participant
        free = sum(1 << k for k, found in enumerate(candidates) if name in found)
        needed = sum(1 << k for k in each_hour(free) if result.awards.get((_spare(name), k)))
        wanted = _lengthened(needed, free, inputs.parameters(name))
        standing = ordered.on.get(name, 0) >> first
        reasons = {
            **dict.fromkeys(each_hour(wanted & ~standing)),
            **dict.fromkeys(each_hour(standing & free & ~wanted), _NOT_NEEDED),
            **dict.fromkeys(_surplus_hours(each, result), _SURPLUS),
        }
        given += [Instruction(owner, name, first + k, reasons[k]) for k in sorted(reasons)]
    found = {first + k: tuple(binding(case, result, k)) for k in range(len(starts))}
    return Study(tuple(given), found)


def _begun(hours: Hours, first: int) -> Hours:
    return sum((1 << past) - (1 << start) for start, past in runs(hours) if start < first)


def _spare(resource: str) -> str:
    return f"{resource} if committed"


def _candidates(units: Mapping[str, Unit], inputs: Inputs) -> dict[str, tuple[Unit, Decimal]]:
    """Each thermal unit that its COP leaves off line, with its cost in $/MWh at full output."""
    taken = {unit.plan.resource.plant for unit in units.values() if unit.online}
    found = {}
    for name, unit in sorted(units.items(), key=lambda item: -item[1].hsl):
        plan, plant = unit.plan, unit.plan.resource.plant
        free = plan.planned_off and unit.can_start and (plant is None or plant not in taken)
        if free and unit.kind.is_thermal:
            taken.add(plant)
            mwh = unit.hsl * _least_hours(inputs.parameters(name))
            cost = (plan.minimum_energy_cost or 0) + (plan.startup_cost or 0) / mwh
            found[name] = unit, max(round(cost, 2), _LEAST_COST)
    return found


def _orders(period: int, candidates: Mapping[str, tuple[Unit, Decimal]]) -> Iterator[Order]:
    for name, (unit, cost) in candidates.items():
        point = unit.plan.resource.point
        yield Order(_spare(name), Side.SELL, point, (period,), Style.VARIABLE, ((unit.hsl, cost),))


def _least_hours(parameters: Parameters) -> int:
    return max(min(ceil(parameters.min_online_hours or 1), 25), 1)


def _lengthened(needed: Hours, free: Hours, parameters: Parameters) -> Hours:
    """Keeps a unit on for its minimum time and through short gaps, and within its daily starts."""
    wanted = 0
    for start, past in runs(needed):
        stopped = wanted.bit_length()
        if wanted and start - stopped < (parameters.min_offline_hours or 0):
            wanted |= (1 << past) - (1 << min(start, stopped))
        else:
            wanted |= (1 << max(past, start + _least_hours(parameters))) - (1 << start)
    allowed = list(runs(wanted & free))[: parameters.max_daily_starts]
    return sum((1 << past) - (1 << start) for start, past in allowed)


def _surplus_hours(units: Mapping[int, Unit], result: Result) -> Iterator[int]:
    """Where a thermal unit's minimum output would be worth less than nothing."""
    for period, unit in units.items():
        running = unit.online and unit.plan.planned_on and unit.kind.is_thermal and unit.lsl > 0
        if running and result.prices[unit.plan.resource.point][period] < 0:
            yield period
