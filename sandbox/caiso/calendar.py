"""A trade day in Pacific time, and when each of its markets closes and is published."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from dateutil.relativedelta import MO, TH, relativedelta

PACIFIC: Final = ZoneInfo("America/Los_Angeles")
HOUR: Final = timedelta(hours=1)

_REPEATED_HOUR: Final = 25


@dataclass(frozen=True)
class TradeDay:
    """An `hour` is an index into `starts`. CMRI's `HR` for it is `numbers[hour]`."""

    date: date
    starts: tuple[datetime, ...]
    numbers: tuple[int, ...]

    @property
    def iso(self) -> str:
        return self.date.isoformat()

    @property
    def hours(self) -> range:
        return range(len(self.starts))

    @property
    def forecast_published(self) -> datetime:
        return _at(self.date, days=-2, hour=14)

    @property
    def long_starts_published(self) -> datetime:
        return _at(self.date, days=-2, hour=15)

    @property
    def dam_close(self) -> datetime:
        return _at(self.date, days=-1, hour=10)

    @property
    def dam_published(self) -> datetime:
        return _at(self.date, days=-1, hour=13)

    @property
    def accounting_published(self) -> datetime:
        return _at(self.date, days=1, hour=6)

    def real_time_close(self, hour: int) -> datetime:
        return self.starts[hour] - timedelta(minutes=75)

    def hasp_published(self, hour: int) -> datetime:
        return self.starts[hour] - timedelta(minutes=45)

    def clock_hour(self, hour: int) -> int:
        return self.starts[hour].astimezone(PACIFIC).hour

    def is_on_peak(self, hour: int) -> bool:
        """Hours ending 7 to 22, Monday to Saturday, except holidays."""
        return 6 <= self.clock_hour(hour) < 22 and not self.is_day_of_rest

    @property
    def is_day_of_rest(self) -> bool:
        return self.date.isoweekday() == 7 or self.date in _holidays(self.date.year)


@lru_cache(maxsize=256)
def trade_day(day: date) -> TradeDay:
    """Spring's short day has no hour ending 3, and autumn's repeated hour is 25 (assumed)."""
    first, end = _at(day, days=0, hour=0), _at(day, days=1, hour=0)
    starts = tuple(first + index * HOUR for index in range((end - first) // HOUR))
    local = [start.astimezone(PACIFIC) for start in starts]
    return TradeDay(day, starts, tuple(_REPEATED_HOUR if at.fold else at.hour + 1 for at in local))


def format_pacific(moment: datetime) -> str:
    return moment.astimezone(PACIFIC).isoformat(timespec="seconds")


def _at(day: date, *, days: int, hour: int) -> datetime:
    return datetime.combine(day + timedelta(days), time(hour), PACIFIC).astimezone(UTC)


@lru_cache(maxsize=16)
def _holidays(year: int) -> frozenset[date]:
    """The six that the western grid keeps. One that falls on a Sunday moves to the Monday."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)]
    return frozenset(
        [
            *(day + timedelta(day.isoweekday() == 7) for day in fixed),
            date(year, 5, 31) + relativedelta(weekday=MO(-1)),
            date(year, 9, 1) + relativedelta(weekday=MO(1)),
            date(year, 11, 1) + relativedelta(weekday=TH(4)),
        ]
    )
