"""Puts a day on the agenda once a QSE has planned or scheduled for it. Other days cost nothing."""

from bisect import bisect_right
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Final

from sandbox.ercot.calendar import HOUR, TradingDay
from sandbox.world import agenda
from sandbox.world.agenda import EventKind
from sandbox.world.turn import Turn

OPERATING_DAY: Final = EventKind("operating_day", 75)
STATUS_CHECK_LEAD: Final = timedelta(minutes=5)

_WATCHED: Final = ("COP", "OutputSchedule")


def druc_results(day: TradingDay) -> datetime:
    return day.at(-1, time(16))


def watch_day(turn: Turn, day: TradingDay, product: str) -> None:
    if product in _WATCHED and (due := next_step(day, turn.now)):
        agenda.schedule(turn, OPERATING_DAY, day.iso, due)


def next_step(day: TradingDay, after: datetime) -> datetime | None:
    steps = _steps(day)
    return next(iter(steps[bisect_right(steps, after) :]), None)


@lru_cache(maxsize=32)
def _steps(day: TradingDay) -> list[datetime]:
    leads = (2 * HOUR, HOUR, STATUS_CHECK_LEAD, timedelta(0))
    return sorted({druc_results(day), *(at - lead for at in day.hour_starts for lead in leads)})
