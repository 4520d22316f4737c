"""Turns accepted bids for energy and for congestion into what the clearing takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import (
    Offer,
    Order,
    PathBid,
    Side,
    StorageOffer,
    Style,
    UnitHour,
    UnitOffer,
)
from sandbox.ercot.bids.model import NUMBERS, together
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import runs
from sandbox.ercot.dam.fleet import Fleet
from sandbox.ercot.dam.standing import held, hourly
from sandbox.ercot.products.point_to_point import DEFAULT_RESERVATION_PRICE
from sandbox.world.registry import Registry, Resource, ResourceKind

# Each product that clears, and the element of its awards.
CLEARED_PRODUCTS: Final = {
    "ThreePartOffer": "AwardedEnergyOffer",
    "EnergyOnlyOffer": "AwardedEnergyOnlyOffer",
    "EnergyBid": "AwardedEnergyBid",
    "ASOffer": "AwardedAS",
    "ASOnlyOffer": "AwardedASOnlyOffer",
    "PTPObligation": "AwardedPTPObligation",
    "CRR": "AwardedCRR",
}
# Any of these makes the market run at its close, and not when it is first asked about.
DAY_AHEAD_PRODUCTS: Final = (*CLEARED_PRODUCTS, "SelfArrangedAS")

_START_TYPES: Final = {"hot": "HOT", "intermediate": "INTER", "cold": "COLD"}


@dataclass(slots=True)
class Entry:
    """One mRID in the market, with what its awards will say."""

    record: Record
    # Empty for a path, and for a service that no resource provides.
    point: str
    details: dict[str, str]
    offers: list[Offer]
    start_types: dict[int, str] = field(default_factory=dict)
    # Offered, but the resource cannot run.
    hours_out: list[int] = field(default_factory=list)


def entry_for(
    records: Sequence[Record], registry: Registry, *, stretch: bool, fleet: Fleet | None = None
) -> Entry | None:
    """None if the registry has lost what the bid names. `stretch` lets a curve pass max_mw."""
    newest = records[-1]
    values = newest.read().values
    if "source" in values:
        return _path_entry(records, registry)
    if newest.product.element != "ThreePartOffer":
        if values["sp"] not in registry.points:
            return None
        orders: list[Offer] = [order for record in records for order in _orders(record)]
        return Entry(newest, values["sp"], {"bidId": values["bidID"]}, orders)
    if (resource := resource_of(newest, registry)) is None:
        return None
    return _resource_entry(records, resource, stretch, fleet)


def resource_of(record: Record, registry: Registry) -> Resource | None:
    """None unless the bid's sender still represents it."""
    resource = registry.resources.get(record.read().values["resource"])
    return resource if resource and resource.participant == record.participant else None


def _orders(record: Record) -> Iterator[Order]:
    bid = record.read()
    side = Side.BUY if bid.kind == "EnergyBid" else Side.SELL
    for block in bid.of(*record.product.parts):
        for first, past in runs(block.hours & held(record)):
            yield Order(
                record.mrid,
                side,
                bid.values["sp"],
                tuple(range(first, past)),
                Style(block.values["curveStyle"]),
                tuple(block.curve),
                block.flag("multiHourBlock"),
            )


def _path_entry(records: Sequence[Record], registry: Registry) -> Entry | None:
    newest = records[-1]
    details = {name: newest.read().values[name] for name in newest.product.key}
    if not {details["source"], details["sink"]} <= registry.points.keys():
        return None
    return Entry(newest, "", details, [bid for record in records for bid in _path_bids(record)])


def _path_bids(record: Record) -> Iterator[PathBid]:
    bid = record.read()
    schedule, priced = (bid.of(part) for part in record.product.parts)
    side = Side.SELL if bid.kind == "CRR" else Side.BUY
    for point in schedule:
        prices = {
            hour: DEFAULT_RESERVATION_PRICE if (price := block.number("price")) is None else price
            for _, block, hours in together([point], priced, held(record))
            for first, past in runs(hours)
            for hour in range(first, past)
        }
        mw, is_block = NUMBERS[point.values["value1"]], point.flag("multiHourBlock")
        path = (record.mrid, bid.values["source"], bid.values["sink"])
        if not is_block:
            yield from (PathBid(*path, (h,), mw, price, side=side) for h, price in prices.items())
        elif prices:
            mean = sum(prices.values()) / Decimal(len(prices))
            yield PathBid(*path, tuple(prices), mw, mean, multi_hour=True, side=side)


def _resource_entry(
    records: Sequence[Record], resource: Resource, stretch: bool, fleet: Fleet | None
) -> Entry:
    newest = records[-1]
    entry = Entry(newest, resource.point, {"resource": resource.name}, [])
    curves = {hour: tuple(b.curve) for hour, b in hourly(records, "EnergyOfferCurve").items()}
    if stretch:
        highest = max([resource.max_mw, *(curve[-1][0] for curve in curves.values())])
        resource = replace(resource, max_mw=highest)
    size = (resource.min_mw, resource.max_mw)
    limits = dict(enumerate(fleet.limits(resource) if fleet else [size] * newest.day.hour_count))
    if resource.kind is ResourceKind.STORAGE:
        entry.offers.append(StorageOffer(newest.mrid, resource.point, *size, curves, limits))
        return entry

    start_costs: dict[int, Decimal] = {}
    for hour, block in hourly(records, "StartupCost").items():
        if name := _start_type(block.values, fleet.warmth(resource, hour) if fleet else 0):
            start_costs[hour] = Decimal(block.values[name])
            entry.start_types[hour] = _START_TYPES[name]
    minimum = {hour: b.number("cost") for hour, b in hourly(records, "MinimumEnergy").items()}
    can_run = not fleet or fleet.may_start(resource) or fleet.ran_until_midnight(resource)
    hours = {
        hour: UnitHour(
            curves.get(hour, ()), start_costs.get(hour), minimum.get(hour), *limits[hour]
        )
        for hour in sorted({*curves, *minimum})
        if can_run and limits[hour][1] > 0
    }
    entry.hours_out = sorted({*curves, *minimum} - hours.keys())
    unit = UnitOffer(newest.mrid, resource.point, *size, hours, resource.plant)
    if fleet:
        up, down = fleet.minimum_hours(resource)
        was_on = fleet.ran_until_midnight(resource)
        unit = replace(unit, initially_on=was_on, min_up_hours=up, min_down_hours=down)
    entry.offers.append(unit)
    if resource.plant:
        entry.details["combinedCycleName"] = resource.plant
    return entry


def _start_type(costs: dict[str, str], warmth: int) -> str | None:
    """If the offer has no cost for that start, the next colder one, or else the next warmer."""
    names = list(_START_TYPES)
    return next((n for n in (*names[warmth:], *reversed(names[:warmth])) if n in costs), None)
