"""What real time has published between a request's StartTime and EndTime.

A range that is partly in the future gets the part that is published.
"""

from datetime import datetime, timedelta
from typing import Final, Generic, NamedTuple, TypeVar

from sandbox.ercot import queries
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import Call
from sandbox.ercot.realtime import look_ahead, outcome, sced
from sandbox.ercot.realtime.look_ahead import LookAhead
from sandbox.ercot.realtime.model import INTERVAL, RUN, Interval, ScedRun
from sandbox.world.clock import format_moment

_LONGEST: Final = timedelta(days=7)
_LONGEST_AHEAD: Final = timedelta(days=1)
_MOST_ROWS: Final = 200_000
_INSTANT: Final = timedelta(microseconds=1)

_Priced = TypeVar("_Priced")


class Span(NamedTuple):
    start: datetime
    end: datetime
    days: list[TradingDay]


class Corrected(NamedTuple, Generic[_Priced]):
    original: _Priced
    right: _Priced
    published: datetime


def runs(call: Call, *, one_edition: bool = False, rows_each: int = 1) -> list[ScedRun]:
    """`one_edition` leaves out the days whose edition is not the request's."""
    span = _span_of_runs(call, _LONGEST, one_edition, rows_each)
    return [run for day in span.days for run in outcome.sced_runs(call.turn, day, *span[:2])]


def intervals(call: Call, *, one_edition: bool = False, rows_each: int = 1) -> list[Interval]:
    span = _span_of_intervals(call, one_edition, rows_each)
    return [each for day in span.days for each in outcome.intervals(call.turn, day, *span[:2])]


def look_aheads(call: Call, *, one_edition: bool = False, rows_each: int = 1) -> list[LookAhead]:
    span = _span_of_runs(call, _LONGEST_AHEAD, one_edition, rows_each * look_ahead.INTERVALS)
    return [
        each
        for day in span.days
        for each in look_ahead.look_aheads(
            call.turn, day, sced.published_numbers(day, call.now, span.start, span.end)
        )
    ]


def corrected_runs(call: Call, *, one_edition: bool = False) -> list[Corrected[ScedRun]]:
    span, found = _span_of_runs(call, _LONGEST, one_edition, 0), []
    for day in span.days:
        if correction := outcome.correction(call.turn, day):
            found += [
                Corrected(original, run, correction.published)
                for run in correction.runs
                if span.start <= run.time < span.end
                for original in outcome.sced_runs(call.turn, day, run.time, run.time + RUN)
            ]
    return found


def corrected_intervals(call: Call, *, one_edition: bool = False) -> list[Corrected[Interval]]:
    span, found = _span_of_intervals(call, one_edition, 0), []
    for day in span.days:
        if correction := outcome.correction(call.turn, day):
            found += [
                Corrected(original, each, correction.published)
                for each in correction.intervals
                if span.start < each.end and each.start < span.end
                for original in outcome.intervals(call.turn, day, each.start, each.end)
            ]
    return found


def _span_of_runs(call: Call, longest: timedelta, one_edition: bool, rows_each: int) -> Span:
    span = _span(call, longest, one_edition)
    first = span.start + (span.days[0].start - span.start) % RUN
    what = f"The runs from {format_moment(span.start)}"
    queries.require_published(call, what, first if first < span.end else span.start)
    _limit_rows(call, span, RUN, rows_each)
    return span


def _span_of_intervals(call: Call, one_edition: bool, rows_each: int) -> Span:
    span = _span(call, _LONGEST, one_edition)
    first_ends = span.start + INTERVAL - (span.start - span.days[0].start) % INTERVAL
    what = f"The 15-minute prices from {format_moment(span.start)}"
    queries.require_published(call, what, first_ends)
    _limit_rows(call, span, INTERVAL, rows_each)
    return span


def _span(call: Call, longest: timedelta, one_edition: bool) -> Span:
    start, end = queries.time_range(call.request, longest)
    end = max(end, start + _INSTANT)
    days = list(queries.days_between(start, end - _INSTANT))
    if one_edition:
        setting = call.turn.settings.edition
        edition = edition_for(setting, days[0].date)
        days = [day for day in days if edition_for(setting, day.date) == edition]
    return Span(start, end, days)


def _limit_rows(call: Call, span: Span, step: timedelta, rows_each: int) -> None:
    if (rows := (min(span.end, call.now) - span.start) // step * rows_each) > _MOST_ROWS:
        cause = f"The range holds about {rows} rows; a reply holds at most {_MOST_ROWS}"
        hint = "Ask in several parts."
        raise queries.refusal(call.request, "request.range", cause, hint, "EndTime")
