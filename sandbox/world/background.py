"""The market around the participants: load, weather, fuel and outages, from a seed and a day.

Chance comes from hashes and shapes from tables. Neither `random` nor the C library's sine is used,
so a case is the same on every platform, and does not depend on what was asked before.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import BackgroundHour, Case, Network, Supply
from sandbox.world.clock import CENTRAL
from sandbox.world.registry import Generator, Registry, ResourceKind
from sandbox.world.registry.entries import stable_number

_STEPS: Final = 6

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
# fmt: on

# MW for the whole system, in six blocks of four hours from midnight.
_SERVICE_PLAN: Final[Mapping[str, tuple[int, ...]]] = {
    "Reg-Up": (480, 800, 720, 640, 760, 520),
    "Reg-Down": (560, 480, 640, 560, 680, 800),
    "RRS": (3200, 3000, 2800, 2600, 2600, 3000),
    "Non-Spin": (1600, 2400, 2800, 2800, 3200, 2000),
    "ECRS": (1200, 1400, 1800, 2200, 2400, 1600),
}


def day_ahead_case(
    registry: Registry, seed: int, day: date, hour_starts: Sequence[datetime]
) -> Case:
    """The day's market before any participant's offer. `hour_starts` must be aware."""
    scale = system_scale(registry)
    conditions = _Conditions(seed, day) if registry.background.varies else _Steady()
    buses = registry.network.buses.values()
    offers = [
        (generator, conditions.prices(generator), conditions.in_service(generator))
        for generator in registry.background.generators.values()
    ]
    hours = []
    for start in hour_starts:
        hour = start.astimezone(CENTRAL).hour
        supply: list[Supply] = []
        for generator, prices, in_service in offers:
            mw = generator.max_mw * scale * in_service * conditions.weather(generator, hour)
            step = round(mw / len(prices), 3)
            supply += [Supply(generator.name, generator.bus, step, price) for price in prices]
        load = {b.name: round(b.load_mw * scale * conditions.load(b.zone, hour), 3) for b in buses}
        hours.append(BackgroundHour(load, tuple(supply)))
    lines = tuple(
        line if line.limit_mw is None else replace(line, limit_mw=line.limit_mw * scale)
        for line in registry.network.lines.values()
    )
    return Case(
        Network(tuple(registry.network.buses), lines),
        {name: point.buses for name, point in registry.points.items()},
        tuple(hours),
        registry.background.price_floor,
        registry.background.price_cap,
    )


def system_scale(registry: Registry) -> float:
    """How much load, lines and background generators grow, so that no fleet swamps them."""
    share = registry.background.fleet_share
    if share is None:
        return 1.0
    # A combined-cycle plant runs one configuration at a time, so only its largest counts.
    plants = {
        resource.plant or resource.name: resource
        for resource in sorted(registry.resources.values(), key=lambda r: (r.max_mw, r.name))
        if not resource.kind.is_load
    }
    # Whole MW, because Python versions sum floats differently.
    fleet: Counter[str | None] = Counter()
    for resource in plants.values():
        fleet[registry.points[resource.point].zone] += int(resource.max_mw)
    buses = registry.network.buses
    sizes: Counter[str] = Counter()
    for bus in buses.values():
        sizes[bus.zone] += int(bus.load_mw)
    load = sizes.total()
    for generator in registry.background.generators.values():
        sizes[buses[generator.bus].zone] += int(generator.max_mw)
    needs = [(fleet.total(), load), *((fleet[zone], size) for zone, size in sizes.items())]
    return max([1.0, *(mw / (share * size) for mw, size in needs if size)])


def service_obligation(
    registry: Registry, participant: str, service: str, hour_start: datetime
) -> Decimal:
    """MW of Reg-Up, Reg-Down, RRS, Non-Spin or ECRS that the participant must provide or buy."""
    planned = _SERVICE_PLAN[service][hour_start.astimezone(CENTRAL).hour // 4]
    return (planned * registry.participants[participant].load_ratio_share).quantize(Decimal("0.1"))


class _Steady:
    """The registry's own numbers in every hour. Each factor multiplies one of them."""

    def load(self, zone: str, hour: int) -> float:
        return 1.0

    def weather(self, generator: Generator, hour: int) -> float:
        return 1.0

    def in_service(self, generator: Generator) -> float:
        return 1.0

    def fuel(self, generator: Generator) -> float:
        return 1.0

    def prices(self, generator: Generator) -> list[float]:
        """The price of each of the generator's equal steps."""
        fuel = self.fuel(generator)
        if generator.top_price is None:
            return [round(generator.price * fuel, 2)]
        rise = (generator.top_price - generator.price) / (_STEPS - 1)
        return [round((generator.price + rise * step) * fuel, 2) for step in range(_STEPS)]


class _Conditions(_Steady):
    def __init__(self, seed: int, day: date) -> None:
        self._seed = seed
        self._day = day
        self._summer = self._seasonal(_SUMMERINESS)
        weekend = 0.94 if day.weekday() >= 5 else 1.0
        self._peak = self._seasonal(_PEAK_LOAD) * weekend * (1 + 0.08 * self._drift("heat", 4))
        self._wind = self._seasonal(_WINDINESS) * (1 + 0.45 * self._drift("wind", 2))
        self._gas = 1 + 0.16 * self._drift("gas", 45) + 0.04 * self._drift("spot gas", 3)

    def load(self, zone: str, hour: int) -> float:
        local = 1 + 0.03 * self._drift(f"load {zone}", 2, hour)
        return self._peak * self._blend(_WINTER_LOAD, _SUMMER_LOAD, hour) * local

    def weather(self, generator: Generator, hour: int) -> float:
        if generator.kind is ResourceKind.WIND:
            gusts = 1 + 0.3 * self._drift(f"wind {generator.bus}", 0.25, hour)
            return min(0.95, self._wind * _WIND[hour] / 100 * gusts)
        if generator.kind is ResourceKind.SOLAR:
            clearness = 0.8 + 0.2 * self._drift(f"cloud {generator.bus}", 0.5, hour)
            return self._blend(_WINTER_SUN, _SUMMER_SUN, hour) * clearness
        return 1.0

    def in_service(self, generator: Generator) -> float:
        # A background generator stands for several units, so an outage takes only part of it.
        draw = self._draw(f"outage {generator.name}", self._day.toordinal() // 3)
        return 0.7 if generator.kind.is_thermal and draw > 0.8 else 1.0

    def fuel(self, generator: Generator) -> float:
        burns_gas = generator.kind in (ResourceKind.GAS_TURBINE, ResourceKind.COMBINED_CYCLE)
        return self._gas if burns_gas else 1.0

    def _blend(self, winter: Sequence[int], summer: Sequence[int], hour: int) -> float:
        return (winter[hour] + (summer[hour] - winter[hour]) * self._summer) / 100

    def _seasonal(self, by_month: Sequence[int]) -> float:
        """Moves evenly from the middle of one month to the middle of the next."""
        month, part = divmod(self._day.month - 1 + (self._day.day - 16) / 31, 1)
        before, after = by_month[int(month) % 12], by_month[int(month + 1) % 12]
        return (before + (after - before) * part) / 100

    def _drift(self, what: str, period_days: float, hour: int = 0) -> float:
        """From -1 to 1, moving evenly between draws that are a period apart."""
        period, part = divmod((self._day.toordinal() + hour / 24) / period_days, 1)
        before, after = self._draw(what, int(period)), self._draw(what, int(period) + 1)
        return before + (after - before) * part

    def _draw(self, what: str, period: int) -> float:
        return stable_number(f"{self._seed} {what} {period}") / 2**63 - 1
