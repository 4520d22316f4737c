"""RTD: at each SCED run, an indicative dispatch of the next 55 minutes on a short forecast."""

from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Final

from sandbox.ercot.calendar import HOUR, TradingDay, trading_day
from sandbox.ercot.inputs import Inputs, Market
from sandbox.ercot.realtime import ruc, sced
from sandbox.ercot.realtime.dispatch import dispatch, period_at
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.kept import Shelf
from sandbox.ercot.realtime.model import RUN, ScedRun
from sandbox.world.registry import Bus, Generator, ResourceKind
from sandbox.world.turn import Turn
from sandbox.world.weather import Conditions, Weather

INTERVALS: Final = 11


@dataclass(frozen=True)
class LookAhead:
    time: datetime
    intervals: tuple[ScedRun, ...]
    """The first begins at `time`."""


_KEPT: Final = Shelf("rtd", LookAhead)


def look_aheads(turn: Turn, day: TradingDay, numbers: range) -> list[LookAhead]:
    known = {number: _KEPT.find(turn, day, number) for number in numbers}
    if missing := [number for number, found in known.items() if found is None]:
        known |= _compute(turn, day, missing)
    return [found for found in known.values() if found]


def _compute(turn: Turn, day: TradingDay, numbers: list[int]) -> dict[int, LookAhead]:
    span = range(numbers[0], numbers[-1] + 1)
    states = dict(zip(span, sced.states_before(turn, day, span), strict=True))
    days = [Facts(turn, day)]
    if sced.time_of(day, numbers[-1] + INTERVALS) > day.end:
        days.append(Facts(turn, trading_day(day.date + timedelta(1))))
    sources = [(facts, ruc.commitments(turn, facts)) for facts in days]
    computed = {}
    with turn.suspended():
        for number in numbers:
            now = sced.time_of(day, number)
            inputs = _foreseen(days[0].inputs(now), now)
            starts = (now + ahead * RUN for ahead in range(INTERVALS))
            periods = [period_at(*sources[at >= day.end], inputs, at, now) for at in starts]
            computed[number] = LookAhead(now, tuple(dispatch(inputs, periods, states[number])))
    for number, found in computed.items():
        _KEPT.keep(turn, day, number, found)
    return computed


@dataclass(frozen=True, kw_only=True)
class _Foreseen(Inputs):
    now: datetime

    def conditions(self, start: datetime, market: Market) -> Conditions:
        return _Trend(self.system.weather, self.now, (start - self.now) / HOUR)


def _foreseen(inputs: Inputs, now: datetime) -> Inputs:
    return _Foreseen(**{each.name: getattr(inputs, each.name) for each in fields(inputs)}, now=now)


class _Trend(Conditions):
    """The present, moved on as the hourly forecast moves. It knows nothing of the future."""

    def __init__(self, weather: Weather, now: datetime, hours_ahead: float) -> None:
        self._actual = weather.actual(now)
        self._from, self._to = weather.forecast(now), weather.forecast(now + HOUR)
        self._ahead = hours_ahead

    def load(self, zone: str) -> float:
        return self._actual.load(zone) + self._ahead * (self._to.load(zone) - self._from.load(zone))

    def output(self, kind: ResourceKind, bus: Bus) -> float:
        change = self._to.output(kind, bus) - self._from.output(kind, bus)
        return min(max(self._actual.output(kind, bus) + self._ahead * change, 0.0), 1.0)

    def in_service(self, generator: Generator) -> float:
        return self._actual.in_service(generator)

    def fuel(self, generator: Generator) -> float:
        return self._actual.fuel(generator)

    def temperature(self, zone: str) -> float:
        return self._actual.temperature(zone)
