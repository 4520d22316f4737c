"""Default bid curves (section 6), and the bids that mitigation lowered to them (7)."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import product

from sandbox.caiso.calendar import HOUR, format_pacific
from sandbox.caiso.market.costs import has_adder
from sandbox.caiso.market.outcomes import MarketHour
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource, Unit
from sandbox.caiso.registry.terms import Market
from sandbox.caiso.reports.query import Query, Record, segments


def default_bid_curves(query: Query, market: MarketDay) -> Iterator[Record]:
    day = market.day
    publications: dict[Market, datetime] = {"DAM": day.dam_close, "RTM": day.dam_published}
    for market_type, moment in publications.items():
        what = f"Each {market_type} default bid curve for {day.iso}"
        if not (query.wants("marketType", market_type) and query.is_published(moment, what)):
            continue
        outlook = market.inputs.outlook
        periods = sorted({day.is_on_peak(hour) for hour in day.hours}, reverse=True)
        for resource in (each for each in query.resources(outlook.registry) if each.generates):
            kind = resource.default_bid_type
            for unit, on_peak in product(_shown(query, resource.units), periods):
                steps = outlook.default_curve(resource, unit, market_type, on_peak)
                yield {
                    **_head(query, market, market_type, resource, unit),
                    "timePeriod": "ON_PEAK" if on_peak else "OFF_PEAK",
                    "defaultBidType": kind,
                    "startTime": format_pacific(day.starts[0]),
                    "endTime": format_pacific(day.starts[-1] + HOUR),
                    "adderFlag": "Y" if has_adder(resource) else "N",
                    "BidCurveData": {"DefaultBidCurveSeg": segments(steps, segmentBidType=kind)},
                }


def mitigation_results(query: Query, market: MarketDay) -> Iterator[Record]:
    day = market.day
    runs: list[tuple[Market, int, MarketHour]] = []
    if query.wants("marketType", "DAM") and query.has_day_ahead(day):
        runs += [("DAM", hour, market.day_ahead["hours"][hour]) for hour in query.hours(day)]
    if query.wants("marketType", "RTM"):
        runs += [("RTM", hour, market.hour_ahead(hour)) for hour in query.hours_ahead(day)]
    for market_type, hour, run in runs:
        curves = run["mitigation"]["curves"]
        for resource in query.resources(market.inputs.registry):
            lowered = [unit for unit in resource.units if unit.name in curves]
            for unit in _shown(query, lowered):
                yield {
                    **_head(query, market, market_type, resource, unit),
                    "HR": day.numbers[hour],
                    "BidCurveData": {"MPMBidCurveData": segments(curves[unit.name])},
                }


def _shown(query: Query, units: Sequence[Unit]) -> Sequence[Unit]:
    """The earlier versions know one curve for a resource: its largest configuration's."""
    if query.shows_configurations or not units:
        return units
    return [max(units, key=lambda unit: unit.max_mw)]


def _head(
    query: Query, market: MarketDay, market_type: Market, resource: Resource, unit: Unit
) -> Record:
    return {
        "resource": resource.name,
        "resourceType": resource.resource_type,
        "configuration": query.configuration(resource, unit.name),
        "schedulingCoordinator": resource.coordinator,
        "marketType": market_type,
        "tradeDate": market.day.iso,
    }
