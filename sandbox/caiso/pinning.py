"""What the control API needs to pin and to read California's prices."""

from collections.abc import Collection
from datetime import date, datetime

from sandbox.caiso.calendar import trade_day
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
    return {"dam": {}, "rt": {}, "mcpc": {}}
