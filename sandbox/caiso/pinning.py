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


def node_of(turn: Turn, resource: str) -> str | None:
    found = registry_of(turn).by_name.get(resource)
    return found.location if found else None


def dam_close(day: date) -> datetime:
    return trade_day(day).dam_close


def real_time_close(day: date) -> datetime:
    """Of the first hour. A later pin would miss the hours that have closed."""
    return trade_day(day).real_time_close(0)


def dam_published(day: date) -> datetime:
    return trade_day(day).dam_published


def published_prices(
    turn: Turn, day: date, *, with_real_time: bool = True
) -> dict[str, dict[str, list[float]]]:
    """`dam` and `rt` by node, and `mcpc` by service, as far as each is published."""
    market = MarketDay(turn, day)
    hours = market.day_ahead["hours"] if turn.now >= market.day.dam_published else []
    forward = [hour["periods"][0] for hour in hours]
    ahead = market.hours_ahead_published() if with_real_time else []
    quarters = [quarter for hour in ahead for quarter in market.hour_ahead(hour)["periods"]]
    return {
        "dam": _by_name([period["prices"] for period in forward]),
        "rt": _by_name([period["prices"] for period in quarters]),
        "mcpc": _by_name([period["service_prices"] for period in forward]),
    }


def _by_name(periods: Sequence[Mapping[str, float]]) -> dict[str, list[float]]:
    return {name: [each[name] for each in periods] for name in (periods[0] if periods else ())}
