"""Energy bids and offers with a price curve, and no three-part costs."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.calendar import Hours
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed, documented, protocols, validation_rules
from sandbox.ercot.products.product import OWN_TIMES, Product
from sandbox.ercot.rules import curves, fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Violation, rule
from sandbox.world.registry import ResourceKind

# What a seller with no resource may lose on a MWh when it buys back in real time.
VIRTUAL_SALE_RISK: Final = Decimal(10)


def _offer_exposure(bid: Bid) -> Iterator[tuple[Hours, Decimal]]:
    for block in bid.of("EnergyOfferCurve"):
        yield block.hours, max(block.curve)[0] * VIRTUAL_SALE_RISK


def _bid_exposure(bid: Bid) -> Iterator[tuple[Hours, Decimal]]:
    for block in bid.of("PriceCurve"):
        highest_price = max(price for _, price in block.curve)
        yield block.hours, max(block.curve)[0] * max(highest_price, Decimal(0))


ENERGY_ONLY_OFFER: Final = Product(
    element="EnergyOnlyOffer",
    code="EOO",
    key=("sp", "bidID"),
    short_key=("sp",),
    evidence=documented("Specification 3.3.11"),
    success_name="Energy-Only Offer",
    failure_name="Energy Only Offer Or Bid",
    window=windows.DAY_AHEAD,
    parts=("EnergyOfferCurve",),
    exposure=_offer_exposure,
    own_rules=(
        OWN_TIMES,
        fields.required("expirationTime", "EnergyOfferCurve"),
        fields.required_in(("EnergyOfferCurve",), "curveStyle"),
        timing.not_expired,
        parties.known_points("sp"),
        curves.style_fits_points("EnergyOfferCurve"),
        *curves.shape(("EnergyOfferCurve",), "rise", protocols("4.4.9.5.1")),
        curves.no_negative_mw("EnergyOfferCurve"),
        curves.minimum_mw("EnergyOfferCurve", "1", protocols("4.4.9.5.1")),
        curves.price_floor(("EnergyOfferCurve",), curves.PRICE_FLOOR, protocols("4.4.9.5.1")),
        curves.price_cap(("EnergyOfferCurve",), curves.day_ahead_cap),
        curves.spares_multi_hour_blocks("EOO", "EnergyOfferCurve", "OFFER"),
    ),
)

ENERGY_BID: Final = Product(
    element="EnergyBid",
    code="EB",
    key=("sp", "bidID"),
    short_key=("sp",),
    evidence=documented("Specification 3.3.10"),
    success_name="Energy-Only Bid",
    failure_name="Energy Only Offer Or Bid",
    window=windows.DAY_AHEAD,
    parts=("PriceCurve",),
    exposure=_bid_exposure,
    own_rules=(
        OWN_TIMES,
        fields.required("expirationTime", "PriceCurve"),
        fields.required_in(("PriceCurve",), "curveStyle"),
        timing.not_expired,
        parties.known_points("sp"),
        curves.style_fits_points("PriceCurve"),
        *curves.shape(("PriceCurve",), "fall", protocols("4.4.9.6.1")),
        curves.no_negative_mw("PriceCurve"),
        curves.minimum_mw("PriceCurve", "1", protocols("4.4.9.6.1")),
        curves.spares_multi_hour_blocks("EB", "PriceCurve", "BID"),
    ),
)


@rule(
    "curve.from-zero",
    "The first point is at 0 MW, and the second is not",
    validation_rules("3.4"),
    "Begin the curve at 0 MW, with the highest price that you would pay.",
)
def _starts_at_zero(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of("PriceCurve"):
        if block.curve[0][0] != 0:
            yield curves.bad_mw(block, 0, "0")
        if len(block.curve) > 1 and block.curve[1][0] == 0:
            yield curves.bad_mw(block, 1, "more than 0")


RTM_ENERGY_BID: Final = Product(
    element="RTMEnergyBid",
    code="REB",
    key=("resource",),
    evidence=PRODUCT_PAGE,
    success_name="Real-Time Market Energy Bid",
    window=windows.ADJUSTMENT,
    parts=("PriceCurve",),
    own_rules=(
        OWN_TIMES,
        fields.required("expirationTime", "PriceCurve"),
        timing.expires_within_day,
        *parties.resource_is(
            "a controllable load", lambda resource: resource.kind is ResourceKind.CONTROLLABLE_LOAD
        ),
        parties.within_capacity("PriceCurve"),
        _starts_at_zero,
        *curves.shape(
            ("PriceCurve",),
            "fall",
            validation_rules("3.4"),
            alike=assumed("As for an energy offer curve"),
        ),
        curves.minimum_mw("PriceCurve", "0.1", validation_rules("3.4")),
        curves.price_cap(("PriceCurve",), curves.real_time_cap),
    ),
)
