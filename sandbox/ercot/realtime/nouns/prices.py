"""`SPPs` and `LMPs`, and their corrections."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR, TradingDay
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime import outcome
from sandbox.ercot.realtime.model import cents
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.tables import Row, reply
from sandbox.ercot.report_codes import point_kind
from sandbox.world.clock import format_moment
from sandbox.world.registry import PointKind, Registry

_Prices = Mapping[str, Decimal]

_POINT_TYPES: Final = {
    PointKind.RESOURCE_NODE: "RES",
    PointKind.HUB: "HUB",
    PointKind.LOAD_ZONE: "LZ",
    PointKind.DC_TIE: "LZ",
}


def published_day_ahead(call: Call, what: str) -> TradingDay:
    day = queries.operating_date(call.request)
    published = day_ahead.published_at(call.turn, day)
    queries.require_published(call, f"The day-ahead {what} for {day.iso}", published)
    return day


def get_point_prices(call: Call) -> Reply:
    registry = call.turn.registry
    if queries.choice(call.request, "MarketType", "DAM", "RTM") == "DAM":
        day = published_day_ahead(call, "prices")
        prices = day_ahead.outcome(call.turn, day).prices
        rows = (
            row
            for hour, start in enumerate(day.hour_starts)
            for row in _point_rows(start, start + HOUR, _in_hour(prices, hour))
        )
    else:
        rows = (
            row
            for each in ranges.intervals(call, rows_each=len(registry.points))
            for row in _point_rows(each.start, each.end, each.prices, registry=registry)
        )
    return reply(call, "SPPs", "SPP", rows)


def get_corrected_point_prices(call: Call) -> Reply:
    rows: list[Row] = []
    if queries.choice(call.request, "MarketType", "DAM", "RTM") == "RTM":
        for original, right, _ in ranges.corrected_intervals(call):
            registry = call.turn.registry
            rows += _point_rows(right.start, right.end, original.prices, right.prices, registry)
    elif correction := outcome.day_ahead_correction(
        call.turn, day := published_day_ahead(call, "prices")
    ):
        prices = day_ahead.outcome(call.turn, day).prices
        for hour, corrected in correction.prices.items():
            start = day.hour_starts[hour]
            rows += _point_rows(start, start + HOUR, _in_hour(prices, hour), corrected)
    return reply(call, "SPPs", "SPP", rows)


def get_bus_prices(call: Call) -> Reply:
    _require_real_time(call)
    runs = ranges.runs(call, rows_each=len(call.turn.registry.network.buses))
    return reply(
        call, "LMPs", "LMP", (row for run in runs for row in _bus_rows(run.time, run.lmps))
    )


def get_corrected_bus_prices(call: Call) -> Reply:
    _require_real_time(call)
    rows = (
        row
        for original, right, _ in ranges.corrected_runs(call)
        for row in _bus_rows(right.time, original.lmps, right.lmps)
    )
    return reply(call, "LMPs", "LMP", rows)


def _require_real_time(call: Call) -> None:
    if queries.optional(call.request, "MarketType") == "DAM":
        cause = f"{call.request.noun} is not supported for the MarketType DAM"
        hint = "Day-ahead LMPs are in a report: see get Reports."
        raise queries.refusal(call.request, "request.parameter", cause, hint, "MarketType")
    queries.choice(call.request, "MarketType", "RTM")


def _in_hour(prices: Mapping[str, tuple[Decimal, ...]], hour: int) -> _Prices:
    return {point: cents(hourly[hour]) for point, hourly in prices.items()}


def _values(original: _Prices, corrected: _Prices | None) -> Iterator[tuple[str, Row]]:
    """A correction lists only the prices that it changes."""
    for name, price in sorted(original.items()):
        if corrected is None:
            yield name, {"value1": price}
        elif corrected.get(name, price) != price:
            yield name, {"value1": price, "value2": corrected[name]}


def _point_rows(
    start: datetime,
    end: datetime,
    original: _Prices,
    corrected: _Prices | None = None,
    registry: Registry | None = None,
) -> Iterator[Row]:
    """Only real time gives a point's type, from the `registry`."""
    times = {"time": format_moment(start), "ending": format_moment(end)}
    for point, values in _values(original, corrected):
        kind = _POINT_TYPES[point_kind(registry, point)] if registry else None
        yield {**times, **values, "sp": point, "spType": kind}


def _bus_rows(time: datetime, original: _Prices, corrected: _Prices | None = None) -> Iterator[Row]:
    written = format_moment(time)
    for bus, values in _values(original, corrected):
        yield {"time": written, **values, "bus": bus}
