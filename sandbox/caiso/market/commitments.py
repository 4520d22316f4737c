"""Who put each generator on line, from when to when, and what each start or move costs."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from sandbox.caiso.market.outcomes import CommitmentType, running_units
from sandbox.caiso.market.positions import Position, position_of, real_time_positions
from sandbox.caiso.market.residual import transition_cost
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource

State = TypeVar("State")


class Running(NamedTuple):
    unit: str
    type: CommitmentType
    pumping: bool = False


class Move(NamedTuple):
    """A start, or with `before` a transition between configurations."""

    hour: int
    before: str | None
    after: str
    cost: float
    by_ruc: bool


def forward_commitments(market: MarketDay, resource: Resource) -> list[Running | None]:
    """For each hour, as it left the IFM."""
    outcome, name = market.day_ahead, resource.name
    return [
        Running(**hourly[name], pumping=hour["periods"][0]["awards"][name]["mw"] < 0)
        if name in hourly
        else None
        for hourly, hour in zip(outcome["commitments"], outcome["hours"], strict=True)
    ]


def residual_commitments(market: MarketDay, resource: Resource) -> list[Running | None]:
    units = (hour["commitments"].get(resource.name) for hour in market.day_ahead["residual"])
    return [Running(unit, "RUC") if unit else None for unit in units]


def final_commitments(market: MarketDay, resource: Resource) -> list[Running | None]:
    layers = residual_commitments(market, resource), forward_commitments(market, resource)
    return [residual or forward for residual, forward in zip(*layers, strict=True)]


def real_time_self_commitments(market: MarketDay, hour: int) -> dict[str, Running]:
    """By resource: those that a real-time self-schedule added."""
    committed = running_units(market.day_ahead, hour)
    inputs = market.real_time_inputs(hour)
    [positions] = real_time_positions(inputs, hour, inputs.outlook.weather.actual(hour), committed)
    return {
        each.resource.name: Running(each.unit, "SELF")
        for each in positions
        if each.self_mw and each.unit != committed.get(each.resource.name)
    }


def moves(market: MarketDay, resource: Resource) -> Iterator[Move]:
    """Every unit is off before the day. One with no minimum needs no start."""
    if not resource.units[0].min_mw:
        return
    residual = [None, *residual_commitments(market, resource)]
    final = [None, *final_commitments(market, resource)]
    for hour in market.day.hours:
        before, after = final[hour], final[hour + 1]
        if after is None or (before and before.unit == after.unit):
            continue
        position = day_ahead_position(market, resource, after.unit, hour)
        cost = position.startup_cost
        if before:
            cost = transition_cost(
                day_ahead_position(market, resource, before.unit, hour), position
            )
        by_ruc = any(residual[hour : hour + 2])
        yield Move(hour, before.unit if before else None, after.unit, cost, by_ruc)


def day_ahead_position(market: MarketDay, resource: Resource, unit: str, hour: int) -> Position:
    inputs = market.inputs
    return position_of(inputs, resource, resource.unit(unit), hour, inputs.outlook.forecasts[hour])


def spans(hourly: Sequence[State | None]) -> Iterator[tuple[State, range]]:
    """Each run of equal states, with its hours."""
    for state, run in groupby(range(len(hourly)), hourly.__getitem__):
        hours = list(run)
        if state is not None:
            yield state, range(hours[0], hours[-1] + 1)
