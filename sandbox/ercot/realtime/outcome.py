"""What real time has published for a day. The types are in `model.py`.

Each function computes what is missing and keeps it, so call it before the turn has written
anything but results. `start` and `end` narrow the work; a result that begins at `end` is left out.
"""

from datetime import datetime

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.realtime.model import Correction, DayAheadCorrection, Interval, ScedRun
from sandbox.world.turn import Turn


def sced_runs(
    turn: Turn, day: TradingDay, start: datetime | None = None, end: datetime | None = None
) -> list[ScedRun]:
    """The day's published runs, in order. Empty before the day begins."""
    return []


def intervals(
    turn: Turn, day: TradingDay, start: datetime | None = None, end: datetime | None = None
) -> list[Interval]:
    """The day's 15-minute prices as first published, in order: those whose interval has ended."""
    return []


def correction(turn: Turn, day: TradingDay) -> Correction | None:
    """None unless the day's real-time prices have been corrected by now."""
    return None


def day_ahead_correction(turn: Turn, day: TradingDay) -> DayAheadCorrection | None:
    """None unless the day's day-ahead prices have been corrected by now."""
    return None
