"""What real time has published for a day. The types are in `model.py`.

Each function computes what is missing and keeps it, so call it before the turn has written
anything but results. `start` and `end` narrow the work; a result that begins at `end` is left out.
"""

from datetime import datetime

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.realtime import corrections, sced
from sandbox.ercot.realtime.model import (
    INTERVAL,
    RUNS_AN_INTERVAL,
    Correction,
    DayAheadCorrection,
    Interval,
    ScedRun,
)
from sandbox.ercot.realtime.settlement import settle
from sandbox.world.turn import Turn


def sced_runs(
    turn: Turn, day: TradingDay, start: datetime | None = None, end: datetime | None = None
) -> list[ScedRun]:
    """The day's published runs, in order. Empty before the day begins."""
    return sced.runs(turn, day, sced.published_numbers(day, turn.now, start, end))


def intervals(
    turn: Turn, day: TradingDay, start: datetime | None = None, end: datetime | None = None
) -> list[Interval]:
    """The day's 15-minute prices as first published, in order: those whose interval has ended.

    An interval counts if any part of it lies between `start` and `end`.
    """
    first = max(((start or day.start) - day.start) // INTERVAL, 0)
    asked = -((day.start - min(end or day.end, day.end)) // INTERVAL)
    past = min(asked, (turn.now - day.start) // INTERVAL)
    return settle(sced.runs(turn, day, range(first * RUNS_AN_INTERVAL, past * RUNS_AN_INTERVAL)))


def correction(turn: Turn, day: TradingDay) -> Correction | None:
    """None unless the day's real-time prices have been corrected by now."""
    return corrections.of_real_time(turn, day)


def day_ahead_correction(turn: Turn, day: TradingDay) -> DayAheadCorrection | None:
    """None unless the day's day-ahead prices have been corrected by now."""
    return corrections.of_day_ahead(turn, day)
