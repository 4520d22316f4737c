"""Market awards (section 4), schedule prices (5) and load-following capacity (12)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, TypeAlias

from sandbox.caiso.market.outcomes import Period
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource
from sandbox.caiso.registry.terms import SERVICES, Market
from sandbox.caiso.reports.query import Query, Record, Series, numbered

_REGION: Final = "AS_CAISO"
_FOLLOWING: Final = {"UP": "LFU", "DOWN": "LFD"}

Award: TypeAlias = tuple[str, str, str]
"""Unit, product and schedule type."""


@dataclass(frozen=True)
class Published:
    """The hours of one market that a request may see."""

    type: Market
    minutes: int
    periods: Mapping[int, Sequence[Period]]

    def binding_flag(self, resource: Resource) -> str | None:
        """HASP binds interties and advises the rest. The day-ahead samples carry no flag."""
        return None if self.type == "DAM" else "Y" if resource.is_intertie else "N"


def market_awards(query: Query, market: MarketDay) -> Iterator[Record]:
    for run, resource in _each_resource(query, market):
        hourly = {
            hour: [_awards(query, resource, period) for period in periods]
            for hour, periods in run.periods.items()
        }
        if run.type == "DAM":
            for hour, [awards] in hourly.items():
                awards |= _residual_awards(query, market, resource, hour)
        kinds = dict.fromkeys(
            kind for periods in hourly.values() for each in periods for kind in each
        )
        for kind in kinds:
            series = Series(query, market.day)
            for hour, periods in hourly.items():
                series.add({}, hour, numbered("MW", (each.get(kind, 0.0) for each in periods)))
            head = _award_head(market, run, resource, kind)
            yield from (head | record for record in series.records())


def schedule_prices(query: Query, market: MarketDay) -> Iterator[Record]:
    for run, resource in _each_resource(query, market):
        series, name = Series(query, market.day), resource.name
        factor = market.inputs.registry.delivery_factors[resource.location]
        awards = (each["awards"].get(name) for periods in run.periods.values() for each in periods)
        offered = {service for award in awards if award for service in award["services"]}
        residual = market.day_ahead["residual"] if run.type == "DAM" else []
        in_ruc = any(name in hour["capacity"] for hour in residual)
        for hour, periods in run.periods.items():
            split = [_components(period, resource.location, factor) for period in periods]
            prices = {("EN", kind): [each[kind] for each in split] for kind in split[0]}
            for service in (each for each in SERVICES if each in offered):
                prices[service, "ASMP"] = [each["service_prices"][service] for each in periods]
            if in_ruc:
                prices["RC", "RUC"] = [residual[hour]["prices"][resource.location]]
            for (product, price_type), values in prices.items():
                head = {
                    **_identity(resource),
                    **_timing(market, run, resource),
                    "product": product,
                    "bindingFlag": run.binding_flag(resource),
                    "priceType": price_type,
                    **_intertie(resource),
                }
                series.add(head, hour, numbered("price", values))
        yield from series.records()


def load_following_capacity(query: Query, market: MarketDay) -> Iterator[Record]:
    series = Series(query, market.day)
    for run, resource in _each_resource(query, market):
        for hour, periods in run.periods.items():
            awards = [period["awards"].get(resource.name) for period in periods]
            held = [award["load_following"] for award in awards if award]
            for way in held[0] if held else ():
                head = {
                    "resource": resource.name,
                    "schedulingCoordinator": resource.coordinator,
                    "marketType": run.type,
                    "tradeDate": market.day.iso,
                    "resourceType": resource.sub_type,
                    "intervalDuration": run.minutes,
                    "LFCType": way,
                }
                series.add(head, hour, numbered("MW", (each[way] for each in held)))
    return series.records()


def _each_resource(query: Query, market: MarketDay) -> Iterator[tuple[Published, Resource]]:
    runs = []
    if query.wants("marketType", "DAM") and query.has_day_ahead(market.day):
        periods = (hour["periods"] for hour in market.day_ahead["hours"])
        runs.append(Published("DAM", 60, dict(enumerate(periods))))
    if query.wants("marketType", "RTM") and (hours := query.hours_ahead(market.day)):
        runs.append(Published("RTM", 15, {h: market.hour_ahead(h)["periods"] for h in hours}))
    for run in runs:
        for resource in query.resources(market.inputs.registry):
            if run.type == "DAM" or resource.kind != "load":
                yield run, resource


def _awards(query: Query, resource: Resource, period: Period) -> dict[Award, float]:
    """What cleared is the sum of SELF and MARKET."""
    shown = (query.configuration(resource, unit.name) or "" for unit in resource.units)
    awards = {(unit, "EN", "MARKET"): 0.0 for unit in shown if resource.kind != "load"}
    if (award := period["awards"].get(resource.name)) is None:
        return awards
    unit = query.configuration(resource, award["unit"]) or ""
    if award["self_mw"]:
        awards[unit, "EN", "SELF"] = award["self_mw"]
    if award["mw"] != award["self_mw"]:
        awards[unit, "EN", "MARKET"] = round(award["mw"] - award["self_mw"], 1)
    for service, mw in award["services"].items():
        awards[unit, service, "SELF" if service in award["self_provided"] else "MARKET"] = mw
    for way, mw in award["load_following"].items():
        awards[unit, _FOLLOWING[way], "SELF"] = mw
    return awards


def _residual_awards(
    query: Query, market: MarketDay, resource: Resource, hour: int
) -> dict[Award, float]:
    residual, name = market.day_ahead["residual"][hour], resource.name
    if not residual["capacity"].get(name):
        return {}
    scheduled = market.day_ahead["hours"][hour]["periods"][0]["awards"]
    running = residual["commitments"].get(name) or scheduled[name]["unit"]
    unit = query.configuration(resource, running) or ""
    return {
        (unit, "RC_CAP", "MARKET"): residual["capacity"][name],
        (unit, "RC_AWD", "MARKET"): residual["awards"][name],
    }


def _award_head(market: MarketDay, run: Published, resource: Resource, kind: Award) -> Record:
    unit, product, schedule_type = kind
    intertie = _intertie(resource)
    return {
        **_identity(resource),
        "configuration": unit or None,
        **_timing(market, run, resource),
        "product": product,
        "scheduleType": schedule_type,
        "location": None if intertie else resource.location,
        "schedulingPoint": intertie.get("schedulingPoint"),
        "direction": intertie.get("direction"),
        "bindingFlag": run.binding_flag(resource),
        "energyType": intertie.get("energyType"),
        "ASRegionList": {"ASRegion": {"ASRegionID": _REGION}} if product in SERVICES else None,
    }


def _components(period: Period, node: str, delivery_factor: float) -> dict[str, float]:
    """Congestion is the remainder, so that the parts add up to the cent."""
    price, energy = period["prices"][node], period["energy_price"]
    loss = round(price - price / delivery_factor, 2)
    congestion = round(price - energy - loss, 2)
    return {"LMP": price, "EN": energy, "LOSS": loss, "CONGESTION": congestion}


def _identity(resource: Resource) -> Record:
    return {
        "resource": resource.name,
        "resourceType": resource.resource_type,
        "resourceSubType": resource.sub_type,
    }


def _timing(market: MarketDay, run: Published, resource: Resource) -> Record:
    return {
        "schedulingCoordinator": resource.coordinator,
        "marketType": run.type,
        "tradeDate": market.day.iso,
        "intervalDuration": run.minutes,
    }


def _intertie(resource: Resource) -> Record:
    if not resource.is_intertie:
        return {}
    return {
        "schedulingPoint": resource.location,
        "direction": "I" if resource.sells else "E",
        "energyType": resource.energy_type,
    }
