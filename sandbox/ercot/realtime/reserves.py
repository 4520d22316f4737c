"""The system's spare capacity in a run, and what a lack of it adds to prices."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from math import fsum
from statistics import NormalDist
from typing import Final

from sandbox.clearing.model import BackgroundHour
from sandbox.ercot.realtime.model import Capacity, cents
from sandbox.ercot.realtime.units import Unit
from sandbox.world.registry import Registry, ResourceKind

# As parts of the load: about ERCOT's minimum contingency level and its hourly error in reserves.
_LEAST_RESERVE: Final = 0.04
_ERROR: Final = NormalDist(0.012, 0.017)
_ERROR_IN_HALF_AN_HOUR: Final = NormalDist(_ERROR.mean / 2, _ERROR.stdev / 2**0.5)
_DEPLOY_BELOW: Final = 0.05
_INTERRUPTIBLE: Final = 0.01


def total_load(period: BackgroundHour) -> float:
    return fsum(period.load_mw.values())


def after_deployment(period: BackgroundHour, units: Iterable[Unit]) -> BackgroundHour:
    """When little capacity is spare, the operator interrupts some load."""
    capacity = fsum(step.mw for step in period.supply)
    capacity += fsum(float(unit.hsl) for unit in units if unit.online and not unit.kind.is_load)
    if capacity >= total_load(period) * (1 + _DEPLOY_BELOW):
        return period
    left = {bus: round(mw * (1 - _INTERRUPTIBLE), 3) for bus, mw in period.load_mw.items()}
    return replace(period, load_mw=left)


def reserve_adders(
    capacity: Capacity, load_mw: float, headroom: Decimal
) -> tuple[Decimal, Decimal]:
    """The on-line and off-line adders: the chance of running short, times the way to the cap."""
    if load_mw <= 0:
        return cents(0), cents(0)
    spinning = capacity.online_reserve / load_mw
    in_all = spinning + capacity.offline_reserve / load_mw
    half = float(max(headroom, Decimal(0))) / 2
    offline = half * _chance_of_shortage(in_all, _ERROR)
    online = half * _chance_of_shortage(spinning, _ERROR_IN_HALF_AN_HOUR) + offline
    return cents(online), cents(offline)


def _chance_of_shortage(reserve: float, error: NormalDist) -> float:
    return 1.0 if reserve <= _LEAST_RESERVE else 1 - error.cdf(reserve - _LEAST_RESERVE)


def capacity_of(
    registry: Registry,
    period: BackgroundHour,
    dispatch: Mapping[str, float],
    units: Mapping[str, Unit],
    base_points: Mapping[str, Decimal],
    held: Mapping[str, Mapping[str, Decimal]],
) -> Capacity:
    """`held` is MW by resource and service. The last fields are left for the caller."""
    hsl, lsl, idle = _background(registry, period, dispatch)
    generation = fsum(dispatch.values())
    # The background is not committed unit by unit, so half of its headroom is always on line.
    offline = min(idle, (hsl - generation) / 2)
    hsl -= offline
    sums: dict[str, float] = defaultdict(float)
    by_kind: dict[ResourceKind, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for name, unit in units.items():
        for service, mw in held.get(name, {}).items():
            by_kind[unit.kind][service] += float(mw)
        if unit.online and not unit.kind.is_load:
            hsl, lsl = hsl + float(unit.hsl), lsl + float(unit.lsl)
            generation += float(base_points[name])
            sums["ruc_lsl"] += float(unit.lsl) * unit.by_ruc
            sums["ruc_hsl"] += float(unit.hsl) * unit.by_ruc
        elif name in base_points:
            sums["load"] += float(base_points[name])
            sums["load_lsl"] += float(min(unit.lsl, base_points[name]))
        elif unit.can_start and unit.plan.planned_off and unit.kind is ResourceKind.GAS_TURBINE:
            offline += float(unit.hsl)
            sums["non_spin"] += float(held.get(name, {}).get("Non-Spin", 0))
    from_loads = sums["load"] - sums["load_lsl"] + sum(by_kind[ResourceKind.LOAD].values())
    return Capacity(
        online_hsl=round(hsl, 1),
        online_lsl=round(lsl, 1),
        generation=round(generation, 1),
        online_reserve=round(max(hsl - generation, 0) + from_loads, 1),
        offline_reserve=round(max(offline, 0), 1),
        ruc_lsl=sums["ruc_lsl"],
        ruc_hsl=sums["ruc_hsl"],
        responsibilities={},
        controllable_load=sums["load"],
        controllable_load_lsl=sums["load_lsl"],
        held_by_loads=dict(by_kind[ResourceKind.LOAD]),
        held_by_controllable_loads=dict(by_kind[ResourceKind.CONTROLLABLE_LOAD]),
        offline_non_spin=sums["non_spin"],
        deployed_load=0.0,
        emergency_supply=0.0,
    )


def _background(
    registry: Registry, period: BackgroundHour, dispatch: Mapping[str, float]
) -> tuple[float, float, float]:
    """All its capacity, the first step of each running thermal plant, and its idle turbines."""
    sizes: Counter[str] = Counter()
    first_steps: dict[str, float] = {}
    for step in period.supply:
        sizes[step.generator] += round(step.mw * 1000)
        first_steps.setdefault(step.generator, step.mw)
    lsl = idle = 0.0
    for name, size in sizes.items():
        kind, mw = registry.background.generators[name].kind, dispatch.get(name, 0.0)
        lsl += min(first_steps[name], mw) * kind.is_thermal
        idle += size / 1000 * (kind is ResourceKind.GAS_TURBINE and not mw)
    return sizes.total() / 1000, lsl, idle
