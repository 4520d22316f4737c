"""What each report holds, and when it was posted, from the markets' results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Final, TypeAlias

from sandbox.ercot.calendar import TradingDay, central_date, trading_day
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.edition import edition_for
from sandbox.ercot.queries import days_between
from sandbox.ercot.realtime import outcome as real_time
from sandbox.ercot.realtime.model import Interval, ScedRun
from sandbox.ercot.report_codes import SERVICE_CODES, point_code
from sandbox.ercot.reports import kinds
from sandbox.ercot.reports.kinds import ReportKind
from sandbox.world.clock import CENTRAL
from sandbox.world.registry import Registry
from sandbox.world.turn import Turn

Rows: TypeAlias = Iterator[Sequence[str]]

_TICK: Final = timedelta(microseconds=1)
# A load zone is listed twice. Its buses' weights are fixed here, so both rows have one price.
_TWICE: Final = {"LZ": ("LZ", "LZEW"), "LZ_DC": ("LZ_DC", "LZ_DCEW")}


@dataclass(frozen=True)
class Posting:
    kind: ReportKind
    # The beginning of the period that it covers.
    start: datetime
    posted: datetime
    rows: Callable[[], Rows]


def posted_between(turn: Turn, kind: ReportKind, first: datetime, last: datetime) -> list[Posting]:
    """Oldest first. Computing what is missing suspends the turn."""
    last = min(last, turn.now)
    first = max(first, turn.now - kind.display_window)
    if first > last:
        return []
    if kind.period is None:
        days = days_between(first, last + timedelta(days=2))
        wanted = [day for day in days if first <= day_ahead.published_at(turn, day) <= last]
        return [_of_day(turn, kind, day) for day in wanted]
    start, end = first - kind.period, last + _TICK
    postings = [
        posting
        for day in days_between(start, last)
        for posting in _of_periods(turn, kind, day, max(start, day.start), min(end, day.end))
    ]
    return [posting for posting in postings if first <= posting.posted <= last]


def posted_for(turn: Turn, kind: ReportKind, start: datetime) -> Posting | None:
    """The one for the period that begins at `start`, if it is on display."""
    if kind.period is None:
        posted = day_ahead.published_at(turn, trading_day(central_date(start)))
        found = posted_between(turn, kind, posted, posted)
    else:
        found = posted_between(turn, kind, start, start + kind.period)
    return next((posting for posting in found if posting.start == start), None)


def _of_day(turn: Turn, kind: ReportKind, day: TradingDay) -> Posting:
    results = day_ahead.outcome(turn, day)
    series = {
        kinds.DAM_PRICES: results.prices,
        kinds.DAM_LMPS: results.lmps,
        kinds.DAM_MCPCS: {SERVICE_CODES[name]: each for name, each in results.mcpcs.items()},
    }[kind]
    padding = " " if kind is kinds.DAM_PRICES else ""

    def rows() -> Rows:
        for hour, start in enumerate(day.hour_starts):
            date, ending, flag = _hour(start)
            for name, hourly in sorted(series.items()):
                yield date, f"{ending:02}:00", name, f"{padding}{hourly[hour]:.2f}", flag

    return Posting(kind, day.start, day_ahead.published_at(turn, day), rows)


def _of_periods(
    turn: Turn, kind: ReportKind, day: TradingDay, start: datetime, end: datetime
) -> list[Posting]:
    if kind is kinds.REAL_TIME_PRICES:
        return [
            Posting(kind, each.start, each.published, partial(_prices, each, turn.registry))
            for each in real_time.intervals(turn, day, start, end)
        ]
    if kind is kinds.SCED_MCPCS and edition_for(turn.settings.edition, day.date) != "rtcb":
        return []
    rows = _lmps if kind is kinds.SCED_LMPS else _mcpcs
    return [
        Posting(kind, run.time, run.published, partial(rows, run))
        for run in real_time.sced_runs(turn, day, start, end)
    ]


def _prices(interval: Interval, registry: Registry) -> Rows:
    date, ending, flag = _hour(interval.start)
    quarter = str(interval.start.minute // 15 + 1)
    for name, price in sorted(interval.prices.items()):
        kind = point_code(registry, name)
        for code in _TWICE.get(kind, (kind,)):
            yield date, str(ending), quarter, name, code, f"{price:.2f}", flag


def _lmps(run: ScedRun) -> Rows:
    return _of_run(run, run.prices, copies=1)


def _mcpcs(run: ScedRun) -> Rows:
    """No price here passes the cap, so the capped and the uncapped are the same."""
    prices = {SERVICE_CODES[name]: price for name, price in run.service_prices.items()}
    return _of_run(run, prices, copies=2)


def _of_run(run: ScedRun, prices: Mapping[str, Decimal], copies: int) -> Rows:
    stamp, flag = f"{run.time.astimezone(CENTRAL):%m/%d/%Y %H:%M:%S}", _hour(run.time)[2]
    for name, price in sorted(prices.items()):
        yield stamp, flag, name, *[f"{price:.2f}"] * copies


def _hour(moment: datetime) -> tuple[str, int, str]:
    """The date, the hour ending, and whether it is the repeated hour."""
    local = moment.astimezone(CENTRAL)
    return f"{local:%m/%d/%Y}", local.hour + 1, "Y" if local.fold else "N"
