"""A generator's start-up cost, minimum-energy cost and curve; in rtcb, also a battery's curve."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed, documented, protocols
from sandbox.ercot.products.product import Product
from sandbox.ercot.rules import curves, fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Needs, Violation, missing, rule, wrong
from sandbox.world.registry import ResourceKind

CURVE: Final = "EnergyOfferCurve"
_COSTS: Final = ("StartupCost", "MinimumEnergy")
_REASON_TEXT: Final = re.compile(r"[A-Za-z0-9 ]{0,128}")


def charges(bid: Bid) -> bool:
    return any(mw < 0 for block in bid.of(CURVE) for mw, _ in block.curve)


def _is_storage(bid: Bid, market: Market) -> bool:
    """Where the registry cannot say, a curve below 0 MW is taken for a battery's."""
    if market.edition != "rtcb":
        return False
    resource = market.resource_of(bid)
    return charges(bid) if resource is None else resource.kind is ResourceKind.STORAGE


def _unless_storage(violation: Violation, market: Market) -> Violation:
    if market.edition == "rtcb" and market.known_registry is None:
        hint = "This does not apply to a battery. Give a registry, and the kind will be known."
        return replace(violation, doubtful=True, hint=hint)
    return violation


@rule(
    "offer.empty",
    "At least one of StartupCost, MinimumEnergy and EnergyOfferCurve is given",
    PRODUCT_PAGE,
    "To withdraw an offer, cancel it.",
)
def _offers_something(bid: Bid, market: Market) -> Iterator[Violation]:
    if not bid.of(CURVE, *_COSTS):
        yield missing(bid, CURVE, "unless StartupCost or MinimumEnergy is")


@rule(
    "fuel.required",
    "EocFipFop is given, and SuMeFipFop with StartupCost and MinimumEnergy; not for a battery",
    PRODUCT_PAGE,
    "Give the shares of gas and oil, even if both are 0.",
)
def _fuel_shares(bid: Bid, market: Market) -> Iterator[Violation]:
    if not bid.of("EocFipFop") and not _is_storage(bid, market):
        yield _unless_storage(missing(bid, "EocFipFop"), market)
    if all(bid.of(cost) for cost in _COSTS) and not bid.of("SuMeFipFop"):
        yield missing(bid, "SuMeFipFop", "with StartupCost and MinimumEnergy")


@rule(
    "curve.negative-mw",
    "MW are at least 0, except for a battery in rtcb",
    assumed("Only storage can charge"),
    "Only a storage resource may offer negative MW, and only in the rtcb edition.",
)
def _only_storage_charges(bid: Bid, market: Market) -> Iterator[Violation]:
    if not _is_storage(bid, market):
        for block in bid.of(CURVE):
            yield from curves.negative_mw(block)


@rule(
    "curve.minimum-mw",
    "A curve reaches at least 1 MW, except a battery's",
    protocols("4.4.9.3.1, 4.4.9.7.1"),
    "To offer nothing in an hour, leave it out or cancel it.",
)
def _at_least_one_mw(bid: Bid, market: Market) -> Iterator[Violation]:
    if not _is_storage(bid, market):
        for block in bid.of(CURVE):
            for violation in curves.too_small(block, Decimal(1)):
                yield _unless_storage(violation, market)


@rule(
    "storage.costs",
    "A battery has no start-up or minimum-energy cost",
    assumed("It submits one bid/offer curve"),
    "Send the EnergyOfferCurve alone.",
    Needs.REGISTRY,
)
def _storage_has_no_costs(bid: Bid, market: Market) -> Iterator[Violation]:
    if _is_storage(bid, market):
        for block in bid.of(*_COSTS):
            yield Violation(block.element, "given", "left out for a storage resource", block.hours)


@rule(
    "resource.plant",
    "combinedCycle, if given, names the resource's own plant",
    PRODUCT_PAGE,
    "The registry's field `plant` holds the name.",
    Needs.REGISTRY,
)
def _own_plant(bid: Bid, market: Market) -> Iterator[Violation]:
    resource, plant = market.resource_of(bid), bid.values.get("combinedCycle")
    if resource is not None and plant and plant != resource.plant:
        limit = resource.plant or f"left out, as {resource.name} is not part of a combined cycle"
        yield wrong(bid, "combinedCycle", limit)


@rule(
    "reason.late-curve",
    "In rtcb, a curve sent after its adjustment period gives reasonText",
    PRODUCT_PAGE,
    "Say in reasonText why the curve changes so late.",
    Needs.CLOCK,
)
def _late_curves_give_a_reason(bid: Bid, market: Market) -> Iterator[Violation]:
    if market.edition == "rtcb":
        late = windows.ADJUSTMENT.closed_hours(bid.day, market.edition, market.received)
        for block in bid.of(CURVE):
            if block.hours & late and not block.values.get("reasonText", "").strip():
                yield missing(block, "reasonText", "once the adjustment period has ended")


@rule(
    "reason.text",
    "reasonText is up to 128 letters, digits and spaces",
    PRODUCT_PAGE,
    "Leave out punctuation.",
)
def _plain_reason_text(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of(CURVE):
        if not _REASON_TEXT.fullmatch(block.values.get("reasonText", "")):
            yield wrong(block, "reasonText", "at most 128 letters, digits and spaces")


THREE_PART_OFFER: Final = Product(
    element="ThreePartOffer",
    code="TPO",
    key=("resource",),
    evidence=documented("Specification 3.3.1"),
    success_name="Three Part Offer",
    failure_name="Energy Three Part Offer",
    window=windows.RESOURCE_OFFER,
    parts=("EocFipFop", "SuMeFipFop", *_COSTS, CURVE),
    carried_by=(*_COSTS, CURVE),
    own_rules=(
        fields.required("expirationTime"),
        fields.required_in((CURVE,), "incExcFlag", "reason", in_samples=True),
        _offers_something,
        _fuel_shares,
        *fields.fuel_percentages("EocFipFop", "SuMeFipFop"),
        timing.no_gaps(("EocFipFop",), (CURVE,), assumed("Each hour's curve needs its fuel")),
        timing.not_expired,
        fields.not_negative(_COSTS, "hot", "intermediate", "cold", "cost"),
        *parties.resource_is(
            "a generator or a battery", lambda resource: not resource.kind.is_load
        ),
        parties.within_capacity(CURVE),
        _own_plant,
        _storage_has_no_costs,
        *curves.shape((CURVE,), "rise", protocols("4.4.9.3.1")),
        _only_storage_charges,
        _at_least_one_mw,
        curves.price_floor((CURVE,), curves.PRICE_FLOOR, protocols("4.4.9.3.1")),
        curves.price_cap((CURVE,), curves.resource_cap),
        _late_curves_give_a_reason,
        _plain_reason_text,
    ),
)
