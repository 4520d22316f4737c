"""Load, sun, wind, water and the gas price, from a seed and a day: as forecast, and as they are.

Chance comes from hashes and shapes from tables, so a day is the same on every platform.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from sandbox.caiso.calendar import TradeDay
from sandbox.world.registry.entries import stable_number

# fmt: off
# Percentages, by month from January and by hour from midnight.
_PEAK_LOAD: Final = (68, 66, 64, 65, 72, 85, 95, 96, 93, 77, 67, 70)
_SUMMERINESS: Final = (0, 0, 20, 45, 70, 100, 100, 100, 85, 50, 10, 0)
_WINDINESS: Final = (18, 22, 30, 38, 44, 46, 42, 38, 28, 22, 18, 18)
_WATER: Final = (58, 62, 72, 84, 92, 90, 80, 68, 56, 48, 48, 54)
_GAS: Final = (122, 114, 100, 92, 90, 93, 100, 102, 98, 98, 108, 120)
_SUMMER_LOAD: Final = (68, 64, 62, 60, 61, 63, 66, 69, 72, 75, 78, 82,
                       86, 90, 94, 97, 99, 100, 99, 96, 93, 88, 80, 73)
_WINTER_LOAD: Final = (76, 73, 72, 72, 74, 80, 88, 92, 91, 89, 87, 86,
                       85, 85, 85, 87, 92, 99, 100, 98, 96, 92, 86, 80)
_SUMMER_SUN: Final = (0, 0, 0, 0, 0, 0, 14, 52, 78, 90, 95, 97,
                      97, 96, 94, 89, 80, 60, 26, 3, 0, 0, 0, 0)
_WINTER_SUN: Final = (0, 0, 0, 0, 0, 0, 0, 14, 48, 62, 66, 66,
                      65, 63, 56, 32, 4, 0, 0, 0, 0, 0, 0, 0)
_WIND: Final = (124, 120, 114, 106, 98, 90, 82, 74, 70, 68, 70, 74,
                80, 88, 96, 104, 112, 118, 122, 126, 128, 128, 128, 126)
# fmt: on
_GAS_DOLLARS: Final = 4.0
_ERROR_HOURS: Final = 3


@dataclass(frozen=True)
class Moment:
    """Each is a share of the greatest possible, but for gas, which is in $/MMBtu."""

    load: float
    solar: float
    wind: float
    water: float
    gas: float

    def availability(self, follows: str | None) -> float:
        return {None: 1.0, "solar": self.solar, "wind": self.wind, "water": self.water}[follows]


class Weather:
    def __init__(self, seed: int, day: TradeDay) -> None:
        self._key = f"caiso/{seed}/{day.iso}"
        self._day = day
        month = day.date.month - 1 + (day.date.day - 0.5) / 31
        rest = 0.93 if day.is_day_of_rest or day.date.isoweekday() == 6 else 1
        self._summer = _read(_SUMMERINESS, month)
        self._load = _read(_PEAK_LOAD, month) * rest * (1 + 0.04 * self._chance("heat"))
        self._sun = 0.88 + 0.12 * self._chance("cloud")
        self._wind = _read(_WINDINESS, month) * (1 + 0.5 * self._chance("wind"))
        wet_year = _chance(f"caiso/{seed}/{day.date.year}")
        self._water = min(_read(_WATER, month) * (1 + 0.15 * wet_year), 1)
        self._gas = _GAS_DOLLARS * _read(_GAS, month) * (1 + 0.1 * self._chance("gas"))
        knots = range(24 // _ERROR_HOURS + 1)
        self._errors = {
            name: [self._chance(f"{name} error {knot}") for knot in knots]
            for name in ("load", "solar", "wind")
        }

    def forecast(self, hour: int) -> Moment:
        return self._expected(self._day.clock_hour(hour) + 0.5)

    def actual(self, hour: int, parts: int = 1) -> list[Moment]:
        """For each of the equal parts of an hour."""
        start = self._day.clock_hour(hour)
        return [self._turned_out(start + (part + 0.5) / parts) for part in range(parts)]

    def _expected(self, clock: float) -> Moment:
        def seasonal(summer: Sequence[int], winter: Sequence[int]) -> float:
            return self._summer * _read(summer, clock) + (1 - self._summer) * _read(winter, clock)

        return Moment(
            load=self._load * seasonal(_SUMMER_LOAD, _WINTER_LOAD),
            solar=self._sun * seasonal(_SUMMER_SUN, _WINTER_SUN),
            wind=self._wind * _read(_WIND, clock),
            water=self._water,
            gas=self._gas,
        )

    def _turned_out(self, clock: float) -> Moment:
        expected = self._expected(clock)
        knot, past = divmod(clock / _ERROR_HOURS, 1)
        error = {
            name: knots[int(knot)] * (1 - past) + knots[int(knot) + 1] * past
            for name, knots in self._errors.items()
        }
        return Moment(
            load=expected.load * (1 + 0.025 * error["load"]),
            solar=min(expected.solar * (1 + 0.1 * error["solar"]), 1),
            wind=min(expected.wind * (1 + 0.25 * error["wind"]), 1),
            water=expected.water,
            gas=expected.gas * (1 + 0.03 * self._chance("gas on the day")),
        )

    def _chance(self, what: str) -> float:
        return _chance(f"{self._key}/{what}")


def _chance(key: str) -> float:
    """From -1 to 1."""
    return stable_number(key) % 2001 / 1000 - 1


def _read(percentages: Sequence[int], at: float) -> float:
    """A share, from a circular table whose entries stand for the middles of their periods."""
    index, past = divmod(at - 0.5, 1)
    before, after = (percentages[(int(index) + step) % len(percentages)] for step in (0, 1))
    return (before * (1 - past) + after * past) / 100
