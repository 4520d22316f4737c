"""The public queries about the plan, the prices of services, and the quantities that cleared."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR, central_date, trading_day
from sandbox.ercot.dam.outcome import SERVICES, outcome
from sandbox.ercot.dam.services import GRADES
from sandbox.ercot.dam.supplemental import asked_market, require_sasm_results, results_of
from sandbox.ercot.dam.times import OBLIGATIONS_AT, published_at
from sandbox.ercot.dam.wire import fill, interval, require_results
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.world.clock import format_moment
from sandbox.world.reserves import planned_mw

_PLAN_HOURS: Final = 168
_LONGEST_RANGE: Final = timedelta(days=7)


def get_plan(call: Call) -> Reply:
    """The last plan that was posted by `EndTime`. It runs from the midnight before its posting."""
    latest = min(queries.moment(call.request, "EndTime"), call.now)
    day = trading_day(central_date(latest))
    if latest < day.at(0, OBLIGATIONS_AT):
        day = trading_day(day.date - timedelta(1))
    starts = [day.start + hour * HOUR for hour in range(_PLAN_HOURS + 1)]
    times = list(map(format_moment, starts))
    root = payload_root("ASServicePlan")
    for service in SERVICES:
        plan = fill(add(root, "ASServicePlan"), asType=service)
        for hour in range(_PLAN_HOURS):
            mw = f"{planned_mw(service, starts[hour]):.1f}"
            fill(add(plan, "Schedule"), time=times[hour], ending=times[hour + 1], value1=mw)
    return Reply(root)


def get_mcpcs(call: Call) -> Reply:
    day = queries.trading_date(call.request)
    if sasm := asked_market(call, day):
        require_sasm_results(call, sasm, "The MCPCs")
        mcpcs = results_of(call.turn, sasm).mcpcs
    else:
        require_results(call, day, "The MCPCs")
        mcpcs = outcome(call.turn, day).mcpcs
    root = payload_root("MCPCs")
    for hour in range(day.hour_count):
        for service in sorted(mcpcs, key=str.lower):
            if sasm is None or (service, hour) in sasm.window.needed:
                fill(
                    add(root, "MCPCSchedule"),
                    **interval(day, hour),
                    value1=f"{mcpcs[service][hour]:.2f}",
                    asType=service,
                    marketType="SASM" if sasm else "DAM",
                    SASMid=sasm and sasm.id,
                )
    return Reply(root)


def get_energy_totals(call: Call) -> Reply:
    """`MarketTotals` and `TotalEnergys` differ only in their elements' names."""
    day, noun = queries.operating_date(call.request), call.request.noun
    side = queries.choice(call.request, "Option", "EnergyBoughtInDAM", "EnergySoldInDAM")
    require_results(call, day, "The totals")
    cleared = outcome(call.turn, day)
    totals = cleared.bought if side == "EnergyBoughtInDAM" else cleared.sold
    root = payload_root(noun)
    with call.turn.suspended():
        for hour in range(day.hour_count):
            for point, hourly in totals.items():
                total = add(root, noun.removesuffix("s"))
                fill(add(total, "TmPoint"), **interval(day, hour), value1=hourly[hour])
                add(total, "sp", point)
    return Reply(root)


def get_services_sold(call: Call) -> Reply:
    """The published hours that the range touches, in the style of ERCOT's reports."""
    start, end = queries.time_range(call.request, _LONGEST_RANGE)
    last = max(start, end - timedelta.resolution)
    days = list(queries.days_between(start, last))
    require_results(call, days[0], "The services sold")
    root = payload_root("DAMASSOLDs")
    for day in [day for day in days if published_at(call.turn, day) <= call.now]:
        sold = outcome(call.turn, day).services_sold
        for hour, begins in enumerate(day.hour_starts):
            if start < begins + HOUR and begins <= last:
                totals: dict[str, Decimal] = defaultdict(Decimal)
                for grade, hourly in sold.items():
                    totals[GRADES[grade].sold_as] += hourly[hour]
                label = day.labels[hour]
                for name, mw in sorted(totals.items()):
                    fill(
                        add(root, "DAMASSOLD"),
                        DeliveryDate=f"{day.date:%m/%d/%Y}",
                        HourEnding=f"{label.removesuffix('R').zfill(2)}:00",
                        ASType=name,
                        Quantity=mw,
                        RepeatedHourFlag="Y" if label.endswith("R") else "N",
                    )
    return Reply(root)
