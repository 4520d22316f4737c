"""Expected energy by ten minutes (section 10), and its allocation by five (16)."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from sandbox.caiso.market.energy import DAY_AHEAD_PARTS, ResourceHour, expected_energy
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.reports.query import Query, Record, Series


def energy_by_type(query: Query, market: MarketDay) -> Iterator[Record]:
    return _records(query, market, 10, _totals)


def allocation_details(query: Query, market: MarketDay) -> Iterator[Record]:
    return _records(query, market, 5, _allocated)


def _records(
    query: Query, market: MarketDay, minutes: int, items: Callable[[ResourceHour], Iterator[Record]]
) -> Iterator[Record]:
    if not query.has_accounting(market.day):
        return
    if not (resources := query.resources(market.inputs.registry)):
        return
    hourly = {hour: expected_energy(market, resources, hour) for hour in query.hours(market.day)}
    series = Series(query, market.day)
    for resource in resources:
        for hour, by_resource in hourly.items():
            if found := by_resource.get(resource.name):
                head = {
                    "resource": resource.name,
                    "configuration": query.configuration(resource, found.unit),
                    "schedulingCoordinator": resource.coordinator,
                    "tradeDate": market.day.iso,
                    "intervalDuration": minutes,
                }
                series.add(head, hour, items(found))
    yield from series.records()


def _totals(hour: ResourceHour) -> Iterator[Record]:
    halves = zip(hour.intervals[::2], hour.intervals[1::2], strict=True)
    for number, (first, second) in enumerate(halves, 1):
        by_code: defaultdict[str, float] = defaultdict(float, TEE=0.0)
        for part in (*first, *second):
            for code in ("TEE", *(["DASE"] if part.code in DAY_AHEAD_PARTS else []), part.code):
                by_code[code] += part.mwh
        for code, mwh in by_code.items():
            yield {
                "intervalNum": number,
                "energyTypeCode": code,
                "expectedEnergy": mwh,
                "OEOverlapMSS": _overlap(hour, code),
            }


def _allocated(hour: ResourceHour) -> Iterator[Record]:
    for number, parts in enumerate(hour.intervals, 1):
        for part in parts:
            yield {
                "intervalNum": number,
                "marketServiceType": part.service,
                "energyTypeCode": part.code,
                "bidPrice": part.price,
                "expectedEnergy": part.mwh,
                "OEOverlapMSS": _overlap(hour, part.code),
            }


def _overlap(hour: ResourceHour, code: str) -> str:
    return "YES" if hour.follows_load and code == "OE" else "NO"
