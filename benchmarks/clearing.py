"""The clearing engine alone, in CPU time, beside the part of it that HiGHS takes."""

import time
from collections.abc import Sequence
from datetime import date
from statistics import median
from typing import Final, NamedTuple
from unittest.mock import patch

import highspy

from benchmarks.measuring import Figure
from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import Case, Offer, Style
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.inputs import DISPATCH_INTERVAL, Inputs
from sandbox.ercot.outages.effects import Effects
from sandbox.world.registry import load_fixture
from sandbox.world.scenarios import ORDINARY
from tests.clearing.markets import random_orders, random_units

_DAY: Final = TradingDay(date(2009, 8, 6))
_HIGHS: Final = "HiGHS"


class _Timing(NamedTuple):
    total_ms: float
    highs_ms: float
    gap: float


def figures() -> list[Figure]:
    inputs = Inputs(load_fixture("default").registry, 0, ORDINARY, "rtcb", Effects(), {})
    case = inputs.day_ahead_case(_DAY)
    starts = [_DAY.start + DISPATCH_INTERVAL * number for number in range(288)]
    day = _timed(case, [], repeats=9)
    intervals = _timed(inputs.real_time_case(starts), [], repeats=3)
    interval = _timed(inputs.real_time_case(starts[200:201]), [], repeats=9)
    orders = _timed(case, random_orders(0, case, 1000, (Style.VARIABLE, Style.CURVE), 10))
    units = _timed(case, random_units(0, case, 300, 10))
    outside = orders.total_ms - orders.highs_ms
    return [
        _figure("The default day, with services", day, 150),
        _figure("The same as 288 five-minute intervals", intervals, 1000),
        _figure("One interval", interval, 10),
        _figure("1,000 divisible offers of 24 hours", orders, 5000),
        Figure("The same, outside HiGHS", outside, "ms", "All", orders.total_ms, 0.5, True),
        _figure(f"300 three-part offers, to a gap of ${units.gap:,.0f}", units, 30_000),
    ]


def _figure(name: str, timing: _Timing, goal_ms: float) -> Figure:
    return Figure(name, timing.total_ms, "ms", _HIGHS, timing.highs_ms, goal_ms)


def _timed(case: Case, offers: Sequence[Offer], repeats: int = 1) -> _Timing:
    run = highspy.Highs.run
    totals: list[float] = []
    solving: list[float] = []

    def timed_run(highs: highspy.Highs) -> object:
        began = time.process_time()
        status = run(highs)
        solving[-1] += time.process_time() - began
        return status

    with patch.object(highspy.Highs, "run", timed_run):
        for _ in range(repeats):
            solving.append(0.0)
            began = time.process_time()
            gap = clear(case, offers).gap
            totals.append(time.process_time() - began)
    return _Timing(median(totals) * 1000, median(solving) * 1000, gap)
