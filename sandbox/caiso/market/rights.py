"""The CRR settlement rule: where a holder's own trades loaded a constraint that pays its rights.

The trades are convergence awards, and day-ahead intertie awards that HASP reduced.
"""

from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Coordinator


class Injection(NamedTuple):
    coordinator: str
    node: str
    mw: float
    physical: bool


class Adjustment(NamedTuple):
    constraint: str
    hour: int
    flow_impact: float
    """MW of the whole group's trades, in the direction in which the constraint binds."""
    prices: dict[str, float]
    """By the coordinator's CRR: $/MW that the constraint gave it day-ahead, less in real time."""
    nodes: list[tuple[str, bool]]
    """Where the coordinator's own trades loaded it, and whether they were physical."""


def group_of(coordinator: Coordinator) -> str:
    return coordinator.group or coordinator.name


def adjustments(
    market: MarketDay, holder: Coordinator, hours: Iterable[int]
) -> Iterator[Adjustment]:
    registry, day_ahead = market.inputs.registry, market.day_ahead
    group = {
        each.name: each for each in registry.coordinators if group_of(each) == group_of(holder)
    }
    rights = [right for member in group.values() for right in member.crrs]
    for hour in hours:
        trades = [each for each in _injections(market, hour) if each.coordinator in group]
        for line, shadow in day_ahead["hours"][hour]["periods"][0]["shadow_prices"].items():
            factors, way = day_ahead["shift_factors"][line], 1 if shadow > 0 else -1
            impact = round(way * sum(each.mw * factors[each.node] for each in trades), 2)
            held = way * sum(r.mw * (factors[r.source] - factors[r.sink]) for r in rights)
            if impact <= 0 or round(held, 2) <= 0:
                continue
            quarters = market.hour_ahead(hour)["periods"]
            fall = shadow - fmean(each["shadow_prices"].get(line, 0.0) for each in quarters)
            flows = {r.name: round(factors[r.source] - factors[r.sink], 5) for r in holder.crrs}
            loading = {
                (each.node, each.physical)
                for each in trades
                if each.coordinator == holder.name and way * each.mw * factors[each.node] > 0
            }
            prices = {name: round(flow * fall, 2) for name, flow in flows.items() if flow}
            yield Adjustment(line, hour, impact, prices, sorted(loading))


def _injections(market: MarketDay, hour: int) -> Iterator[Injection]:
    for award in market.day_ahead["virtual"][hour]:
        mw = award["mw"] if award["type"] == "VIRTUAL SUPPLY" else -award["mw"]
        yield Injection(award["coordinator"], award["node"], mw, physical=False)
    forward = market.day_ahead["hours"][hour]["periods"][0]["awards"]
    hour_ahead = market.hour_ahead(hour)["periods"][0]["awards"]
    for resource in market.inputs.registry.resources:
        if resource.is_intertie:
            cut = max(forward[resource.name]["mw"] - hour_ahead[resource.name]["mw"], 0)
            mw = cut if resource.sells else -cut
            yield Injection(resource.coordinator, resource.location, mw, physical=True)
