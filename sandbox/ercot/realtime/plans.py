"""What a resource's standing bids say about one hour."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import CurvePoint, ServiceBlock
from sandbox.ercot.bids.record import Record
from sandbox.ercot.dam.services import PLANNED_AS, SERVICE_PRICED_BY
from sandbox.ercot.realtime.model import RUNS_AN_HOUR
from sandbox.ercot.realtime.standing import block_at
from sandbox.world.registry import Registry, Resource


@dataclass(slots=True)
class Plan:
    resource: Resource
    status: str | None = None
    """From the COP, as are `limits` and `held`. None if the hour has no COP."""
    limits: Mapping[str, Decimal] = field(default_factory=dict)
    """By ERCOT's names: `hsl`, `minSOC` and so on."""
    held: dict[str, Decimal] = field(default_factory=dict)
    """MW by service, where above 0."""
    curve: tuple[CurvePoint, ...] = ()
    """An offer, or a controllable load's bid."""
    startup_cost: Decimal | None = None
    minimum_energy_cost: Decimal | None = None
    schedule: dict[int, Decimal] = field(default_factory=dict)
    """MW by five-minute interval of the hour, from 0."""
    online_blocks: list[ServiceBlock] = field(default_factory=list)
    offline_blocks: list[ServiceBlock] = field(default_factory=list)

    @property
    def planned_on(self) -> bool:
        return self.status is not None and self.status.startswith("ON")

    @property
    def planned_off(self) -> bool:
        """Off line but available, unlike OUT and EMR."""
        return self.status is not None and self.status.startswith("OFF")


def plans_for(records: Iterable[Record], hour: int, registry: Registry) -> dict[str, Plan]:
    """By resource, in order. A bid for a resource that its QSE has since lost is left out."""
    plans: dict[str, Plan] = {}
    for record in records:
        resource = registry.resources.get(record.read().values["resource"])
        if resource is not None and resource.participant == record.participant:
            plan = plans.setdefault(resource.name, Plan(resource))
            _READERS[record.product.element](plan, record, hour)
    return dict(sorted(plans.items()))


def _numbers(record: Record, kind: str, hour: int, names: Iterable[str]) -> dict[str, Decimal]:
    block = block_at(record, kind, hour)
    if block is None:
        return {}
    return {name: value for name in names if (value := block.number(name)) is not None}


def _read_operating_plan(plan: Plan, record: Record, hour: int) -> None:
    status = block_at(record, "ResourceStatus", hour)
    plan.status = status.values["operatingMode"] if status else None
    names = ("lsl", "hsl", "minSOC", "maxSOC", "targetBeginSOC")
    plan.limits = _numbers(record, "Limits", hour, names)
    for name, mw in _numbers(record, "ASCapacity", hour, PLANNED_AS).items():
        if mw:
            service = PLANNED_AS[name]
            plan.held[service] = plan.held.get(service, 0) + mw


def _read_curve(plan: Plan, record: Record, hour: int) -> None:
    if block := block_at(record, "EnergyOfferCurve", hour) or block_at(record, "PriceCurve", hour):
        plan.curve = tuple(block.curve)
    starts = _numbers(record, "StartupCost", hour, ("hot", "intermediate", "cold"))
    plan.startup_cost = next(iter(starts.values()), None)
    plan.minimum_energy_cost = _numbers(record, "MinimumEnergy", hour, ("cost",)).get("cost")


def _read_schedule(plan: Plan, record: Record, hour: int) -> None:
    first = hour * RUNS_AN_HOUR
    for point in record.read().of("EnergySchedule"):
        if point.hours >> hour & 1 and (mw := point.number("value1")) is not None:
            for run in range(max(point.start // 5, first), min(point.end // 5, first + 12)):
                plan.schedule[run - first] = mw


def _read_services(plan: Plan, record: Record, hour: int) -> None:
    """Real time buys any part of a block, also of a FIXED one."""
    block = block_at(record, "ASPriceCurve", hour)
    for row in block.rows if block else ():
        prices: dict[str, Decimal] = {}
        for name, service in SERVICE_PRICED_BY.items():
            if (price := row.number(name)) is not None:
                prices[service] = min(price, prices.get(service, price))
        blocks = plan.offline_blocks if row.kind == "OffLineNonSpin" else plan.online_blocks
        blocks.append(ServiceBlock(row.number("xvalue") or Decimal(0), prices))


_READERS: Final = {
    "COP": _read_operating_plan,
    "ThreePartOffer": _read_curve,
    "RTMEnergyBid": _read_curve,
    "OutputSchedule": _read_schedule,
    "ASOffer": _read_services,
}
