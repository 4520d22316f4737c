"""The Current Operating Plan: a resource's status, limits and service capacity by the hour."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Final

from sandbox.ercot.bids.model import NUMBERS, Bid, Block, together
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed, documented, validation_rules
from sandbox.ercot.products.product import Product
from sandbox.ercot.rules import fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Needs, Violation, listed, rule, wrong
from sandbox.world.registry import ResourceKind, Service

PLAIN_LOAD_STATUSES: Final = frozenset({"ONRL", "ONECL"})
_CONTROLLABLE_STATUSES: Final = frozenset({"ONRGL", "ONCLR"})
LOAD_STATUSES: Final = PLAIN_LOAD_STATUSES | _CONTROLLABLE_STATUSES | {"ONL", "OUTL"}

_PARTS: Final = ("ResourceStatus", "Limits", "ASCapacity")
_LIMITS: Final = ("lel", "lsl", "hsl", "hel")
_CHARGE: Final = ("minSOC", "targetBeginSOC", "maxSOC")
_HELD_ABOVE_LSL: Final = ("regUp", "rrsPF", "rrsFF", "rrsUF", "nonSpin")
_SERVICE_OF: Final = {
    "regUp": Service("Reg-Up"),
    "regDown": Service("Reg-Down"),
    "rrsPF": Service("RRSPF"),
    "rrsFF": Service("RRSFF"),
    "rrsUF": Service("RRSUF"),
    "nonSpin": Service("Non-Spin"),
    "ecrs": Service("ECRS"),
}


def _out_of_order(block: Block, names: tuple[str, ...]) -> Iterator[Violation]:
    given = [(name, value) for name in names if (value := block.number(name)) is not None]
    for (lower, low), (higher, high) in pairwise(given):
        if low > high:
            yield wrong(block, lower, f"at most {high}, the {higher}")


@rule(
    "plan.limit-order",
    "lel <= lsl <= hsl <= hel",
    assumed("What the limits mean"),
    "The emergency limits enclose the sustained ones.",
)
def _limits_in_order(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of("Limits"):
        yield from _out_of_order(block, _LIMITS)


@rule(
    "plan.negative-limit",
    "Limits are at least 0, except a battery's in rtcb",
    PRODUCT_PAGE,
    "Only a storage resource has negative limits, and only in the rtcb edition.",
)
def _limits_not_negative(bid: Bid, market: Market) -> Iterator[Violation]:
    resource = market.resource_of(bid)
    if market.edition != "rtcb" or (resource and resource.kind is not ResourceKind.STORAGE):
        for block in bid.of("Limits"):
            for name in _LIMITS:
                if (block.number(name) or 0) < 0:
                    yield wrong(block, name, "at least 0")


@rule(
    "plan.charge-order",
    "minSOC <= targetBeginSOC <= maxSOC",
    validation_rules("4.1"),
    "The hour's planned state of charge lies between its bounds, in MWh.",
)
def _charge_in_order(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of("Limits"):
        yield from _out_of_order(block, _CHARGE)


@rule(
    "plan.charge",
    "Only a battery has a state of charge, and no more than it can hold",
    assumed("What the fields mean"),
    "The registry's fields `kind` and `energy_mwh` decide this.",
    Needs.REGISTRY,
)
def _charge_fits_resource(bid: Bid, market: Market) -> Iterator[Violation]:
    if (resource := market.resource_of(bid)) is None:
        return
    for block in bid.of("Limits"):
        for name in _CHARGE:
            charge = block.number(name)
            if charge and resource.kind is not ResourceKind.STORAGE:
                yield wrong(block, name, f"0 or left out, as {resource.name} is not storage")
            elif charge and resource.energy_mwh is not None and charge > resource.energy_mwh:
                yield wrong(block, name, f"at most {resource.energy_mwh}, the resource's MWh")


@rule(
    "plan.status",
    f"{listed(sorted(LOAD_STATUSES), 'and')} are for loads, which have no others but ONTEST. "
    "ONRGL and ONCLR are for controllable loads alone, ONRL and ONECL for the others",
    assumed("The product's page describes each status"),
    "A load is ONL or OUTL in rtcb; a generator or a battery is ON, OFF, OUT and so on.",
    Needs.REGISTRY,
)
def _status_fits_resource(bid: Bid, market: Market) -> Iterator[Violation]:
    if (resource := market.resource_of(bid)) is None:
        return
    for block in bid.of("ResourceStatus"):
        if not _may_have(resource.kind, block.values["operatingMode"]):
            kind = resource.kind.replace("_", " ")
            yield wrong(block, "operatingMode", f"a status for a {kind} resource")


def _may_have(kind: ResourceKind, status: str) -> bool:
    if status in PLAIN_LOAD_STATUSES:
        return kind is ResourceKind.LOAD
    if status in _CONTROLLABLE_STATUSES:
        return kind is ResourceKind.CONTROLLABLE_LOAD
    return status == "ONTEST" or (status in LOAD_STATUSES) == kind.is_load


@rule(
    "plan.headroom",
    "In nodal, while the status is ON, hsl is at least lsl plus the Reg-Up, RRS and Non-Spin",
    documented("Specification 3.3.8, a comment in its sample"),
    "Plan fewer MW of services, or widen the limits.",
)
def _room_for_services(bid: Bid, market: Market) -> Iterator[Violation]:
    if market.edition != "nodal":
        return
    online = 0
    for block in bid.of("ResourceStatus"):
        online |= block.hours if block.values["operatingMode"] == "ON" else 0
    for limits, services, hours in together(bid.of("Limits"), bid.of("ASCapacity"), online):
        held = sum(filter(None, map(services.number, _HELD_ABOVE_LSL)))
        least = NUMBERS[limits.values["lsl"]] + held
        if held and NUMBERS[limits.values["hsl"]] < least:
            limit = f"at least {least}: lsl plus {held} MW of Reg-Up, RRS and Non-Spin"
            yield replace(wrong(limits, "hsl", limit), hours=hours)


@rule(
    "service.qualified",
    "Capacity is planned only for services that the resource is qualified for",
    assumed("ERCOT qualifies resources service by service"),
    "The registry's field `services` lists a resource's qualifications.",
    Needs.REGISTRY,
)
def _qualified(bid: Bid, market: Market) -> Iterator[Violation]:
    if (resource := market.resource_of(bid)) is None:
        return
    for block in bid.of("ASCapacity"):
        for name, service in _SERVICE_OF.items():
            if block.number(name) and service not in resource.services:
                yield wrong(block, name, f"0: {resource.name} is not qualified for {service}")


COP: Final = Product(
    element="COP",
    code="COP",
    key=("resource",),
    evidence=documented("Specification 3.3.8"),
    success_name="COP",
    window=windows.ADJUSTMENT,
    parts=_PARTS,
    cancellable=False,
    own_rules=(
        fields.required(*_PARTS),
        fields.required_in(("ASCapacity",), *_SERVICE_OF, in_samples=True),
        fields.not_negative(("Limits", "ASCapacity"), *_CHARGE, *_SERVICE_OF),
        timing.no_gaps(_PARTS, _PARTS, assumed("All three are required, and hours are the key")),
        parties.known_resource,
        parties.own_resource,
        parties.within_capacity("Limits", "hsl", "lsl"),
        _limits_in_order,
        _limits_not_negative,
        _room_for_services,
        _charge_in_order,
        _charge_fits_resource,
        _status_fits_resource,
        _qualified,
    ),
)
