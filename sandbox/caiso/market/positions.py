"""What each unit brings to a market in one period: its bid, with every default filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sandbox.caiso.market import costs
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.weather import Moment
from sandbox.caiso.registry import Resource, Unit
from sandbox.caiso.registry.terms import ServiceBid, ServiceName, Steps, Terms


@dataclass(frozen=True)
class Position:
    """MW are positive for buyers too. While it runs, it runs from `floor` to `high`."""

    resource: Resource
    unit: str
    min_mw: float
    ceiling: float
    """The most that it could run: for wind and sun, what the weather allows."""
    steps: Steps
    self_mw: float = 0.0
    must_run: bool = False
    startup_cost: float = 0.0
    min_load_cost: float = 0.0
    services: Mapping[ServiceName, ServiceBid] = field(default_factory=dict)
    ruc_price: float | None = None
    pump_price: float | None = None
    load_following_mw: float = 0.0

    @property
    def floor(self) -> float:
        return min(max(self.min_mw, self.self_mw), self.ceiling)

    @property
    def high(self) -> float:
        return min(max(self.floor, self.steps[-1][0] if self.steps else 0), self.ceiling)

    def segments(self, start: float, end: float) -> list[tuple[float, float, float]]:
        """The steps between two outputs, each as from MW, to MW and price."""
        found = []
        for mw, price in self.steps:
            if (stop := min(mw, end)) > start:
                found.append((start, stop, price))
                start = stop
        return found


def position_of(
    inputs: Inputs, resource: Resource, unit: Unit, hour: int, moment: Moment
) -> Position:
    terms = inputs.bids.terms(resource, unit, inputs.market, hour)
    steps = _steps(resource, unit, terms, moment.gas)
    ceiling = round(unit.max_mw * moment.availability(resource.follows), 1)
    self_mw = terms.self_schedule_mw or 0.0
    if resource.kind == "load":
        silent = terms.energy is None and terms.self_schedule_mw is None
        if silent or inputs.market == "RTM":
            self_mw, steps = round(unit.max_mw * moment.load, 1), ()
    pump_price = None if self_mw else terms.pump_price
    if pump_price is not None and steps:
        # Otherwise it would pump and generate at once.
        pump_price = min(pump_price, round(steps[0][1] - 0.01, 2))
    at_minimum = costs.min_load_cost(unit, moment.gas)
    return Position(
        resource,
        unit.name,
        unit.min_mw,
        ceiling,
        steps,
        self_mw=min(self_mw, ceiling),
        must_run=bool(self_mw) or not unit.min_mw,
        startup_cost=unit.startup_cost if terms.startup_cost is None else terms.startup_cost,
        min_load_cost=at_minimum if terms.min_load_cost is None else terms.min_load_cost,
        services=terms.services or {},
        ruc_price=terms.ruc_price,
        pump_price=pump_price,
        load_following_mw=terms.load_following_mw or 0.0,
    )


def day_ahead_positions(inputs: Inputs, hour: int) -> list[Position]:
    positions = []
    for resource in inputs.registry.resources:
        offered = _all_units(inputs, resource, hour, inputs.outlook.forecasts[hour])
        if self_scheduled := [each for each in offered if each.self_mw]:
            positions.append(self_scheduled[0])
        elif hour in inputs.long_starts.get(resource.name, ()):
            positions.append(replace(offered[0], must_run=True))
        elif not resource.starts_slowly:
            positions += [each for each in offered if each.steps or each.must_run]
    return positions


def real_time_positions(
    inputs: Inputs, hour: int, moments: Sequence[Moment], committed: Mapping[str, str]
) -> list[list[Position]]:
    """For each moment of an hour.

    `committed` names each running resource's unit. Only a self-schedule starts another.
    """
    periods: list[list[Position]] = [[] for _ in moments]
    for resource in inputs.registry.resources:
        offered = _all_units(inputs, resource, hour, moments[0])
        running = [each for each in offered if each.must_run]
        running += [each for each in offered if each.unit == committed.get(resource.name)]
        if not running:
            continue
        position = replace(running[0], must_run=True)
        for positions, moment in zip(periods, moments, strict=True):
            if resource.follows or resource.kind == "load":
                position = position_of(inputs, resource, resource, hour, moment)
            positions.append(position)
    return periods


def _all_units(inputs: Inputs, resource: Resource, hour: int, moment: Moment) -> list[Position]:
    return [position_of(inputs, resource, unit, hour, moment) for unit in resource.units]


def _steps(resource: Resource, unit: Unit, terms: Terms, gas: float) -> Steps:
    if terms.energy is not None:
        return terms.energy
    if resource.kind == "load":
        return ()
    curve = costs.cost_curve(unit, gas, resource.markup)
    if resource.sells:
        return curve
    return [(mw, price) for (mw, _), (_, price) in zip(curve, reversed(curve), strict=True)]
