"""The market around the participants, put together from a registry, a seed and a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, tzinfo
from functools import cached_property
from math import fsum

from sandbox.clearing.model import BackgroundHour, Case, Line, Network
from sandbox.world.clock import CENTRAL
from sandbox.world.registry import Registry
from sandbox.world.reserves import service_obligation
from sandbox.world.scenarios import ORDINARY, Scenario
from sandbox.world.supply import cut_to, energy_supply, fleet_by_zone, system_scale
from sandbox.world.weather import Conditions, Weather

__all__ = ["System", "day_ahead_case", "service_obligation", "system_scale"]


@dataclass(frozen=True)
class System:
    """The load, lines and generators that no participant owns, under given conditions."""

    registry: Registry
    seed: int
    scenario: Scenario = ORDINARY
    time_zone: tzinfo = CENTRAL

    @cached_property
    def weather(self) -> Weather:
        return Weather(self.seed, self.scenario, self.time_zone, self.registry.background.varies)

    @cached_property
    def scale(self) -> float:
        return system_scale(self.registry)

    def load(self, conditions: Conditions) -> dict[str, float]:
        """MW by bus."""
        return {
            bus.name: round(bus.load_mw * self.scale * conditions.load(bus.zone), 3)
            for bus in self.registry.network.buses.values()
        }

    def ratings(self, conditions: Conditions) -> dict[str, float]:
        """MW by limited line, at the temperature of the bus where it begins."""
        buses = self.registry.network.buses
        return {
            line.name: round(line.limit_mw * conditions.rating(buses[line.from_bus].zone), 3)
            for line in self._lines
            if line.limit_mw is not None
        }

    def period(
        self, start: datetime, conditions: Conditions, derates: Mapping[str, float] | None = None
    ) -> BackgroundHour:
        """Load and energy supply. `derates` gives the most MW of generators with an outage."""
        load = self.load(conditions)
        supply = energy_supply(self.registry, self.scale, self.scenario, conditions, derates or {})
        margin = self.scenario.margins.get(start.astimezone(self.time_zone).hour)
        if margin is None:
            return BackgroundHour(load, tuple(supply))
        most_mw = margin * fsum(load.values()) - (self._fleet_mw if margin < 1 else 0)
        return BackgroundHour(load, tuple(cut_to(supply, most_mw)))

    def case(self, periods: Sequence[BackgroundHour]) -> Case:
        registry = self.registry
        return Case(
            Network(tuple(registry.network.buses), self._lines),
            {name: point.buses for name, point in registry.points.items()},
            tuple(periods),
            registry.background.price_floor,
            registry.background.price_cap,
        )

    @cached_property
    def _lines(self) -> tuple[Line, ...]:
        factor = self.scale * self.scenario.line_rating
        return tuple(
            line if line.limit_mw is None else replace(line, limit_mw=line.limit_mw * factor)
            for line in self.registry.network.lines.values()
        )

    @cached_property
    def _fleet_mw(self) -> int:
        return fleet_by_zone(self.registry).total()


def day_ahead_case(
    registry: Registry,
    seed: int,
    day: date,
    hour_starts: Sequence[datetime],
    time_zone: tzinfo = CENTRAL,
) -> Case:
    """An ordinary day's energy market before any offer, with the lines at their static ratings.

    `hour_starts` must be aware.
    """
    system = System(registry, seed, time_zone=time_zone)
    return system.case(
        [
            system.period(start, system.weather.forecast_on(day, start.astimezone(time_zone).hour))
            for start in hour_starts
        ]
    )
