"""What the control API shows of the California market besides its prices."""

from collections import defaultdict
from datetime import date
from typing import Any

from sandbox.caiso.calendar import HOUR, TradeDay
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.positions import position_of
from sandbox.caiso.market.real_time import INTERVALS
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource, Unit
from sandbox.caiso.registry.terms import Market
from sandbox.world.turn import Turn


def bids_in_force(turn: Turn, day: TradeDay, market_type: Market) -> dict[str, Any]:
    """In the form that `put_bids` takes, with the curves that cost and markup make."""
    market = MarketDay(turn, day.date)
    real_time = market_type == "RTM"
    hourly = [market.real_time_inputs(h) if real_time else market.inputs for h in day.hours]
    bids = []
    for resource in market.inputs.registry.resources:
        for unit in () if real_time and resource.kind == "load" else resource.units:
            name = {"configuration": unit.name} if resource.configurations else {}
            terms = [(hour, _terms(hourly[hour], resource, unit, hour)) for hour in day.hours]
            bids += _by_hours(
                day, [(h, {"resource": resource.name, **name, **t}) for h, t in terms]
            )
    virtual = [
        (hour, {"coordinator": coordinator, **bid.model_dump(mode="json")})
        for hour in (() if real_time else day.hours)
        for coordinator, bid in market.inputs.bids.convergence(market.inputs.registry, hour)
    ]
    return {
        "trading_date": day.iso,
        "market": market_type,
        "bids": bids,
        "convergence_bids": _by_hours(day, virtual),
    }


def dispatch_of(turn: Turn, day: date) -> dict[str, Any]:
    """MW by resource, for each five minutes of the hours that have ended."""
    market = MarketDay(turn, day)
    ended = [hour for hour in market.day.hours if market.day.starts[hour] + HOUR <= turn.now]
    dispatch: defaultdict[str, list[float]] = defaultdict(list)
    for hour in ended:
        mw = market.dispatch(hour)
        for resource in market.inputs.registry.resources:
            if resource.kind != "load":
                dispatch[resource.name] += mw.get(resource.name, [0.0] * INTERVALS)
    return {"trading_date": market.day.iso, "dispatch": dispatch}


def _terms(inputs: Inputs, resource: Resource, unit: Unit, hour: int) -> dict[str, Any]:
    outlook, day_ahead = inputs.outlook, inputs.market == "DAM"
    moment = outlook.forecasts[hour] if day_ahead else outlook.weather.actual(hour)[0]
    position = position_of(inputs, resource, unit, hour, moment)
    given = inputs.bids.terms(resource, unit, inputs.market, hour)
    terms = given.model_dump(exclude_none=True, exclude=None if day_ahead else {"ruc_price"})
    terms["energy"] = list(position.steps)
    if resource.kind == "load":
        terms["self_schedule_mw"] = position.self_mw
    if unit.min_mw:
        terms["min_load_cost"] = position.min_load_cost
    if unit.min_mw and not resource.starts_slowly:
        terms["startup_cost"] = position.startup_cost
    return terms


def _by_hours(day: TradeDay, hourly: list[tuple[int, dict[str, Any]]]) -> list[dict[str, Any]]:
    """One entry for each distinct bid, with the hours in which it holds."""
    entries: dict[str, dict[str, Any]] = {}
    for hour, bid in hourly:
        entries.setdefault(repr(bid), {**bid, "hours": []})["hours"].append(day.numbers[hour])
    return list(entries.values())
