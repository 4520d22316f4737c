"""`BindingConstraints`, `SCEDViolatedConstraints` and their corrections."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR, TradingDay, central_date, trading_day
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime import ruc
from sandbox.ercot.realtime.constraints import constraint
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.model import ZERO, Constraint, ScedRun
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.instructions import published_run
from sandbox.ercot.realtime.nouns.prices import published_day_ahead
from sandbox.ercot.realtime.nouns.tables import Row, reply
from sandbox.world.clock import CENTRAL, format_moment

# The network has one voltage, and is not studied with any line lost.
_KILOVOLTS: Final = 345.0
_CONTINGENCY: Final = "BASE CASE"


def get_binding(call: Call) -> Reply:
    request, turn = call.request, call.turn
    market = queries.choice(request, "MarketType", "DAM", "DRUC", "HRUC")
    found: Mapping[int, Sequence[Constraint]]
    if market == "DAM":
        day = published_day_ahead(call, "constraints")
        found = _of_day_ahead(call, day)
    else:
        if market == "DRUC":
            day, run = published_run(call, queries.operating_date(request), None)
        else:
            within = queries.moment(request, "EndTime") - timedelta(microseconds=1)
            day = trading_day(central_date(within))
            day, run = published_run(call, day, (within - day.start) // HOUR)
        found = ruc.constraints(turn, Facts(turn, day), run)
    rows = (row for hour, each in found.items() for row in _hour_rows(day, hour, market, each))
    return reply(call, "BindingConstraints", "BindingConstraint", rows)


def get_violated(call: Call) -> Reply:
    """As at ERCOT, these are the limits that bind, whether or not they are passed."""
    rows = (
        {
            **_limit(each),
            "timestamp": format_moment(run.time),
            "ContingencyName": _CONTINGENCY,
            **_stations(each),
            "ViolatedMW": each.flow_mw - each.limit_mw,
            "ConstraintID": float(number),
        }
        for run in ranges.runs(call)
        for number, each in enumerate(run.constraints, 1)
    )
    return reply(call, "SCEDViolatedConstraints", "SCEDViolatedConstraint", rows)


def get_corrected(call: Call) -> Reply:
    rows = (row for each in ranges.corrected_runs(call) for row in _corrected_rows(each))
    return reply(call, "ShadowPriceCorrections", "ShadowPriceCorrection", rows)


def _of_day_ahead(call: Call, day: TradingDay) -> dict[int, list[Constraint]]:
    cleared = day_ahead.outcome(call.turn, day)
    lines = call.turn.inputs_before(day.dam_close)[0].network.lines
    return {
        hour: [
            constraint(line, float(cleared.flows[name][hour]), cleared.shadow_prices[name][hour])
            for name, line in lines.items()
            if name in cleared.shadow_prices and cleared.shadow_prices[name][hour]
        ]
        for hour in range(day.hour_count)
    }


def _hour_rows(
    day: TradingDay, hour: int, market: str, constraints: Sequence[Constraint]
) -> Iterator[Row]:
    start = day.hour_starts[hour]
    for number, each in enumerate(constraints, 1):
        yield {
            **_limit(each),
            # In ERCOT's sample this is the end of the hour.
            "deliveryTime": format_moment(start + HOUR),
            "hourEnding": start.astimezone(CENTRAL).hour + 1,
            "rucType": market,
            "contingencyName": _CONTINGENCY,
            "constraintID": number,
            **_stations(each),
            "ViolationAmount": each.flow_mw - each.limit_mw,
        }


def _limit(each: Constraint) -> Row:
    values = {"value": each.flow_mw, "limit": each.limit_mw}
    return {"name": each.line, **values, "shadowPrice": each.shadow_price}


def _stations(each: Constraint) -> Row:
    voltages = dict.fromkeys(("fromStationKV", "toStationKV"), _KILOVOLTS)
    return {"fromStation": each.from_bus, "toStation": each.to_bus, **voltages}


def _corrected_rows(corrected: ranges.Corrected[ScedRun]) -> Iterator[Row]:
    """A line that binds in only one of the two runs has no limit in the other."""
    original, right, published = corrected
    before, after = ({each.line: each for each in run.constraints} for run in (original, right))
    for number, line in enumerate(before | after, 1):
        old, new = before.get(line), after.get(line)
        if old != new:
            yield {
                "timestamp": format_moment(right.time),
                "constraintID": number,
                "constraintName": line,
                "contingencyName": _CONTINGENCY,
                "shadowPriceOrig": old.shadow_price if old else ZERO,
                "shadowPriceCorrected": new.shadow_price if new else ZERO,
                "limitOrig": old.limit_mw if old else None,
                "limitCorrected": new.limit_mw if new else None,
                "valueOrig": abs(original.flows[line]),
                "valueCorrected": abs(right.flows[line]),
                "priceCorrectionTime": format_moment(published),
            }
