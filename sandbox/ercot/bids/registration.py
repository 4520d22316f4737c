"""What the setting `auto_register` does: registers what a bid names, of a kind that fits."""

from contextlib import suppress
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.edition import Edition
from sandbox.ercot.products.operating_plan import LOAD_STATUSES
from sandbox.world.registry import Registry, RegistryError, ResourceKind

_USUAL_MW: Final = Decimal(100)
_MW_FIELDS: Final = ("xvalue", "value1", "hsl", "lsl")


def register_names(registry: Registry, bid: Bid, sender: str, edition: Edition) -> Registry:
    """A name that no registry can hold stays unknown, and the rules then say so."""
    with suppress(RegistryError):
        for name in ("sp", "source", "sink"):
            if name in bid.values:
                registry = registry.with_point(bid.values[name])
        for name in ("buyer", "seller"):
            if name in bid.values and bid.values[name] not in registry.participants:
                registry = registry.with_participant(bid.values[name])
        if "resource" in bid.values and bid.values["resource"] not in registry.resources:
            registry = _with_resource(registry, bid, sender, edition)
    return registry


def _with_resource(registry: Registry, bid: Bid, sender: str, edition: Edition) -> Registry:
    blocks = bid.of(*bid.blocks)
    quantities = [mw for block in blocks for mw, _ in block.curve] + [
        mw
        for block in blocks
        for part in (block, *block.rows)
        for name in _MW_FIELDS
        if (mw := part.number(name)) is not None
    ]
    low, high = min(quantities, default=Decimal(0)), max(quantities, default=_USUAL_MW)
    kind = _kind(bid, charges=edition == "rtcb" and low < 0)
    # An IncDecOffer must span its resource exactly. Elsewhere, later bids need room.
    if bid.kind != "IncDecOffer":
        high = max(high, _USUAL_MW)
        low = min(low, -high) if kind is ResourceKind.STORAGE else Decimal(0)
    plant = bid.values.get("combinedCycle") or None
    name = bid.values["resource"]
    return registry.with_resource(name, sender, kind, min_mw=low, max_mw=high, plant=plant)


def _kind(bid: Bid, *, charges: bool) -> ResourceKind:
    statuses = {block.values["operatingMode"] for block in bid.of("ResourceStatus")}
    if bid.kind == "RTMEnergyBid" or statuses & LOAD_STATUSES:
        return ResourceKind.CONTROLLABLE_LOAD
    holds_energy = any(
        block.number(name) for block in bid.of("Limits") for name in block.values if "SOC" in name
    )
    if charges or holds_energy:
        return ResourceKind.STORAGE
    if bid.values.get("combinedCycle"):
        return ResourceKind.COMBINED_CYCLE
    return ResourceKind.GAS_TURBINE
