"""Heat, wind, sun, fuel prices and forced outages, as forecast and as they turn out.

Chance comes from hashes and shapes from tables. Neither `random` nor the C library's sine is used,
so the weather is the same on every platform, and does not depend on what was asked before.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Final

from sandbox.world.clock import CENTRAL
from sandbox.world.registry import Bus, Generator, ResourceKind
from sandbox.world.registry.entries import stable_number
from sandbox.world.scenarios import ORDINARY, Scenario

# fmt: off
# Percentages, by month from January and by hour from midnight.
_PEAK_LOAD: Final = (76, 74, 68, 72, 84, 95, 99, 100, 92, 79, 70, 75)
_SUMMERINESS: Final = (0, 0, 25, 50, 80, 100, 100, 100, 90, 60, 20, 0)
_WINDINESS: Final = (42, 44, 48, 50, 46, 42, 35, 32, 34, 40, 43, 42)
_SUMMER_LOAD: Final = (70, 66, 64, 62, 62, 64, 67, 69, 73, 78, 84, 89,
                       93, 96, 98, 100, 100, 99, 97, 94, 91, 87, 81, 75)
_WINTER_LOAD: Final = (80, 78, 77, 78, 80, 87, 96, 100, 98, 95, 93, 90,
                       88, 86, 85, 85, 88, 94, 98, 98, 97, 93, 88, 83)
_SUMMER_SUN: Final = (0, 0, 0, 0, 0, 0, 0, 12, 48, 76, 90, 96,
                      98, 98, 96, 92, 85, 72, 48, 14, 0, 0, 0, 0)
_WINTER_SUN: Final = (0, 0, 0, 0, 0, 0, 0, 3, 28, 58, 70, 74,
                      74, 73, 70, 60, 32, 4, 0, 0, 0, 0, 0, 0)
_WIND: Final = (125, 124, 121, 117, 113, 108, 103, 95, 88, 86, 83, 79,
                77, 77, 78, 81, 85, 90, 96, 103, 112, 120, 124, 126)
# Degrees Fahrenheit: the mean by month, and the departure from it by hour.
_MEAN_TEMPERATURE: Final = (48, 52, 60, 67, 75, 82, 86, 86, 79, 69, 58, 50)
_DAILY_SWING: Final = (-4, -5, -6, -7, -8, -9, -10, -9, -7, -4, 0, 3,
                       6, 8, 9, 10, 10, 9, 7, 5, 3, 1, -1, -3)
# fmt: on
_CLIMATE: Final = {"PAN": -7, "WEST": -1, "HOUSTON": 3, "SOUTH": 6}

_MILD_DEGREES: Final = 70.0
_RATING_PER_DEGREE: Final = 0.001
_MOST_WIND: Final = 0.95
_HOUR: Final = timedelta(hours=1)

FORECAST_ERROR: Final = {ResourceKind.WIND: 0.2, ResourceKind.SOLAR: 0.12}
"""The largest part of its forecast by which wind or sun strays for hours on end."""


class Conditions:
    """Factors that multiply the registry's numbers at one time. These leave them as they are."""

    def load(self, zone: str) -> float:
        return 1.0

    def output(self, kind: ResourceKind, bus: Bus) -> float:
        """The part of its capacity that the weather lets a generator produce."""
        return 1.0

    def in_service(self, generator: Generator) -> float:
        return 1.0

    def fuel(self, generator: Generator) -> float:
        return 1.0

    def temperature(self, zone: str) -> float:
        """Degrees Fahrenheit."""
        return _MILD_DEGREES

    def rating(self, zone: str) -> float:
        """Cold air lets a line carry more."""
        return 1 + _RATING_PER_DEGREE * (_MILD_DEGREES - self.temperature(zone))


@dataclass(frozen=True)
class Weather:
    seed: int
    scenario: Scenario = ORDINARY
    time_zone: tzinfo = CENTRAL
    varies: bool = True

    def forecast(self, moment: datetime) -> Conditions:
        """For the whole hour in which `moment` lies."""
        local = moment.astimezone(self.time_zone)
        return self.forecast_on(local.date(), local.hour)

    def forecast_on(self, day: date, hour: int) -> Conditions:
        return _forecast(self.seed, self.scenario, day, hour) if self.varies else Conditions()

    def actual(self, moment: datetime) -> Conditions:
        return _Actual(self, moment.astimezone(UTC)) if self.varies else Conditions()


class _Forecast(Conditions):
    def __init__(self, seed: int, scenario: Scenario, day: date, hour: int) -> None:
        self._seed = seed
        self._scenario = scenario
        self._day = day
        self._hour = hour
        self._summer = self._seasonal(_SUMMERINESS)
        self._harshness = (
            self._daily("heat", 4) if scenario.harshness is None else scenario.harshness
        )
        weekend = 0.94 if day.weekday() >= 5 else 1.0
        self._peak = self._seasonal(_PEAK_LOAD) * weekend * (1 + 0.08 * self._harshness)
        self._wind = self._seasonal(_WINDINESS) * (1 + 0.45 * self._daily("wind", 2))
        self._gas = 1 + 0.16 * self._daily("gas", 45) + 0.04 * self._daily("spot gas", 3)

    def load(self, zone: str) -> float:
        local = 1 + 0.03 * self._hourly(f"load {zone}", 2)
        return self._peak * self._blend(_WINTER_LOAD, _SUMMER_LOAD) * local

    def temperature(self, zone: str) -> float:
        extra_load = 0.08 * self._harshness + 0.03 * self._hourly(f"load {zone}", 2)
        normal = 100 * self._seasonal(_MEAN_TEMPERATURE) + _DAILY_SWING[self._hour]
        return normal + _CLIMATE.get(zone, 0) + self.degrees_behind(extra_load)

    def degrees_behind(self, extra_load: float) -> float:
        """Each degree of heat in summer, or of cold in winter, adds 1% to the load."""
        return 100 * extra_load * (2 * self._summer - 1)

    def output(self, kind: ResourceKind, bus: Bus) -> float:
        if kind is ResourceKind.WIND:
            gusts = self._hourly(f"wind {bus.name}", 0.25)
            if bus.zone in self._scenario.gale_zones:
                return 0.92 + 0.03 * gusts
            wind = self._wind * _WIND[self._hour] / 100 * (1 + 0.3 * gusts)
            return min(_MOST_WIND, wind) * self._scenario.wind
        if kind is ResourceKind.SOLAR:
            clearness = 0.8 + 0.2 * self._hourly(f"cloud {bus.name}", 0.5)
            return self._blend(_WINTER_SUN, _SUMMER_SUN) * clearness
        return 1.0

    def in_service(self, generator: Generator) -> float:
        # A background generator stands for several units, so an outage takes only part of it.
        draw = _draw(self._seed, f"outage {generator.name}", self._day.toordinal() // 3)
        return 0.7 if generator.kind.is_thermal and draw > 0.8 else 1.0

    def fuel(self, generator: Generator) -> float:
        burns_gas = generator.kind in (ResourceKind.GAS_TURBINE, ResourceKind.COMBINED_CYCLE)
        return self._gas if burns_gas else 1.0

    def _blend(self, winter: Sequence[int], summer: Sequence[int]) -> float:
        hour = self._hour
        return (winter[hour] + (summer[hour] - winter[hour]) * self._summer) / 100

    def _seasonal(self, by_month: Sequence[int]) -> float:
        """Moves evenly from the middle of one month to the middle of the next."""
        month, part = divmod(self._day.month - 1 + (self._day.day - 16) / 31, 1)
        before, after = by_month[int(month) % 12], by_month[int(month + 1) % 12]
        return (before + (after - before) * part) / 100

    def _daily(self, what: str, period_days: float) -> float:
        return drift(self._seed, what, self._day.toordinal() / period_days)

    def _hourly(self, what: str, period_days: float) -> float:
        return drift(self._seed, what, (self._day.toordinal() + self._hour / 24) / period_days)


_forecast: Final = lru_cache(maxsize=1024)(_Forecast)


class _Actual(Conditions):
    """Moves evenly from one hour's forecast to the next, and strays from that slowly."""

    def __init__(self, weather: Weather, moment: datetime) -> None:
        self._weather = weather
        self._hours = moment.timestamp() / 3600
        self._part = (self._hours - 0.5) % 1
        self._before = self._forecast_at(moment - _HOUR / 2)
        self._now = self._forecast_at(moment)
        self._after = self._forecast_at(moment + _HOUR / 2)
        self._extra_load = 0.025 * self._error("heat")

    def load(self, zone: str) -> float:
        expected = self._between(self._before.load(zone), self._after.load(zone))
        return expected * (1 + self._extra_load)

    def temperature(self, zone: str) -> float:
        expected = self._between(self._before.temperature(zone), self._after.temperature(zone))
        return expected + self._now.degrees_behind(self._extra_load)

    def output(self, kind: ResourceKind, bus: Bus) -> float:
        if kind not in FORECAST_ERROR:
            return 1.0
        expected = self._between(self._before.output(kind, bus), self._after.output(kind, bus))
        # In a gale the turbines are at their limit, so a change in the wind matters little.
        in_gale = kind is ResourceKind.WIND and bus.zone in self._weather.scenario.gale_zones
        error = FORECAST_ERROR[kind] * (0.1 if in_gale else 1) * self._error(f"{kind} {bus.name}")
        return min(1.0, expected * (1 + error))

    def in_service(self, generator: Generator) -> float:
        return self._now.in_service(generator)

    def fuel(self, generator: Generator) -> float:
        return self._now.fuel(generator)

    def _forecast_at(self, moment: datetime) -> _Forecast:
        local = moment.astimezone(self._weather.time_zone)
        return _forecast(self._weather.seed, self._weather.scenario, local.date(), local.hour)

    def _between(self, before: float, after: float) -> float:
        return before + (after - before) * self._part

    def _error(self, what: str) -> float:
        seed = self._weather.seed
        slow = drift(seed, f"error {what}", self._hours / 4)
        return 0.85 * slow + 0.15 * drift(seed, f"flutter {what}", self._hours * 3)


def drift(seed: int, what: str, periods: float) -> float:
    """From -1 to 1, moving evenly between draws that are one period apart."""
    period, part = divmod(periods, 1)
    before, after = _draw(seed, what, int(period)), _draw(seed, what, int(period) + 1)
    return before + (after - before) * part


@lru_cache(maxsize=4096)
def _draw(seed: int, what: str, period: int) -> float:
    return stable_number(f"{seed} {what} {period}") / 2**63 - 1
