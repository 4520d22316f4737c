"""Convergence bid awards (section 18), and the CRR adjustments that they cause (19 to 21)."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from sandbox.caiso.market.rights import Adjustment, adjustments, group_of
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.reports.query import Query, Record, Series

Details: TypeAlias = Callable[[Adjustment], Iterable[tuple[Record, Record]]]
"""Gives the head and the hour's item of each `CRRAdjHourlyDetails`."""


def convergence_awards(query: Query, market: MarketDay) -> Iterator[Record]:
    series = Series(query, market.day)
    if not query.has_day_ahead(market.day):
        return series.records()
    interties = {node.name for node in market.inputs.registry.nodes if node.intertie}
    for hour, awards in enumerate(market.day_ahead["virtual"]):
        for award in (each for each in awards if each["coordinator"] == query.coordinator):
            head = {
                "Pnode": award["node"],
                "isIntertie": "YES" if award["node"] in interties else "NO",
                "schedulingCoordinator": query.coordinator,
                "tradeDate": market.day.iso,
                "virtualBidType": award["type"],
            }
            series.add(head, hour, [{"MW": award["mw"]}])
    return series.records()


def adjustment_prices(query: Query, market: MarketDay) -> Iterator[Record]:
    def details(adjustment: Adjustment) -> Iterator[tuple[Record, Record]]:
        for right, price in adjustment.prices.items():
            yield {"CRR": right}, {"price": price}

    return _records(query, market, details)


def adjustment_constraints(query: Query, market: MarketDay) -> Iterator[Record]:
    def details(adjustment: Adjustment) -> Iterator[tuple[Record, Record]]:
        # A node has one flag for an hour. Where both kinds of trade met there, it is YES.
        for node, physical in dict(adjustment.nodes).items():
            yield {"node": node}, {"HASPPPhysical": "YES" if physical else "NO"}

    return _records(query, market, details)


def adjustment_flow_impact(query: Query, market: MarketDay) -> Iterator[Record]:
    return _records(query, market, lambda each: [({}, {"MW": each.flow_impact})], names_group=True)


def _records(
    query: Query, market: MarketDay, details: Details, *, names_group: bool = False
) -> Iterator[Record]:
    if not query.has_accounting(market.day):
        return
    for holder in market.inputs.registry.coordinators:
        if holder.name != query.coordinator:
            continue
        by_constraint: defaultdict[str, Series] = defaultdict(lambda: Series(query, market.day))
        for adjustment in adjustments(market, holder, query.hours(market.day)):
            for head, item in details(adjustment):
                by_constraint[adjustment.constraint].add(head, adjustment.hour, [item])
        constraints = [
            {"name": name, "CRRAdjHourlyDetails": hourly}
            for name, series in sorted(by_constraint.items())
            if query.wants("constraint", name) and (hourly := list(series.records()))
        ]
        if constraints:
            yield {
                "schedulingCoordinator": holder.name,
                "tradeDate": market.day.iso,
                "CBEMGroup": group_of(holder) if names_group else None,
                "Constraint": constraints,
            }
