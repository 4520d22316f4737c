"""Which resources are on line in a period, and between which limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import LARGEST_MW, CurvePoint
from sandbox.ercot.calendar import HOUR, Hours
from sandbox.ercot.inputs import Inputs, Market
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.model import RUN
from sandbox.ercot.realtime.plans import Plan
from sandbox.ercot.rules.curves import PRICE_FLOOR
from sandbox.world.registry import ResourceKind

# ERCOT raises the offer of a resource that RUC has committed to this.
_RUC_FLOOR: Final = Decimal(250)
_RENEWABLE: Final = (ResourceKind.WIND, ResourceKind.SOLAR)
_ON_SCHEDULE: Final = ("ONOS", "ONOSREG", "ONDSR", "ONDSRREG")
_NONE: Final = Decimal(0)


@dataclass(frozen=True)
class Commitments:
    """The hours in which RUC has ordered each resource on line, or off."""

    on: Mapping[str, Hours] = field(default_factory=dict)
    off: Mapping[str, Hours] = field(default_factory=dict)


@dataclass(slots=True)
class Unit:
    plan: Plan
    online: bool
    by_ruc: bool
    lsl: Decimal
    hsl: Decimal
    """Both are 0 if it cannot run."""
    low: Decimal
    high: Decimal
    """What dispatch may use: under `nodal`, less the services that the COP holds."""
    curve: tuple[CurvePoint, ...] = ()
    scheduled_mw: Decimal | None = None

    @property
    def kind(self) -> ResourceKind:
        return self.plan.resource.kind

    @property
    def can_start(self) -> bool:
        available = self.plan.status is None or self.plan.planned_off
        return available and not self.online and self.hsl > 0


def units_in(
    facts: Facts,
    commitments: Commitments,
    inputs: Inputs,
    start: datetime,
    known_at: datetime,
    market: Market,
) -> dict[str, Unit]:
    """The resources with a bid for the period at `start`, by the bids before `known_at`."""
    hour, into_hour = divmod(start - facts.day.start, HOUR)
    units = {}
    for name, plan in facts.plans(hour, known_at).items():
        lsl, hsl = _sustained_limits(plan, inputs, start, market)
        ordered_on = bool(commitments.on.get(name, 0) >> hour & 1)
        if plan.status is None:
            online = facts.committed_day_ahead(name, hour) or _runs_unplanned(plan)
        else:
            online = plan.planned_on or (ordered_on and plan.planned_off)
        online &= not commitments.off.get(name, 0) >> hour & 1
        online &= bool(lsl or hsl) or plan.resource.kind in _RENEWABLE
        by_ruc = online and ordered_on and plan.status != "ONOPTOUT"
        unit = units[name] = Unit(plan, online, by_ruc, lsl, hsl, lsl, hsl)
        if inputs.edition(start) == "nodal":
            _withhold_services(unit)
        _choose_offer(unit, plan.schedule.get(into_hour // RUN))
    _one_configuration_each(units)
    return units


def _runs_unplanned(plan: Plan) -> bool:
    """With no COP, an offer alone does not start a thermal unit."""
    offers = bool(plan.curve or plan.online_blocks)
    return bool(plan.schedule) or (offers and not plan.resource.kind.is_thermal)


def _sustained_limits(
    plan: Plan, inputs: Inputs, start: datetime, market: Market
) -> tuple[Decimal, Decimal]:
    resource = plan.resource
    if inputs.sizes_are_guesses:
        sizes = [
            *(mw for mw, _ in plan.curve),
            *plan.schedule.values(),
            plan.limits.get("hsl", _NONE),
        ]
        resource = replace(resource, max_mw=min(max(resource.max_mw, *sizes), LARGEST_MW))
    low, high = inputs.limits(resource, start, market)
    high = min(high, plan.limits.get("hsl", high))
    return min(max(low, plan.limits.get("lsl", low)), high), high


def _withhold_services(unit: Unit) -> None:
    down = unit.plan.held.get("Reg-Down", _NONE)
    up = sum(unit.plan.held.values(), _NONE) - down
    if unit.kind.is_load:
        up, down = down, up
    unit.high = max(unit.hsl - up, min(unit.hsl, max(unit.lsl, _NONE)))
    unit.low = min(unit.lsl + down, unit.high)


def _choose_offer(unit: Unit, scheduled_mw: Decimal | None) -> None:
    """With neither curve nor schedule, wind and sun give all they can, and others their least."""
    plan = unit.plan
    if scheduled_mw is not None and (not plan.curve or plan.status in _ON_SCHEDULE):
        unit.scheduled_mw = min(max(scheduled_mw, unit.low), unit.high)
    elif unit.by_ruc:
        floored = tuple((mw, max(price, _RUC_FLOOR)) for mw, price in plan.curve)
        unit.curve = floored or ((unit.high, _RUC_FLOOR),)
    elif not plan.curve and unit.kind in _RENEWABLE:
        unit.curve = ((unit.high, PRICE_FLOOR),)
    else:
        unit.curve = plan.curve


def _one_configuration_each(units: Mapping[str, Unit]) -> None:
    """Of a combined-cycle plant's configurations that are on line, the largest runs."""
    running = set()
    for unit in sorted((u for u in units.values() if u.online), key=lambda unit: -unit.hsl):
        if (plant := unit.plan.resource.plant) in running:
            unit.online = unit.by_ruc = False
        elif plant is not None:
            running.add(plant)
