"""When the day-ahead market publishes, and what it puts on a world's agenda."""

from datetime import datetime, time, timedelta
from typing import Final

from sandbox.ercot.calendar import TradingDay
from sandbox.world.agenda import EventKind
from sandbox.world.scenarios import scenario_named
from sandbox.world.turn import Turn

OBLIGATIONS_AT: Final = time(6)
# For new offers after an insufficiency, and for self-arranging in a supplemental market.
REOPENED_FOR: Final = timedelta(minutes=30)

# Each notice ranks after the event that it announces, and each close after validation.
FILING: Final = EventKind("dam_filing", 20)
RECLOSE: Final = EventKind("dam_reclose", 21)
LATE_RESULTS: Final = EventKind("dam_late_results", 32)
RESPONSIBILITY_CHECK: Final = EventKind("responsibility_check", 41)
SASM_OPEN: Final = EventKind("sasm_open", 33)
SASM_CLOSE: Final = EventKind("sasm_close", 34)
SASM_RESULTS: Final = EventKind("sasm_results", 35)


def published_at(turn: Turn, day: TradingDay) -> datetime:
    """13:30 the day before, or later under the scenario of late results. Cheap, and only reads."""
    return day.dam_results + scenario_named(turn.scenario_before(day.dam_close)).results_delay


def obligations_at(day: TradingDay) -> datetime:
    return day.at(-1, OBLIGATIONS_AT)
