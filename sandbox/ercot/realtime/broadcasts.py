"""The notices that every QSE gets by the clock. None of them runs a market."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import partial
from typing import Final

from sandbox.ercot.calendar import FIRST_DATE, HOUR, TradingDay, central_date, trading_day
from sandbox.ercot.notices import announce
from sandbox.ercot.realtime import corrections
from sandbox.ercot.realtime.model import RUN
from sandbox.ercot.timetable import daily, every
from sandbox.world.agenda import EventKind
from sandbox.world.turn import Turn

# From a Thursday to the Monday, or from a Friday to the Tuesday.
_MOST_DAYS_TO_CORRECT: Final = 4


def _about_day(code: str, turn: Turn, day: TradingDay) -> None:
    announce(turn, code, day=day.date)


def _about_hour(turn: Turn, code: str, start: datetime) -> None:
    day = trading_day(central_date(start))
    announce(turn, code, day=day.date, hour=day.labels[(start - day.start) // HOUR])


def _close_hours(turn: Turn) -> None:
    _about_hour(turn, "CM-OPHRCLOSE-NOTF", turn.now)
    _about_hour(turn, "CM-ADJCLOSE-NOTF", turn.now + HOUR)


def _complete_runs(turn: Turn) -> None:
    announce(turn, "SCED-COMP-NOTF", time=turn.now)
    announce(turn, "RTD-COMP-NOTF", time=turn.now)


def _correct_prices(
    code: str,
    clock: time,
    was_wrong: Callable[[Turn, TradingDay], bool],
    turn: Turn,
    today: TradingDay,
) -> None:
    dates = (today.date - timedelta(back) for back in range(2, _MOST_DAYS_TO_CORRECT + 1))
    days = (trading_day(each) for each in dates if each >= FIRST_DATE)
    due = (day for day in days if corrections.published_at(day, clock) == turn.now)
    if any(was_wrong(turn, day) for day in due):
        announce(turn, code)


_CORRECTIONS: Final = (
    ("dam_correction", "PRC_CORR_DAM", corrections.DAY_AHEAD_TIME, corrections.day_ahead_was_wrong),
    ("rt_correction", "PRC_CORR_SCED", corrections.REAL_TIME_TIME, corrections.real_time_was_wrong),
)

TIMETABLE: Final = (
    daily(EventKind("druc_close", 70), time(14, 30), partial(_about_day, "DRUC-CLOSE-NOTF")),
    daily(EventKind("adjustment_opens", 70), time(18), partial(_about_day, "CM-ADJOPEN-NOTF")),
    every(EventKind("hour_closes", 70), HOUR, _close_hours),
    every(EventKind("runs_complete", 80), RUN, _complete_runs),
    *(
        daily(EventKind(name, 80), at, partial(_correct_prices, code, at, wrong), days_ahead=0)
        for name, code, at, wrong in _CORRECTIONS
    ),
)
