"""Joins the rows of an upload into whole days of prices, or refuses all of it."""

from collections import defaultdict
from decimal import Decimal
from typing import TypeAlias

from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.replay.archive import csv_files
from sandbox.ercot.replay.sheet import PriceRow, price_rows
from sandbox.errors import SandboxError
from sandbox.world.pins import Market, periods_in
from sandbox.world.registry.errors import shown

DayPrices: TypeAlias = dict[Market, dict[str, list[Decimal]]]
# By period, the row and the file that it came from.
_Series: TypeAlias = dict[int, tuple[PriceRow, str]]


def read_reports(upload: bytes) -> dict[str, DayPrices]:
    """By ISO date. Every point has a price for every period of its day."""
    found: defaultdict[tuple[str, Market, str], _Series] = defaultdict(dict)
    for source, data in csv_files(upload):
        for row in price_rows(source, data):
            name = row.name if row.market == "mcpc" else row.name.upper()
            series = found[row.day.iso, row.market, name]
            if row.period in series:
                first, first_source = series[row.period]
                raise SandboxError(
                    f"{source}, row {row.line}: {shown(row.name)} has a second price for "
                    f"{_period(row.day, row.market, row.period)}; the first is in row {first.line}"
                    + (f" of {first_source}" if first_source != source else "")
                )
            series[row.period] = row, source
    if not found:
        raise SandboxError("the report has no rows under its headings")
    days: defaultdict[str, DayPrices] = defaultdict(lambda: defaultdict(dict))
    for (day, market, name), series in found.items():
        days[day][market][name] = _whole_day(trading_day(day), market, series)
    return dict(sorted(days.items()))


def _whole_day(day: TradingDay, market: Market, series: _Series) -> list[Decimal]:
    periods = range(periods_in(market, day.hour_count))
    if missing := [period for period in periods if period not in series]:
        row, source = series[min(series, key=lambda period: abs(period - missing[0]))]
        others = f", nor for {len(missing) - 1} more" if len(missing) > 1 else ""
        advice = "; send the day's real-time files together, in one zip" * (market == "rt")
        raise SandboxError(
            f"{source}, {'after' if row.period < missing[0] else 'before'} row {row.line}: "
            f"{shown(row.name)} has no price for {_period(day, market, missing[0])}{others}{advice}"
        )
    return [series[period][0].price for period in periods]


def _period(day: TradingDay, market: Market, period: int) -> str:
    hour, quarter = divmod(period, 4) if market == "rt" else (period, None)
    interval = "" if quarter is None else f", interval {quarter + 1},"
    return f"hour ending {day.labels[hour]}{interval} of {day.iso}"
