"""Reliability must-run units: default costs (section 11), notices (13) and dispatches (14)."""

from collections.abc import Iterator
from typing import Final

from sandbox.caiso.market import costs
from sandbox.caiso.market.energy import is_rmr_dispatched
from sandbox.caiso.market.outcomes import MarketHour
from sandbox.caiso.market.real_time import INTERVALS
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource
from sandbox.caiso.reports.query import Query, Record, Series, numbered

_RESERVES: Final = {"spin": "SR", "nonSpin": "NR", "regUp": "RU", "regDown": "RD"}


def default_costs(query: Query, market: MarketDay) -> Iterator[Record]:
    if not query.is_published(market.day.dam_close, f"Each default RMR cost for {market.day.iso}"):
        return
    for resource in _rmr_units(query, market):
        unit = resource.units[0]
        curve = [
            {"segmentNum": number, "minutes": minutes, "price": price}
            for number, (minutes, price) in enumerate(costs.startup_curve(unit), 1)
        ]
        yield {
            **_head(market, resource),
            "minLoadCost": costs.min_load_cost(unit, market.inputs.outlook.gas("DAM")),
            "StartUpCost": {"StartUpCostCurveSeg": curve},
        }


def dispatches(query: Query, market: MarketDay) -> Iterator[Record]:
    series = Series(query, market.day)
    for resource in _rmr_units(query, market) if query.has_day_ahead(market.day) else ():
        for hour, run in enumerate(market.day_ahead["hours"]):
            flag = "Y" if resource.name in run["mitigation"]["constrained_on"] else "N"
            item = {"schedMW": _scheduled(run, resource.name), "RMRFlag": flag}
            series.add({**_head(market, resource), "marketType": "DAM"}, hour, [item])
    return series.records()


def conformed_notices(query: Query, market: MarketDay) -> Iterator[Record]:
    series = Series(query, market.day)
    for resource in _rmr_units(query, market) if query.has_accounting(market.day) else ():
        for hour in query.hours(market.day):
            series.add(_head(market, resource), hour, [_notice(market, resource, hour)])
    return series.records()


def _notice(market: MarketDay, resource: Resource, hour: int) -> Record:
    name, forward = resource.name, market.day_ahead["hours"][hour]
    award, scheduled = forward["periods"][0]["awards"].get(name), _scheduled(forward, name)
    services = award["services"] if award else {}
    mw = [0.0] * INTERVALS
    if is_rmr_dispatched(market, resource, hour):
        mw = market.dispatch(hour).get(name, mw)
    energies = [(a + b) / INTERVALS for a, b in zip(mw[::2], mw[1::2], strict=True)]
    substitutes = [
        {"precedence": precedence, "resource": other, "MW": _scheduled(forward, other)}
        for precedence, other in enumerate(resource.substitutes, 1)
    ]
    return {
        "VoltageSupport": {"flag": "N"},
        "UnitSubstitution": {"SubstitutableUnit": substitutes} if substitutes else None,
        "DayAheadResult": {
            "energy": scheduled,
            **{field: services.get(service, 0.0) for field, service in _RESERVES.items()},
            "RMRDispatch": scheduled if name in forward["mitigation"]["constrained_on"] else 0.0,
            "CCR": forward["mitigation"]["competitive_mw"][name],
        },
        "RealTimeResult": {
            "CCR": market.hour_ahead(hour)["mitigation"]["competitive_mw"][name],
            "RMRDispatchEnergyTotal": sum(energies),
        },
        "RMRDispatchEnergy": numbered("energy", energies),
    }


def _scheduled(run: MarketHour, resource: str) -> float:
    award = run["periods"][0]["awards"].get(resource)
    return award["mw"] if award else 0.0


def _rmr_units(query: Query, market: MarketDay) -> list[Resource]:
    return [resource for resource in query.resources(market.inputs.registry) if resource.rmr]


def _head(market: MarketDay, resource: Resource) -> Record:
    return {
        "resource": resource.name,
        "schedulingCoordinator": resource.coordinator,
        "tradeDate": market.day.iso,
    }
