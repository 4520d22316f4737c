"""Turns the units of some consecutive periods into what the clearing takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import (
    Offer,
    ServiceOffer,
    ServiceResource,
    StateOfCharge,
    StorageOffer,
    UnitHour,
    UnitOffer,
)
from sandbox.ercot.parameters.effects import Parameters
from sandbox.ercot.realtime.model import RUNS_AN_HOUR
from sandbox.ercot.realtime.plans import Plan
from sandbox.ercot.realtime.units import Unit
from sandbox.world.registry import ResourceKind

_NONE: Final = Decimal(0)
_MINUTES_A_RUN: Final = 5
# A battery must be able to give an upward service for this long.
_SUSTAIN_HOURS: Final = Decimal("0.5")


@dataclass(frozen=True)
class State:
    """What the run before left behind."""

    base_points: Mapping[str, Decimal] = field(default_factory=dict)
    charge_mwh: Mapping[str, float] = field(default_factory=dict)


def scheduled_id(resource: str) -> str:
    """A battery on an output schedule is offered apart. No resource's name has a space."""
    return f"{resource} on schedule"


def by_resource(periods: Sequence[Mapping[str, Unit]]) -> dict[str, dict[int, Unit]]:
    found: dict[str, dict[int, Unit]] = defaultdict(dict)
    for period, units in enumerate(periods):
        for name, unit in units.items():
            found[name][period] = unit
    return found


def energy_offers(
    name: str, units: Mapping[int, Unit], parameters: Parameters, state: State
) -> Iterator[Offer]:
    online = {period: unit for period, unit in units.items() if unit.online}
    if not online:
        return
    kind = next(iter(online.values())).kind
    if kind is ResourceKind.STORAGE:
        yield from _battery(name, online, parameters, state)
    elif kind is ResourceKind.CONTROLLABLE_LOAD:
        yield from _load(name, online, parameters, state.base_points.get(name))
    elif kind.is_generator:
        yield _generator(name, online, parameters, state.base_points.get(name))


def service_offers(name: str, units: Mapping[int, Unit]) -> Iterator[Offer]:
    room = {}
    for period, unit in units.items():
        if unit.online and unit.plan.online_blocks:
            yield ServiceOffer(name, (period,), tuple(unit.plan.online_blocks), name)
            if unit.kind.is_load and not unit.curve:
                room[period] = unit.hsl - unit.lsl
        elif unit.can_start and unit.plan.offline_blocks:
            yield ServiceOffer(name, (period,), tuple(unit.plan.offline_blocks), name, offline=True)
            room[period] = unit.hsl
    if room:
        yield ServiceResource(name, room)


def state_of_charge(
    plan: Plan, parameters: Parameters, held_mwh: float | None
) -> StateOfCharge | None:
    """A battery's first run of the day finds it at its COP's target, or else half full."""
    ceilings = (plan.resource.energy_mwh, parameters.max_soc_mwh, plan.limits.get("maxSOC"))
    most = min((each for each in ceilings if each is not None), default=None)
    if most is None:
        return None
    least = min(max(parameters.min_soc_mwh or _NONE, plan.limits.get("minSOC", _NONE)), most)
    initial = plan.limits.get("targetBeginSOC", (least + most) / 2)
    if held_mwh is not None:
        initial = Decimal(str(held_mwh))
    efficiency = parameters.round_trip_efficiency or Decimal(1)
    # A COP may move its bounds past the charge, which then can only move towards them.
    return StateOfCharge(
        initial, max(most, initial), min(least, initial), efficiency, _SUSTAIN_HOURS
    )


def ramp_limits(parameters: Parameters, mw: Decimal) -> tuple[Decimal | None, Decimal | None]:
    """How far a unit at `mw` can move up and down in one run."""
    if not (curve := parameters.normal_ramp):
        return None, None
    point = next((each for each in reversed(curve) if each.break_point <= mw), curve[0])
    return point.up * _MINUTES_A_RUN, point.down * _MINUTES_A_RUN


def _generator(
    name: str, units: Mapping[int, Unit], parameters: Parameters, initial_mw: Decimal | None
) -> UnitOffer:
    first = next(iter(units.values()))
    up, down = ramp_limits(parameters, first.low if initial_mw is None else initial_mw)
    hours = {}
    for period, unit in units.items():
        mw = unit.scheduled_mw
        low, high = (unit.low, unit.high) if mw is None else (mw, mw)
        hours[period] = UnitHour(unit.curve, min_mw=low, max_mw=high, must_run=True)
    return UnitOffer(
        name,
        first.plan.resource.point,
        first.low,
        first.high,
        hours,
        initially_on=initial_mw is not None,
        ramp_up_mw=up,
        ramp_down_mw=down,
        initial_mw=initial_mw,
    )


def _reach(
    unit: Unit, period: int, parameters: Parameters, initial_mw: Decimal | None
) -> tuple[Decimal, Decimal]:
    """How far a battery or a load can have ramped by that period. It can always stop at once."""
    up, down = ramp_limits(parameters, initial_mw or _NONE)
    if initial_mw is None or up is None or down is None:
        return unit.low, unit.high
    runs = period + 1
    return max(unit.low, initial_mw - runs * down), min(unit.high, initial_mw + runs * up)


def _battery(
    name: str, units: Mapping[int, Unit], parameters: Parameters, state: State
) -> Iterator[Offer]:
    first = next(iter(units.values()))
    point = first.plan.resource.point
    charge = state_of_charge(first.plan, parameters, state.charge_mwh.get(name))
    left = None if charge is None else (charge.initial_mwh - charge.min_mwh) * RUNS_AN_HOUR
    scheduled, curves, limits = {}, {}, {}
    for period, unit in units.items():
        if (mw := unit.scheduled_mw) is None:
            lowest, highest = _reach(unit, period, parameters, state.base_points.get(name))
            curves[period], limits[period] = unit.curve, (lowest, highest)
            continue
        if left is not None:
            mw = min(mw, left)
            left -= mw
        scheduled[period] = UnitHour((), min_mw=mw, max_mw=mw, must_run=True)
    if scheduled:
        yield UnitOffer(scheduled_id(name), point, _NONE, first.hsl, scheduled)
    if curves:
        yield StorageOffer(name, point, first.low, first.high, curves, limits, charge)


def _load(
    name: str, units: Mapping[int, Unit], parameters: Parameters, initial_mw: Decimal | None
) -> Iterator[Offer]:
    """A bid to consume is the charging half of a battery's curve."""
    bidding = {period: unit for period, unit in units.items() if unit.curve}
    if bidding:
        first = next(iter(bidding.values()))
        curves = {p: tuple((-mw, price) for mw, price in u.curve[::-1]) for p, u in bidding.items()}
        limits = {p: (-_reach(u, p, parameters, initial_mw)[1], _NONE) for p, u in bidding.items()}
        yield StorageOffer(name, first.plan.resource.point, -first.high, _NONE, curves, limits)
