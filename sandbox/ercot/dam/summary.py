"""Makes the published `DayAhead` from a clearing's result and the participants' awards."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import Case, Result
from sandbox.ercot.dam.awarded import Award
from sandbox.ercot.dam.model import DayAhead, Hourly, Position, in_tenths
from sandbox.ercot.dam.services import GRADES, USUAL_GRADE, service_of
from sandbox.world.registry import PointKind, Registry

_Totals = dict[str, list[float]]

# Where the background trades, best first. Its load buys at a load zone.
_SELLS_AT: Final = (PointKind.HUB, PointKind.LOAD_ZONE, PointKind.DC_TIE, PointKind.RESOURCE_NODE)
_BUYS_AT: Final = (PointKind.LOAD_ZONE, PointKind.HUB, *_SELLS_AT[2:])


def summarise(registry: Registry, case: Case, result: Result, awards: Sequence[Award]) -> DayAhead:
    bought, sold = _energy_totals(registry, case, result, awards)

    return DayAhead(
        prices=result.prices,
        lmps=result.bus_prices,
        mcpcs=result.service_prices,
        flows=in_tenths(result.flows),
        limits=in_tenths(_line_limits(case)),
        shadow_prices=result.shadow_prices,
        shortages=in_tenths(result.shortages),
        resources=_positions(awards, result.running, len(case.hours)),
        bought=in_tenths(bought),
        sold=in_tenths(sold),
        services_sold=in_tenths(_service_totals(result, awards, len(case.hours))),
    )


def _line_limits(case: Case) -> _Totals:
    return {
        line.name: [hour.line_limits.get(line.name, line.limit_mw) for hour in case.hours]
        for line in case.network.lines
        if line.limit_mw is not None
    }


def _positions(
    awards: Sequence[Award], running: frozenset[tuple[str, int]], hour_count: int
) -> dict[str, Position]:
    by_resource: dict[str, list[Award]] = defaultdict(list)
    for award in awards:
        if "resource" in award.details:
            by_resource[award.details["resource"]].append(award)
    return {name: _position(own, running, hour_count) for name, own in by_resource.items()}


def _position(
    awards: Sequence[Award], running: frozenset[tuple[str, int]], hour_count: int
) -> Position:
    committed, energy = [False] * hour_count, [Decimal("0.0")] * hour_count
    services: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal("0.0")] * hour_count)
    for award in awards:
        if grade := GRADES.get(award.details.get("service", "")):
            services[grade.service][award.hour] += award.mw
            committed[award.hour] |= bool(award.mw) and grade.row != "OffLineNonSpin"
        else:
            energy[award.hour] = award.mw
            committed[award.hour] |= bool(award.mw) or (award.mrid, award.hour) in running
    held: dict[str, Hourly] = {service: tuple(mw) for service, mw in services.items()}
    return Position(tuple(committed), tuple(energy), held)


def _energy_totals(
    registry: Registry, case: Case, result: Result, awards: Sequence[Award]
) -> tuple[_Totals, _Totals]:
    bought, sold = ({point: [0.0] * len(case.hours) for point in case.points} for _ in range(2))
    for award in awards:
        if "point" in award.details and "service" not in award.details:
            buys = award.product == "EnergyBid" or award.mw < 0
            if hourly := (bought if buys else sold).get(award.details["point"]):
                hourly[award.hour] += abs(float(award.mw))
    if not case.points:
        return bought, sold
    buys_at, sells_at = _homes(registry, _BUYS_AT), _homes(registry, _SELLS_AT)
    for bus in case.network.buses:
        for hour, period in enumerate(case.hours):
            unserved = result.backstop_mw[bus][hour]
            served = period.load_mw.get(bus, 0.0) - unserved
            # The backstop may sell more than the background's own load, to a participant.
            (bought[buys_at[bus]] if served > 0 else sold[sells_at[bus]])[hour] += abs(served)
    for name, dispatch in result.dispatch.items():
        for hour, mw in enumerate(dispatch):
            sold[sells_at[registry.background.generators[name].bus]][hour] += mw
    return bought, sold


def _homes(registry: Registry, kinds: Sequence[PointKind]) -> Mapping[str, str]:
    """For each bus, the narrowest point of the best kind that holds it; failing that, any point."""
    ranked = sorted(registry.points.values(), key=lambda p: (kinds.index(p.kind), len(p.buses)))
    return {
        bus: next((point for point in ranked if bus in point.buses), ranked[0]).name
        for bus in registry.network.buses
    }


def _service_totals(result: Result, awards: Sequence[Award], hour_count: int) -> _Totals:
    totals = {grade: [0.0] * hour_count for grade in GRADES}
    for service, hourly in result.background_services.items():
        totals[USUAL_GRADE[service]] = list(hourly)
    for award in awards:
        if name := award.details.get("service"):
            grade = name if name in GRADES else USUAL_GRADE[service_of(name)]
            totals[grade][award.hour] += float(award.mw)
    return totals
