"""Turns offers of ancillary services, and self-arranged ones, into what the clearing takes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Final, NamedTuple, TypeAlias

from sandbox.clearing.model import (
    LARGEST_MW,
    Offer,
    ServiceBlock,
    ServiceOffer,
    ServiceResource,
    StorageOffer,
)
from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.model import NUMBERS, Block
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import Hours, runs
from sandbox.ercot.dam.fleet import Fleet
from sandbox.ercot.dam.offers import resource_of
from sandbox.ercot.dam.services import GRADES, USUAL_GRADE, grade_priced_by
from sandbox.ercot.dam.standing import each_block_hour, held, of_product
from sandbox.world.registry import Registry, Resource, ResourceKind

SERVICE_PRODUCTS: Final = ("ASOffer", "ASOnlyOffer")
_SHARES: Final = ("value1", "nspnm_value", "ecrsm_value")

# MW by participant, service and hour.
Provision: TypeAlias = dict[tuple[str, str, int], Decimal]


class Row(NamedTuple):
    """One of an offer's blocks, with a price for each grade that its MW may provide."""

    mw: Decimal
    prices: Mapping[str, Decimal]
    fixed: bool = False

    def cheapest(self) -> dict[str, str]:
        """By service, the grade that is bought: the market values them all alike."""
        dearest_first = sorted(self.prices, key=self.prices.__getitem__, reverse=True)
        return {GRADES[grade].service: grade for grade in dearest_first}


@dataclass(frozen=True, slots=True)
class Tender:
    """One curve of a service offer, over hours that follow each other."""

    record: Record
    resource: Resource | None
    hours: tuple[int, ...]
    rows: tuple[Row, ...]
    multi_hour: bool

    @property
    def offline(self) -> bool:
        return self.record.read().values["asType"] == "Off-Non-Spin"

    def offer(self) -> ServiceOffer:
        blocks = tuple(
            ServiceBlock(row.mw, {s: row.prices[g] for s, g in row.cheapest().items()}, row.fixed)
            for row in self.rows
        )
        provider = self.provider_id if self.resource else None
        return ServiceOffer(
            self.record.mrid, self.hours, blocks, provider, self.offline, self.multi_hour
        )

    @property
    def provider_id(self) -> str:
        """The clearing ties services to energy by the id of the resource's three-part offer."""
        record = self.record
        return mrid.compose(
            record.participant, record.day, "TPO", [record.read().values["resource"]]
        )


def tenders(records: Iterable[Record], registry: Registry) -> list[Tender]:
    return [
        tender
        for record in of_product(records, *SERVICE_PRODUCTS)
        for tender in tenders_of(record, held(record), registry)
    ]


def tenders_of(record: Record, hours: Hours, registry: Registry) -> Iterator[Tender]:
    """None at all if the sender no longer represents the resource."""
    bid = record.read()
    resource = resource_of(record, registry) if bid.kind == "ASOffer" else None
    if resource is None and bid.kind == "ASOffer":
        return
    for block in bid.of(*record.product.parts):
        if resource is None:
            grade = USUAL_GRADE.get(bid.values["asType"], bid.values["asType"])
            rows = tuple(Row(min(mw, LARGEST_MW), {grade: price}) for mw, price in block.curve)
        else:
            rows = tuple(_rows(block, resource))
        for first, past in runs(block.hours & hours):
            span = tuple(range(first, past))
            yield Tender(record, resource, span, rows, block.flag("multiHourBlock"))


def _rows(block: Block, resource: Resource) -> Iterator[Row]:
    for row in block.rows:
        prices: dict[str, Decimal] = {}
        for name, text in row.values.items():
            if grade := grade_priced_by(row.kind, name, manual=resource.kind is ResourceKind.LOAD):
                prices[grade] = min(NUMBERS[text], prices.get(grade, NUMBERS[text]))
        mw = min(NUMBERS[row.values["xvalue"]], LARGEST_MW)
        yield Row(mw, prices, row.values["block"] == "FIXED")


def providers(
    offered: Sequence[Tender], with_energy: Iterable[str], fleet: Fleet
) -> Iterator[Offer]:
    """What limits each resource in the hours for which it offers no energy."""
    by_provider: dict[str, list[Tender]] = defaultdict(list)
    for tender in offered:
        if tender.resource:
            by_provider[tender.provider_id].append(tender)
    known = set(with_energy)
    for identifier, own in by_provider.items():
        resource = own[0].resource
        assert resource is not None
        limits = dict(enumerate(fleet.limits(resource)))
        if resource.kind is not ResourceKind.STORAGE:
            online = {hour for tender in own if not tender.offline for hour in tender.hours}
            room = {h: high - (low if h in online else 0) for h, (low, high) in limits.items()}
            yield ServiceResource(identifier, room)
        elif identifier not in known:
            size = (resource.min_mw, resource.max_mw)
            yield StorageOffer(identifier, resource.point, *size, {}, limits)


def self_arranged(records: Iterable[Record]) -> Provision:
    arranged: Provision = {}
    for record in of_product(records, "SelfArrangedAS"):
        service = record.read().values["asType"]
        for hour, point in each_block_hour(record, "CapacitySchedule"):
            if service == "RRS":
                amounts = [row.number(name) for row in point.rows for name in row.values]
            else:
                amounts = [point.number(name) for name in _SHARES]
            arranged[record.participant, service, hour] = sum(filter(None, amounts), Decimal(0))
    return arranged


def system_wide(provision: Provision) -> dict[tuple[str, int], Decimal]:
    """MW by service and hour; 0 for any that is not there."""
    totals: dict[tuple[str, int], Decimal] = defaultdict(Decimal)
    for (_, service, hour), mw in provision.items():
        totals[service, hour] += mw
    return totals


def write_provision(provision: Provision) -> object:
    return [(*key, str(mw)) for key, mw in provision.items()]


def read_provision(document: Any) -> Provision:
    return {(owner, service, hour): Decimal(mw) for owner, service, hour, mw in document}
