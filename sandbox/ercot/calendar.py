"""A trading day: its 23, 24 or 25 hours, and the moments at which its markets close.

A set of hours is an `int` whose bit `n` stands for the day's hour `n`, counted from 0.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Final, Literal, TypeAlias

from sandbox.world.clock import CENTRAL, format_moment

Hours: TypeAlias = int
# The moments of a trading day to which a clock can be advanced.
Milestone: TypeAlias = Literal[
    "obligations",
    "phase_2",
    "dam_close",
    "dam_results",
    "druc_close",
    "adjustment_opens",
    "operating_day",
]

HOUR: Final = timedelta(hours=1)
FIRST_DATE: Final = date(1990, 1, 1)
LAST_DATE: Final = date(2999, 12, 31)


class TradingDay:
    def __init__(self, day: date) -> None:
        self.date = day
        self.iso = day.isoformat()
        self.start = self.at(0, time(0))
        self.end = self.at(1, time(0))
        self.hour_count = (self.end - self.start) // HOUR
        self.minutes = self.hour_count * 60
        self.all_hours: Hours = (1 << self.hour_count) - 1
        self.hour_starts = tuple(self.start + hour * HOUR for hour in range(self.hour_count))
        self.labels = tuple(map(_label, self.hour_starts))

        self.opens = self.at(-14, time(0))
        self.phase_2 = self.at(-1, time(7))
        self.dam_close = self.at(-1, time(10))
        self.dam_results = self.at(-1, time(13, 30))
        self.real_time_cap = self.at(-1, time(14, 30))
        self.adjustment_opens = self.at(-1, time(18))
        self.energy_trades_close = self.at(1, time(14, 30))

    def at(self, days: int, clock: time) -> datetime:
        return datetime.combine(self.date + timedelta(days), clock, CENTRAL).astimezone(UTC)

    def hour_named(self, label: str) -> int | None:
        """The hour whose hour ending is written `01`, `1` or `2R`."""
        padded = label.zfill(2)
        return self.labels.index(padded) if padded in self.labels else None

    def hours_between(self, start: int, end: int) -> Hours:
        """The hours that the minutes from `start` to `end` touch."""
        first, past = max(start, 0) // 60, -(-min(end, self.minutes) // 60)
        return (1 << past) - (1 << first) if start < end and first < past else 0

    def describe(self, hours: Hours) -> str:
        """As in an mRID: `01-06, 09`."""
        return ", ".join(
            self.labels[first]
            if past == first + 1
            else f"{self.labels[first]}-{self.labels[past - 1]}"
            for first, past in runs(hours)
        )

    def endings(self, hours: Hours) -> tuple[str, str]:
        """The first and last hour ending, as ERCOT's error texts write them."""
        first, last = (hours & -hours).bit_length() - 1, hours.bit_length() - 1
        return self.labels[first].lstrip("0"), self.labels[last].lstrip("0")

    def format_minute(self, minute: int) -> str:
        return format_moment(self.start + timedelta(minutes=minute))


@lru_cache(maxsize=1024)
def trading_day(day: date | str) -> TradingDay:
    return TradingDay(date.fromisoformat(day) if isinstance(day, str) else day)


def central_date(moment: datetime) -> date:
    return moment.astimezone(CENTRAL).date()


def next_day_with(milestone: str, after: datetime) -> TradingDay:
    """The trading day whose `phase_2`, `dam_close` or `dam_results` comes next."""
    tomorrow = trading_day(central_date(after) + timedelta(1))
    return (
        tomorrow
        if getattr(tomorrow, milestone) > after
        else trading_day(tomorrow.date + timedelta(1))
    )


def each_hour(hours: Hours) -> Iterator[int]:
    return (hour for hour in range(hours.bit_length()) if hours >> hour & 1)


def runs(hours: Hours) -> Iterator[tuple[int, int]]:
    """Each unbroken stretch, as its first hour and the one past its last."""
    while hours:
        lowest = hours & -hours
        carried = hours + lowest
        yield lowest.bit_length() - 1, (carried & -carried).bit_length() - 1
        hours &= carried


def _label(start: datetime) -> str:
    local = start.astimezone(CENTRAL)
    return f"{local.hour + 1}R" if local.fold else f"{local.hour + 1:02}"
