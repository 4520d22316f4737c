"""The hour-ahead scheduling process (HASP) by quarter hours, and the dispatch by five minutes."""

from dataclasses import replace
from decimal import Decimal
from typing import Final

from sandbox.caiso.market.auction import Auction
from sandbox.caiso.market.background import background, required_mw, with_services
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.load_following import qualify
from sandbox.caiso.market.mitigation import mitigate, mitigated
from sandbox.caiso.market.outcomes import DayAhead, Dispatch, MarketHour, Period, running_units
from sandbox.caiso.market.positions import Position, real_time_positions
from sandbox.caiso.registry.terms import SERVICES

QUARTERS: Final = 4
INTERVALS: Final = 12
INTERVALS_IN_QUARTER: Final = INTERVALS // QUARTERS


def run_hour_ahead(inputs: Inputs, day_ahead: DayAhead, hour: int) -> MarketHour:
    """An hour is solved alone, so it is the same however many others were asked for with it."""
    registry, weather = inputs.registry, inputs.outlook.weather
    committed = running_units(day_ahead, hour)
    [average] = weather.actual(hour)
    whole_hour = Auction(
        registry,
        [background(registry, average)],
        real_time_positions(inputs, hour, [average], committed),
        pins={node: [sum(pins, Decimal(0)) / QUARTERS] for node, pins in inputs.pins.items()},
    )
    [mitigation] = mitigate(inputs, whole_hour, [hour])

    moments = weather.actual(hour, QUARTERS)
    positions = [
        mitigated(offered, mitigation)
        for offered in real_time_positions(inputs, hour, moments, committed)
    ]
    cleared = Auction(
        registry,
        [with_services(registry, moment) for moment in moments],
        positions,
        {name: [required_mw(name, registry, moment) for moment in moments] for name in SERVICES},
        inputs.pins,
        hourly_interties=True,
    ).run()
    periods = [cleared.period(quarter) for quarter in range(QUARTERS)]
    for quarter, period in enumerate(periods):
        qualify(inputs.outlook, period, positions[quarter], moments[quarter])
    return MarketHour(periods=periods, mitigation=mitigation)


def dispatch_positions(inputs: Inputs, hour_ahead: MarketHour, hour: int) -> list[list[Position]]:
    """For each five minutes: the units that HASP ran, with their bids as mitigated."""
    running = {name: award["unit"] for name, award in hour_ahead["periods"][0]["awards"].items()}
    moments = inputs.outlook.weather.actual(hour, INTERVALS)
    return [
        mitigated(offered, hour_ahead["mitigation"])
        for offered in real_time_positions(inputs, hour, moments, running)
    ]


def run_dispatch(inputs: Inputs, hour_ahead: MarketHour, hour: int) -> Dispatch:
    registry = inputs.registry
    intervals = dispatch_positions(inputs, hour_ahead, hour)
    quarters = [interval // INTERVALS_IN_QUARTER for interval in range(INTERVALS)]
    positions = [
        [_held(position, hour_ahead["periods"][quarter]) for position in offered]
        for quarter, offered in zip(quarters, intervals, strict=True)
    ]
    cleared = Auction(
        registry,
        [background(registry, moment) for moment in inputs.outlook.weather.actual(hour, INTERVALS)],
        positions,
        pins={node: [pins[quarter] for quarter in quarters] for node, pins in inputs.pins.items()},
    ).run()
    dispatch: Dispatch = {}
    for interval, held in enumerate(positions):
        for position in held:
            if position.resource.kind != "load":
                dispatch.setdefault(position.resource.name, []).append(
                    cleared.mw(position, interval)
                )
    return dispatch


def _held(position: Position, quarter: Period) -> Position:
    """Interties keep HASP's schedule. Regulation is held back, and reserves may be called on."""
    award = quarter["awards"][position.resource.name]
    if position.resource.is_intertie:
        return replace(position, self_mw=award["mw"], steps=())
    up, down = (award["services"].get(service, 0.0) for service in ("RU", "RD"))
    if not up and not down:
        return position
    ceiling = max(position.high - up, position.floor)
    return replace(position, self_mw=position.floor + down, ceiling=ceiling)
