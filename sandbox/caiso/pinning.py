"""What the control API needs to pin and to read California's prices."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime

from sandbox.caiso.calendar import trade_day
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import registry_of
from sandbox.caiso.registry.terms import SERVICES as SERVICES
from sandbox.world.turn import Turn


def points(turn: Turn) -> Collection[str]:
    return registry_of(turn).points.keys()


def dam_close(day: date) -> datetime:
    return trade_day(day).dam_close


def real_time_close(day: date) -> datetime:
    """Of the first hour. A later pin would miss the hours that have closed."""
    return trade_day(day).real_time_close(0)


def day_start(day: date) -> datetime:
    return trade_day(day).starts[0]


def hour_count(day: date) -> int:
    return len(trade_day(day).starts)


def published_prices(turn: Turn, day: date) -> dict[str, dict[str, list[float]]]:
    """`dam` and `rt` by node, and `mcpc` by service, as far as each is published."""
    market = MarketDay(turn, day)
    hours = market.day_ahead["hours"] if turn.now >= market.day.dam_published else []
    forward = [hour["periods"][0] for hour in hours]
    quarters = [q for h in market.hours_ahead_published() for q in market.hour_ahead(h)["periods"]]
    return {
        "dam": _by_name([period["prices"] for period in forward]),
        "rt": _by_name([period["prices"] for period in quarters]),
        "mcpc": _by_name([period["service_prices"] for period in forward]),
    }


def _by_name(periods: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    return {name: [each[name] for each in periods] for name in (periods[0] if periods else ())}
