"""The queries about what was offered of each service, with no word of who offered it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR, TradingDay
from sandbox.ercot.dam import stacks
from sandbox.ercot.dam.outcome import offer_stacks
from sandbox.ercot.dam.service_offers import Row, tenders_of
from sandbox.ercot.dam.services import GRADES
from sandbox.ercot.dam.supplemental import asked_market, require_sasm_results, results_of
from sandbox.ercot.dam.wire import fill, interval, require_results, span
from sandbox.ercot.inputs import DISPATCH_INTERVAL, inputs_over
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.realtime import sced
from sandbox.ercot.realtime.standing import bid_history
from sandbox.soap.xml import Element
from sandbox.world.clock import format_moment

_LONGEST_RANGE: Final = timedelta(days=1)


def get_curves(call: Call) -> Reply:
    if call.edition == "rtcb" and queries.optional(call.request, "MarketType") == "RTM":
        return Reply(_real_time_curves(call))
    day = queries.operating_date(call.request)
    spans = [span(day, hour) for hour in range(day.hour_count)]
    if sasm := asked_market(call, day, "RTM"):
        require_sasm_results(call, sasm, "The offer curves")
        return Reply(_curves(results_of(call.turn, sasm).offered, spans, "SASM", sasm.id))
    require_results(call, day, "The offer curves")
    return Reply(_curves(offer_stacks(call.turn, day), spans, "DAM"))


def get_totals(call: Call) -> Reply:
    day = queries.operating_date(call.request)
    require_results(call, day, "The total offers")
    totals: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * day.hour_count)
    for grade, hourly in offer_stacks(call.turn, day).items():
        for hour, stack in enumerate(hourly):
            totals[GRADES[grade].offered_as][hour] += stacks.total_mw(stack)
    root = payload_root("TotalASOffers")
    for name, offered in totals.items():
        element = fill(add(root, "TotalASOffer"), asType=name)
        for hour, mw in enumerate(offered):
            fill(add(element, "Schedule"), **interval(day, hour), value1=f"{mw:.1f}")
    return Reply(root)


def _curves(
    offered: stacks.Stacks, spans: Sequence[Mapping[str, str]], market: str, sasm: str | None = None
) -> Element:
    """Unlike in an offer, x is the price and y the MW."""
    root = payload_root("AggregatedASOfferCurves")
    for grade, each in offered.items():
        element = add(root, "AggregatedASOfferCurve")
        fill(element, asType=grade, marketType=market, SASMid=sasm)
        for times, stack in zip(spans, each, strict=True):
            if stack:
                curve = fill(add(element, "PriceCurve"), **times)
                for price, mw in stack:
                    fill(add(curve, "CurveData"), xvalue=f"{price:.2f}", y1value=f"{mw:.1f}")
    return root


def _real_time_curves(call: Call) -> Element:
    """One curve for each SCED run of the range, or else of the operating date."""
    request = call.request
    if request.all_parameters("StartTime") or not request.all_parameters("OperatingDate"):
        start, end = queries.time_range(request, _LONGEST_RANGE)
    else:
        day = queries.operating_date(request)
        start, end = day.start, day.end
    queries.require_published(call, f"The offer curves from {format_moment(start)}", start)
    end = max(end, start + timedelta.resolution)
    runs: list[datetime] = []
    rows: list[list[Row]] = []
    for day in queries.days_between(start, min(end, call.now)):
        own = [sced.time_of(day, n) for n in sced.published_numbers(day, call.now, start, end)]
        runs += own
        rows += _offered_in_real_time(call, day, own)
    if not runs:
        raise queries.no_data(
            request, "No SCED run lies in the range", "SCED runs every 5 minutes."
        )
    with call.turn.suspended():
        spans = [
            {"startTime": format_moment(run), "endTime": format_moment(run + DISPATCH_INTERVAL)}
            for run in runs
        ]
        return _curves(stacks.stacked(rows), spans, "RTM")


def _offered_in_real_time(call: Call, day: TradingDay, runs: Sequence[datetime]) -> list[list[Row]]:
    history, spells = bid_history(call.turn, day, ["ASOffer"]), inputs_over(call.turn, runs)
    offered = []
    with call.turn.suspended():
        for inputs, starts in spells:
            for start, period in zip(starts, inputs.real_time_case(starts).hours, strict=True):
                hour, rows = (start - day.start) // HOUR, stacks.background_rows(period)
                for record in history.standing(hour, start):
                    for tender in tenders_of(record, 1 << hour, inputs.registry):
                        rows += tender.rows
                offered.append(rows)
    return offered
