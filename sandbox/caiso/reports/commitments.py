"""Start-up instructions (section 8), unit commitments (9) and commitment costs (15)."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Final

from sandbox.caiso.calendar import HOUR, TradeDay, format_pacific
from sandbox.caiso.market import commitments
from sandbox.caiso.market.commitments import Move, Running
from sandbox.caiso.market.inputs import Outlook
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource
from sandbox.caiso.reports.query import Query, Record, Series

_TRANSITION_TIME: Final = timedelta(minutes=30)
_INTERVALS: Final = 6


def instructions(query: Query, market: MarketDay) -> Iterator[Record]:
    day = market.day
    if query.is_published(day.long_starts_published, f"Each extremely long start for {day.iso}"):
        outlook = Outlook.before(query.turn, day, day.long_starts_published)
        called = outlook.long_starts()
        for resource in (each for each in query.resources(outlook.registry) if each.name in called):
            unit = resource.units[0]
            start = Move(called[resource.name][0], None, unit.name, unit.startup_cost, by_ruc=False)
            yield _instruction(query, day, resource, start, "ELC")
    if query.has_day_ahead(day):
        for resource in query.resources(market.inputs.registry):
            for move in commitments.moves(market, resource):
                if move.by_ruc and (query.shows_configurations or not move.before):
                    yield _instruction(query, day, resource, move, "RUC")


def unit_commitments(query: Query, market: MarketDay) -> Iterator[Record]:
    day = market.day
    if not query.has_day_ahead(day):
        return
    added = [
        commitments.real_time_self_commitments(market, h) for h in market.hours_ahead_published()
    ]
    for resource in (each for each in query.resources(market.inputs.registry) if each.generates):
        forward = commitments.forward_commitments(market, resource)
        residual = commitments.residual_commitments(market, resource)
        if not query.shows_configurations:
            # A move to a larger configuration is no commitment where there are no configurations.
            residual = [None if on else ruc for on, ruc in zip(forward, residual, strict=True)]
        real_time = [hour.get(resource.name) for hour in added]
        for market_type, hourly in (("DAM", forward), ("DAM", residual), ("RTM", real_time)):
            for running, hours in commitments.spans(_as_shown(query, hourly)):
                yield {
                    "resource": resource.name,
                    "resourceType": resource.resource_type,
                    "configuration": query.configuration(resource, running.unit),
                    "schedulingCoordinator": resource.coordinator,
                    "marketType": market_type,
                    "tradeDate": day.iso,
                    "resourceSubType": resource.sub_type,
                    "operatingMode": "PUMP" if running.pumping else "GEN",
                    "commitmentType": running.type,
                    "startTime": format_pacific(day.starts[hours[0]]),
                    "endTime": format_pacific(day.starts[hours[-1]] + HOUR),
                }


def commitment_costs(query: Query, market: MarketDay) -> Iterator[Record]:
    series = Series(query, market.day)
    if not query.has_accounting(market.day):
        return series.records()
    for resource in (each for each in query.resources(market.inputs.registry) if each.generates):
        moves = {move.hour: move for move in commitments.moves(market, resource)}
        for hour, running in enumerate(commitments.final_commitments(market, resource)):
            if running is None or running.type == "SELF":
                continue
            head = {
                "resource": resource.name,
                "configuration": query.configuration(resource, running.unit),
                "schedulingCoordinator": resource.coordinator,
                "tradeDate": market.day.iso,
                "intervalDuration": 60 // _INTERVALS,
                "marketType": "RUC" if running.type == "RUC" else "DAM",
            }
            series.add(head, hour, _costs(query, market, resource, running, hour, moves.get(hour)))
    return series.records()


def _costs(
    query: Query,
    market: MarketDay,
    resource: Resource,
    running: Running,
    hour: int,
    move: Move | None,
) -> Iterator[Record]:
    """A start or a transition is charged to its first ten minutes."""
    position = commitments.day_ahead_position(market, resource, running.unit, hour)
    if not position.min_mw and not running.pumping:
        return
    forward = market.day_ahead["hours"][hour]
    no_load, pumping = position.min_load_cost / _INTERVALS, None
    if running.pumping:
        mw = -forward["periods"][0]["awards"][resource.name]["mw"]
        pumping = mw * (position.pump_price or 0) / _INTERVALS
    for_rmr = resource.rmr and resource.name in forward["mitigation"]["constrained_on"]
    for number in range(1, _INTERVALS + 1):
        first = move if number == 1 else None
        costs = {
            "StartUpCost": first.cost if first and not first.before else None,
            "ShutDownCost": None,
            "NoLoadCost": None if running.pumping else no_load,
            "PumpingCost": pumping,
        }
        if query.configuration(resource, running.unit):
            costs["TransitionCost"] = first.cost if first and first.before else None
        item: Record = {"intervalNum": number}
        for name, cost in costs.items():
            item |= {name: cost, f"{name}EligibilityFlag": "NO" if cost is None else "YES"}
        yield item | {"RMRCommitmentFlag": "YES" if for_rmr else "NO"}


def _as_shown(query: Query, hourly: Sequence[Running | None]) -> Sequence[Running | None]:
    if query.shows_configurations:
        return hourly
    return [running and running._replace(unit="") for running in hourly]


def _instruction(
    query: Query, day: TradeDay, resource: Resource, move: Move, source: str
) -> Record:
    due, moves = day.starts[move.hour], move.before is not None
    return {
        "resource": resource.name,
        "resourceType": resource.resource_type,
        "configuration": None if moves else query.configuration(resource, move.after),
        "schedulingCoordinator": resource.coordinator,
        "tradeDate": day.iso,
        "instructionSource": source,
        "instructionType": "TRANSITION" if moves else "STARTUP",
        "startTime": format_pacific(due - _TRANSITION_TIME if moves else due),
        "endTime": format_pacific(due) if moves else None,
        "transitionFromConfiguration": move.before,
        "transitionToConfiguration": move.after if moves else None,
        "bindingFlag": "Y",
        "instructionCost": move.cost,
        "operatingMode": "GEN",
        "resourceSubType": resource.sub_type,
    }
