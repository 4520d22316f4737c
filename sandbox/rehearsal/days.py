"""The trading dates of a rehearsal."""

from datetime import date, datetime, timedelta

from sandbox.ercot.calendar import LAST_DATE, Hours, TradingDay, next_day_with, trading_day
from sandbox.errors import SandboxError


def open_day(now: datetime) -> TradingDay:
    """The first one for which every day-ahead product can still be submitted."""
    return next_day_with("dam_close", now)


def next_long_day(now: datetime) -> TradingDay:
    """The first day of 25 hours whose day-ahead market has not closed."""
    first = open_day(now).date
    sunday = first + timedelta(6 - first.weekday())
    while sunday <= LAST_DATE:
        if _is_in_autumn(sunday) and repeated_hour(day := trading_day(sunday)):
            return day
        sunday += timedelta(weeks=1)
    raise SandboxError(f"no long day is left before {LAST_DATE}, where the calendar ends")


def repeated_hour(day: TradingDay) -> Hours:
    """Hour ending 2R, or nothing on any other day."""
    hour = day.hour_named("2R")
    return 0 if hour is None else 1 << hour


def _is_in_autumn(day: date) -> bool:
    return day.month in (10, 11)
