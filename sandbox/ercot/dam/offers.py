"""Turns accepted bids into what the clearing takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import Offer, Order, Side, StorageOffer, Style, UnitHour, UnitOffer
from sandbox.ercot.bids.model import Block
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import each_hour, runs
from sandbox.world.registry import Registry, Resource, ResourceKind

# Each product that clears, and the element of its awards.
CLEARED_PRODUCTS: Final = {
    "ThreePartOffer": "AwardedEnergyOffer",
    "EnergyOnlyOffer": "AwardedEnergyOnlyOffer",
    "EnergyBid": "AwardedEnergyBid",
}

# All that the day-ahead market reads.
DAY_AHEAD_PRODUCTS: Final = (
    *("ThreePartOffer", "EnergyOnlyOffer", "EnergyBid", "PTPObligation", "CRR"),
    *("ASOffer", "ASOnlyOffer", "SelfArrangedAS"),
)

# With no record of how long a unit has been off, it starts as warm as its offer allows.
_START_TYPES: Final = {"hot": "HOT", "intermediate": "INTER", "cold": "COLD"}


@dataclass(slots=True)
class Entry:
    """One mRID in the market, with what its awards will say."""

    record: Record
    point: str
    details: dict[str, str]
    offers: list[Offer]
    start_types: dict[int, str] = field(default_factory=dict)


def entry_for(records: Sequence[Record], registry: Registry, *, stretch: bool) -> Entry | None:
    """None if the registry has lost what the bid names. `stretch` lets a curve pass max_mw."""
    newest = records[-1]
    values = newest.read().values
    if newest.product.element != "ThreePartOffer":
        if values["sp"] not in registry.points:
            return None
        orders: list[Offer] = [order for record in records for order in _orders(record)]
        return Entry(newest, values["sp"], {"bidId": values["bidID"]}, orders)
    resource = registry.resources.get(values["resource"])
    if resource is None or resource.participant != newest.participant:
        return None
    return _resource_entry(records, resource, stretch)


def _orders(record: Record) -> Iterator[Order]:
    bid = record.read()
    side = Side.BUY if bid.kind == "EnergyBid" else Side.SELL
    for block in bid.of(*record.product.parts):
        for first, past in runs(block.hours & record.hours_in(Status.ACCEPTED)):
            yield Order(
                record.mrid,
                side,
                bid.values["sp"],
                tuple(range(first, past)),
                Style(block.values["curveStyle"]),
                tuple(block.curve),
                block.flag("multiHourBlock"),
            )


def _hourly(records: Sequence[Record], kind: str) -> dict[int, Block]:
    return {
        hour: block
        for record in records
        for block in record.read().of(kind)
        for hour in each_hour(block.hours & record.hours_in(Status.ACCEPTED))
    }


def _resource_entry(records: Sequence[Record], resource: Resource, stretch: bool) -> Entry:
    newest = records[-1]
    entry = Entry(newest, resource.point, {"resource": resource.name}, [])
    curves = {hour: tuple(b.curve) for hour, b in _hourly(records, "EnergyOfferCurve").items()}
    low, high = resource.min_mw, resource.max_mw
    if stretch:
        high = max([high, *(curve[-1][0] for curve in curves.values())])
    if resource.kind is ResourceKind.STORAGE:
        entry.offers.append(StorageOffer(newest.mrid, resource.point, low, high, curves))
        return entry

    start_costs: dict[int, Decimal] = {}
    for hour, block in _hourly(records, "StartupCost").items():
        if name := next((name for name in _START_TYPES if name in block.values), None):
            start_costs[hour] = Decimal(block.values[name])
            entry.start_types[hour] = _START_TYPES[name]
    minimum = {hour: b.number("cost") for hour, b in _hourly(records, "MinimumEnergy").items()}
    hours = {
        hour: UnitHour(curves.get(hour, ()), start_costs.get(hour), minimum.get(hour))
        for hour in sorted({*curves, *minimum})
    }
    entry.offers.append(UnitOffer(newest.mrid, resource.point, low, high, hours, resource.plant))
    if resource.plant:
        entry.details["combinedCycleName"] = resource.plant
    return entry
