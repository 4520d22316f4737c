"""What the setting `auto_register` does: registers what a bid names, of a kind that fits."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.edition import Edition
from sandbox.ercot.products.operating_plan import LOAD_STATUSES, PLAIN_LOAD_STATUSES
from sandbox.world.registry import Registry, RegistryError, ResourceKind

_USUAL_MW: Final = Decimal(100)
_MW_FIELDS: Final = ("xvalue", "value1", "hsl", "lsl", "lel")
_BATTERY_NAME: Final = re.compile(r"(?<![A-Z])(ESR|BESS)(?![A-Z])")
_GENERATORS_ONLY: Final = ("StartupCost", "MinimumEnergy", "FipFop", "WeightedAvgFuelPrice")


def register_names(registry: Registry, bid: Bid, sender: str, edition: Edition) -> Registry:
    """A name that no registry can hold stays unknown, and the rules then say so."""
    for field, name in bid.values.items():
        if field in ("sp", "source", "sink") and name not in registry.points:
            with suppress(RegistryError):
                registry = registry.with_point(name)
        elif field in ("buyer", "seller") and name not in registry.participants:
            with suppress(RegistryError):
                registry = registry.with_participant(name)
        elif field == "resource" and name not in registry.resources:
            with suppress(RegistryError):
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
    kind = _kind(bid, edition, low)
    # An IncDecOffer must span its resource exactly. Elsewhere, later bids need room.
    if bid.kind != "IncDecOffer":
        high = max(high, _USUAL_MW)
        low = min(low, -high) if kind is ResourceKind.STORAGE else Decimal(0)
    name, plant = bid.values["resource"], bid.values.get("combinedCycle")
    if plant and kind is ResourceKind.COMBINED_CYCLE:
        # Most products ignore the field, so a bad name there must not cost the resource.
        with suppress(RegistryError):
            return registry.with_resource(name, sender, kind, min_mw=low, max_mw=high, plant=plant)
    return registry.with_resource(name, sender, kind, min_mw=low, max_mw=high)


def _kind(bid: Bid, edition: Edition, lowest_mw: Decimal) -> ResourceKind:
    statuses = {block.values["operatingMode"] for block in bid.of("ResourceStatus")}
    if statuses & PLAIN_LOAD_STATUSES:
        return ResourceKind.LOAD
    if bid.kind == "RTMEnergyBid" or statuses & LOAD_STATUSES:
        return ResourceKind.CONTROLLABLE_LOAD
    holds_energy = any(
        block.number(name) for block in bid.of("Limits") for name in block.values if "SOC" in name
    )
    may_be_battery = edition == "rtcb" and not bid.of(*_GENERATORS_ONLY)
    if holds_energy or (may_be_battery and lowest_mw < 0):
        return ResourceKind.STORAGE
    if bid.values.get("combinedCycle"):
        return ResourceKind.COMBINED_CYCLE
    # A battery's first bid is often one that any resource could send.
    if may_be_battery and _BATTERY_NAME.search(bid.values["resource"]):
        return ResourceKind.STORAGE
    return ResourceKind.GAS_TURBINE
