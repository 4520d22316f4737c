"""Residual unit commitment (RUC): capacity for the forecast load that the IFM left uncovered.

The IFM's physical schedules are held and its virtual ones dropped. What is left of each generator
is then offered at its availability price, on the same network.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from sandbox.caiso.market.auction import Auction, Cleared
from sandbox.caiso.market.background import background
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.outcomes import Award, Period, ResidualHour
from sandbox.caiso.market.positions import Position
from sandbox.caiso.registry.terms import CAPACITY_CAP
from sandbox.clearing.model import BackgroundHour

_FORECAST_MARGIN: Final = 1.03
# The background's availability price, as a share of its energy price at the year's peak load.
_AVAILABILITY_SHARE: Final = 0.3
_LEAST_STEP_MW: Final = 1.0


def commit_residual(
    inputs: Inputs, forward: Cleared, periods: Sequence[Period]
) -> list[ResidualHour]:
    hours = inputs.day.hours
    offered = [list(_spare(forward.auction.positions[h], periods[h])) for h in hours]
    uncovered = [_uncovered(inputs, forward, periods[hour], hour) for hour in hours]
    cleared = Auction(inputs.registry, uncovered, offered, with_losses=False).run()
    return [_settle(cleared, periods[hour], hour) for hour in hours]


def _uncovered(inputs: Inputs, forward: Cleared, period: Period, hour: int) -> BackgroundHour:
    registry, moment = inputs.registry, inputs.outlook.forecasts[hour]
    whole = background(registry, moment, _FORECAST_MARGIN)
    load, spare = dict(whole.load_mw), []
    unplaced = {name: hourly[hour] for name, hourly in forward.result.dispatch.items()}
    for step in whole.supply:
        used = min(step.mw, unplaced[step.generator])
        unplaced[step.generator] -= used
        load[step.bus] -= used
        if step.mw - used > 0.01:
            price = max(round(step.price * _AVAILABILITY_SHARE * moment.load, 2), 0)
            spare.append(step._replace(mw=step.mw - used, price=price))
    for resource in registry.resources:
        mw = period["awards"][resource.name]["mw"] if resource.name in period["awards"] else 0
        if resource.kind == "load":
            mw = resource.max_mw * moment.load
        for bus, share in registry.points[resource.location].items():
            load[bus] += share * (-mw if resource.sells else mw)
    return BackgroundHour(load, tuple(spare))


def _spare(positions: Sequence[Position], period: Period) -> Iterator[Position]:
    """In MW above the schedule. A larger configuration stands for the step up to it."""
    by_unit = {position.unit: position for position in positions}
    for position in positions:
        if position.ruc_price is None:
            continue
        award = period["awards"].get(position.resource.name)
        offer = replace(position, self_mw=0, services={}, pump_price=None)
        if award is None:
            yield replace(offer, steps=[(position.high, position.ruc_price)])
            continue
        running = by_unit[award["unit"]]
        if position is running and award["mw"] >= 0:
            # It has no plant, so that a step up can be taken beside it.
            alone = position.resource.model_copy(update={"configurations": ()})
            steps = [(_headroom(position, award), position.ruc_price)]
            yield replace(
                offer,
                resource=alone,
                unit=f"{position.unit}/on line",
                min_mw=0,
                steps=steps,
                must_run=True,
            )
        elif position.high >= running.high + _LEAST_STEP_MW:
            yield replace(
                offer,
                min_mw=max(position.min_mw - running.high, _LEAST_STEP_MW),
                steps=[(position.high - running.high, position.ruc_price)],
                startup_cost=transition_cost(running, position),
                min_load_cost=max(position.min_load_cost - running.min_load_cost, 0),
            )


def transition_cost(before: Position, after: Position) -> float:
    return max(after.startup_cost - before.startup_cost, 0)


def _headroom(position: Position, award: Award) -> float:
    reserved = sum(mw for service, mw in award["services"].items() if service != "RD")
    return max(position.high - award["mw"] - reserved, 0)


def _settle(cleared: Cleared, period: Period, hour: int) -> ResidualHour:
    nodes = cleared.auction.registry.points
    prices = {node: min(max(cleared.price(node, hour), 0.0), CAPACITY_CAP) for node in nodes}
    settled = ResidualHour(capacity={}, awards={}, commitments={}, prices=prices)
    capacity, unpaid = settled["capacity"], {}
    for position in cleared.auction.positions[hour]:
        resource, name = position.resource, position.resource.name
        mw = cleared.mw(position, hour)
        capacity[name] = round(capacity.get(name, 0.0) + mw, 1)
        if mw and not position.must_run:
            settled["commitments"][name] = position.unit
            scheduled = period["awards"][name]["mw"] if name in period["awards"] else 0
            unpaid[name] = max(resource.unit(position.unit).min_mw - scheduled, 0)
    for name, mw in capacity.items():
        # Minimum load is paid for by its own cost, and an RMR unit by its contract.
        minimum = unpaid.get(name, 0)
        capacity[name] = round(max(mw, minimum), 1)
        rmr = cleared.auction.registry.by_name[name].rmr
        settled["awards"][name] = 0.0 if rmr else round(capacity[name] - minimum, 1)
    return settled
