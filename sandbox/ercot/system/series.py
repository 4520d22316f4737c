"""Periods of time, and figures written for each."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.messages import Call
from sandbox.ercot.namespaces import add
from sandbox.soap.xml import Element
from sandbox.world.clock import EARLIEST, format_moment

FORECAST_HOURS: Final = 168


def period_start(moment: datetime, period: timedelta) -> datetime:
    return moment - (moment - EARLIEST) % period


def starts_from(first: datetime, period: timedelta, count: int) -> list[datetime]:
    return [first + period * index for index in range(count)]


def begun_in_range(call: Call, what: str, period: timedelta, longest: timedelta) -> list[datetime]:
    """The starts of the periods that the request's range touches, as far as they have begun."""
    start, end = queries.time_range(call.request, longest)
    first = period_start(start, period)
    queries.require_published(call, f"{what} from {format_moment(start)}", first)
    asked = max(1, -((first - end) // period))
    return starts_from(first, period, min(asked, (call.now - first) // period + 1))


def add_span(parent: Element, start: datetime, end: datetime) -> None:
    add(parent, "startTime", format_moment(start))
    add(parent, "endTime", format_moment(end))


def add_points(parent: Element, period: timedelta, values: Iterable[tuple[datetime, str]]) -> None:
    for start, value in values:
        point = add(parent, "TmPoint")
        add(point, "time", format_moment(start))
        add(point, "ending", format_moment(start + period))
        add(point, "value1", value)
