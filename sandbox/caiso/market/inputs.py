"""All that a market run depends on, as it stood when that market closed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Final

from sandbox.caiso.bids import DayBids, bids_for
from sandbox.caiso.calendar import TradeDay
from sandbox.caiso.market import costs
from sandbox.caiso.market.background import merit_order_price
from sandbox.caiso.market.weather import Moment, Weather
from sandbox.caiso.registry import Registry, Resource, Unit, registry_of
from sandbox.caiso.registry.terms import Market, Steps
from sandbox.world.pins import Pins, pinned
from sandbox.world.turn import Turn

_LONG_START_LOAD: Final = 0.92


@dataclass(frozen=True)
class Outlook:
    """A day as it is foreseen at some moment, before any bid."""

    day: TradeDay
    registry: Registry
    weather: Weather

    @classmethod
    def before(cls, turn: Turn, day: TradeDay, moment: datetime) -> "Outlook":
        _, seed = turn.inputs_before(moment)
        return cls(day, registry_of(turn, moment), Weather(seed, day))

    @cached_property
    def forecasts(self) -> Sequence[Moment]:
        return [self.weather.forecast(hour) for hour in self.day.hours]

    def gas(self, market: Market) -> float:
        return (self.forecasts if market == "DAM" else self.weather.actual(0))[0].gas

    def subsystem_load(self, coordinator: str, moment: Moment) -> float:
        own = self.registry.resources_of(coordinator)
        loads = (each for each in own if each.metered_subsystem and each.resource_type == "LOAD")
        return round(sum(each.max_mw for each in loads) * moment.load, 1)

    def long_starts(self) -> dict[str, range]:
        """Each slow unit is called for the hours in which the forecast is near the day's peak."""
        peak = max(moment.load for moment in self.forecasts)
        high = [h for h in self.day.hours if self.forecasts[h].load >= _LONG_START_LOAD * peak]
        slow = (each for each in self.registry.resources if each.starts_slowly)
        return {each.name: range(high[0], high[-1] + 1) for each in slow}

    def default_curve(self, resource: Resource, unit: Unit, market: Market, on_peak: bool) -> Steps:
        prices = []
        if resource.default_bid_type == "LMP":
            factor = self.registry.delivery_factors[resource.location]
            hours = (hour for hour in self.day.hours if self.day.is_on_peak(hour) == on_peak)
            prices = [self._expected_prices[hour] * factor for hour in hours]
        return costs.default_curve(resource, unit, self.gas(market), prices)

    @cached_property
    def _expected_prices(self) -> Sequence[float]:
        return [merit_order_price(self.registry, moment) for moment in self.forecasts]


@dataclass(frozen=True)
class Inputs:
    """The registry and the seed are those of the day-ahead close, in real time too."""

    outlook: Outlook
    market: Market
    bids: DayBids
    long_starts: Mapping[str, range]
    pins: Pins
    service_pins: Pins

    @property
    def day(self) -> TradeDay:
        return self.outlook.day

    @property
    def registry(self) -> Registry:
        return self.outlook.registry


def day_ahead_inputs(turn: Turn, day: TradeDay) -> Inputs:
    outlook, hours = Outlook.before(turn, day, day.dam_close), len(day.hours)
    return Inputs(
        outlook,
        "DAM",
        bids_for(turn, day, day.dam_close),
        Outlook.before(turn, day, day.long_starts_published).long_starts(),
        _of_length(pinned(turn, "dam", day.iso, day.dam_close), hours),
        _of_length(pinned(turn, "mcpc", day.iso, day.dam_close), hours),
    )


def real_time_inputs(turn: Turn, day_ahead: Inputs, hour: int) -> Inputs:
    """Its pins are the four of this hour."""
    day = day_ahead.day
    close = day.real_time_close(hour)
    pins = _of_length(pinned(turn, "rt", day.iso, close), 4 * len(day.hours))
    return replace(
        day_ahead,
        market="RTM",
        bids=bids_for(turn, day, close),
        pins={node: prices[4 * hour : 4 * hour + 4] for node, prices in pins.items()},
        service_pins={},
    )


def _of_length(pins: Pins, length: int) -> dict[str, Sequence[Decimal]]:
    return {name: prices for name, prices in pins.items() if len(prices) == length}
