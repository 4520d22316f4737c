"""Turns the body of `PUT ~/prices` into pins: all of it, or with any fault none."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from difflib import get_close_matches
from typing import Final, TypeAlias

from pydantic import Field

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.model import SERVICES
from sandbox.errors import ConflictError, SandboxError
from sandbox.world import pins
from sandbox.world.clock import LATEST, format_moment
from sandbox.world.pins import Market
from sandbox.world.registry.errors import shown
from sandbox.world.settings import StrictModel
from sandbox.world.turn import Turn

Series: TypeAlias = dict[Market, dict[str, list[Decimal]]]

_QUARTER: Final = timedelta(minutes=15)
_NAMES_SHOWN: Final = 20


class PinRequest(StrictModel):
    trading_date: str = Field(description="As YYYY-MM-DD")
    dam: object = Field(
        default=None, description="By point: a price for each hour, or one for the whole day"
    )
    rt: object = Field(default=None, description="The same, for each 15 minutes of real time")
    mcpc: object = Field(default=None, description="The same, by service, for the day-ahead market")


@dataclass(frozen=True)
class _Operator:
    points: Collection[str]
    services: Collection[str]
    dam_close: datetime
    # When real time closes for the day's first interval.
    rt_close: datetime
    intervals_a_close: int = 1

    def has(self, market: Market, name: str) -> bool:
        return name in (self.services if market == "mcpc" else self.points)


def written_series(turn: Turn, request: PinRequest, day: TradingDay) -> Series:
    """A bare number stands for all of ERCOT's points, or all its services."""
    series: Series = {}
    for market in pins.MARKETS:
        given = getattr(request, market)
        if isinstance(given, int | float):
            given = dict.fromkeys(SERVICES if market == "mcpc" else turn.registry.points, given)
        if given is not None and not isinstance(given, dict):
            raise SandboxError(
                f'{market} must be an object such as {{"HB_NORTH": 30}}, or a number'
            )
        if given:
            series[market] = {name: _prices(market, name, given[name], day) for name in given}
    if not series:
        raise SandboxError("the body pins nothing; give prices under dam, rt or mcpc")
    return series


def _prices(market: Market, name: str, given: object, day: TradingDay) -> list[Decimal]:
    count = pins.periods_in(market, day.hour_count)
    numbers = given if isinstance(given, list) else [given] * count
    if len(numbers) != count:
        raise SandboxError(
            f"{market} {shown(name)} has {len(numbers)} prices; {day.iso} has {count} "
            f"{'quarter hours' if market == 'rt' else 'hours'}"
        )
    prices = []
    for position, number in enumerate(numbers, start=1):
        try:
            if isinstance(number, bool) or not isinstance(number, int | float):
                raise ValueError("is not a number")
            prices.append(pins.checked_price(Decimal(str(number)), market))
        except ValueError as error:
            place = f"{market} {shown(name)}, price {position}"
            raise SandboxError(f"{place}: {shown(number)} {error}") from None
    return prices


def pin_days(
    turn: Turn, days: Mapping[TradingDay, Series], *, register: bool, skip_unknown: bool
) -> dict[str, object]:
    """Answers with what was pinned, skipped and registered."""
    unknown = sorted({name for day in days for name in _unknown_points(turn, day, days[day])})
    if unknown and register:
        registry = turn.registry
        for name in unknown:
            registry = registry.with_point(name)
        turn.set_registry(registry)
    elif unknown and not skip_unknown:
        advice = _advice_on(turn, unknown[0])
        raise SandboxError(f"{shown(unknown[0])} is not a settlement point of this world; {advice}")

    skipped = [] if register else unknown
    counts = dict.fromkeys(pins.MARKETS, 0)
    passed = 0
    for day, series in days.items():
        for market, by_name in series.items():
            if kept := {name: by_name[name] for name in by_name.keys() - set(skipped)}:
                passed = max(passed, _periods_passed(turn, day, market, kept))
                pins.pin(turn, market, day.iso, dict(sorted(kept.items())))
                counts[market] += len(kept)
    if not any(counts.values()):
        raise SandboxError(
            f"none of the report's {len(skipped)} points is in this world; "
            "?register=true would register them"
        )
    return {
        "trading_date": next(iter(days)).iso,
        "trading_dates": [day.iso for day in days],
        "pinned": counts,
        "skipped": len(skipped),
        "skipped_examples": skipped[:_NAMES_SHOWN],
        "registered": len(unknown) if register else 0,
        "rt_intervals_passed": passed,
    }


def unpin_day(turn: Turn, day: TradingDay) -> None:
    """Markets that have run keep the pins that they ran on."""
    for market in pins.MARKETS:
        pins.unpin(turn, market, day.iso)


def pinned_outside_ercot(turn: Turn, day: TradingDay) -> set[str]:
    """The points and services that are pinned for the day, and are not ERCOT's."""
    names = {name for market in pins.MARKETS for name in pins.pinned(turn, market, day.iso, LATEST)}
    return names - {*turn.registry.points, *SERVICES}


def _advice_on(turn: Turn, name: str) -> str:
    from sandbox.caiso import pinning

    if node := pinning.node_of(turn, name):
        return f"it is a CAISO resource, whose node is {node}"
    known = [*turn.registry.points, *pinning.points(turn)]
    # CAISO's names have long endings, as TH_NP15_GEN-APND has, which people leave off.
    longer = [each for each in known if each.startswith(name)]
    close = (longer if len(longer) == 1 else []) or get_close_matches(name[:100], known, n=1)
    return f"did you mean {close[0]}?" if close else "?register=true would register it"


def _unknown_points(turn: Turn, day: TradingDay, series: Series) -> set[str]:
    unknown = set()
    for market, by_name in series.items():
        operators = _operators(turn, day, market, by_name)
        for name in by_name:
            if any(operator.has(market, name) for operator in operators):
                continue
            if market == "mcpc":
                known = ", ".join(name for operator in operators for name in operator.services)
                raise SandboxError(f"{shown(name)} is not a service; use {known}")
            unknown.add(name)
    return unknown


def _periods_passed(turn: Turn, day: TradingDay, market: Market, names: Collection[str]) -> int:
    """Real time can be pinned for as long as an interval of it has not begun."""
    passed = 0
    for operator in _operators(turn, day, market, names):
        if not any(operator.has(market, name) for name in names):
            continue
        if market != "rt" and turn.now >= operator.dam_close:
            raise ConflictError(
                f"the market for {day.iso} closed at {format_moment(operator.dam_close)}, and a "
                "day already cleared cannot be pinned; pin before the close, or reset the world"
            )
        if market == "rt":
            closes = (turn.now - operator.rt_close) // (_QUARTER * operator.intervals_a_close) + 1
            passed = max(passed, closes * operator.intervals_a_close)
    if passed >= pins.periods_in("rt", day.hour_count):
        raise ConflictError(
            f"real time for {day.iso} has run, and a day already cleared cannot be pinned"
        )
    return passed


def _operators(
    turn: Turn, day: TradingDay, market: Market, names: Collection[str]
) -> list[_Operator]:
    ercot = _Operator(turn.registry.points, SERVICES, day.dam_close, day.start)
    if all(ercot.has(market, name) for name in names):
        return [ercot]
    return [ercot, _caiso(turn, day.date)]


def _caiso(turn: Turn, day: date) -> _Operator:
    from sandbox.caiso import pinning  # Only those who use CAISO pay for its import.

    points = frozenset(pinning.points(turn))
    closes = pinning.dam_close(day), pinning.real_time_close(day)
    return _Operator(points, pinning.SERVICES, *closes, intervals_a_close=4)
