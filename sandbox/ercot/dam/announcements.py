"""What every QSE hears of each trading day, whether or not anybody bids.

An idle day is cleared only under a scenario that makes a service short.
"""

from datetime import time
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.calendar import HOUR, TradingDay, trading_day
from sandbox.ercot.dam import insufficiency, obligations, sasm, times
from sandbox.ercot.dam.outcome import kept_outcome, outcome
from sandbox.ercot.edition import edition_for
from sandbox.ercot.notices import announce
from sandbox.ercot.timetable import daily
from sandbox.world import agenda
from sandbox.world.agenda import EventKind
from sandbox.world.scenarios import scenario_named
from sandbox.world.turn import Turn


def _opened(turn: Turn, day: TradingDay) -> None:
    announce(turn, "CM-MKTOPEN-NOTF", day=day.date)


def _validated(turn: Turn, day: TradingDay) -> None:
    announce(turn, "DAM-P2VAL-NOTF", day=day.date)


def _closed(turn: Turn, day: TradingDay) -> None:
    announce(turn, "DAM-CLOSE-NOTF", day=day.date)
    # Only then can the background fall short, which must be found out on time.
    if scenario_named(turn.settings.scenario).short_service:
        agenda.schedule(turn, events.DAM_CLOSE, day.iso, turn.now)


def _results_due(turn: Turn, day: TradingDay) -> None:
    if (published := times.published_at(turn, day)) <= turn.now:
        announce_results(turn, day.iso)
        return
    reason, action = "a long solution time", "wait for the results."
    announce(turn, "DAM-EXTENSION", day=day.date, end=published, reason=reason, action=action)
    agenda.schedule(turn, times.LATE_RESULTS, day.iso, published)


def announce_results(turn: Turn, date: str) -> None:
    day = trading_day(date)
    # A world that began after the close has not cleared the day, and yet may be short.
    may_be_short = scenario_named(turn.scenario_before(day.dam_close)).short_service
    cleared = outcome(turn, day) if may_be_short else kept_outcome(turn, day)
    announce(turn, "DAM-ASMCPC-RPT", day=day.date)
    if edition_for(turn.settings.edition, day.date) == "rtcb":
        obligations.push_final(turn, day, cleared)
        return
    agenda.schedule(turn, times.RESPONSIBILITY_CHECK, date, turn.now + HOUR)
    if cleared:
        insufficiency.report_unforeseen(turn, day, cleared)
        sasm.plan_if_short(turn, day, cleared)


TIMETABLE: Final = (
    daily(EventKind("market_opened", 1), time(0), _opened, days_ahead=14),
    daily(EventKind("obligations", 1), times.OBLIGATIONS_AT, obligations.push_planned),
    daily(EventKind("phase_2_completed", events.PHASE_2.rank + 1), time(7), _validated),
    daily(EventKind("dam_closed", events.DAM_CLOSE.rank - 1), time(10), _closed),
    daily(EventKind("dam_results_due", events.DAM_RESULTS.rank + 1), time(13, 30), _results_due),
)
