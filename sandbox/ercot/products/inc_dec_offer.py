"""Incremental and decremental energy offer curves, which rtcb has dropped."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Final

from sandbox.ercot.bids.model import Bid, Block, CurvePoint, together
from sandbox.ercot.evidence import NOTIFICATION_SAMPLES, PRODUCT_PAGE, assumed, documented
from sandbox.ercot.products.product import Product
from sandbox.ercot.rules import curves, fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Needs, Violation, rule, wrong

# The mRID's last token is no field: it says which of the two curves the offer holds.
DIRECTION: Final = "type"
CURVE_OF: Final = {"INC": "IncrementalCurve", "DEC": "DecrementalCurve"}

_CURVES: Final = tuple(CURVE_OF.values())
_LIKE_AN_OFFER: Final = assumed("As for an energy offer curve")


@rule("curve.style", "curveStyle is CURVE", PRODUCT_PAGE, "This product has no blocks.")
def _curve_style(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of(*_CURVES):
        if block.values.get("curveStyle", "CURVE") != "CURVE":
            yield wrong(block, "curveStyle", "CURVE")


@rule(
    "curve.reasonability",
    "A curve runs from the resource's low to its high reasonability limit",
    NOTIFICATION_SAMPLES,
    "The limits are the registry's min_mw and max_mw.",
    Needs.REGISTRY,
)
def _spans_the_resource(bid: Bid, market: Market) -> Iterator[Violation]:
    if (resource := market.resource_of(bid)) is None:
        return
    low, high = resource.min_mw, resource.max_mw
    lowest, highest = f"low reasonability limit {low:f}", f"high reasonability limit {high:f}"
    for block in bid.of(*_CURVES):
        if not block.hours:
            continue
        quantities = [mw for mw, _ in block.curve]
        if quantities[0] != low:
            yield _unreasonable(bid, block, 0, "first quantity", "must be equal to", lowest)
        for point, mw in enumerate(quantities[1:-1], 1):
            if mw < low:
                yield _unreasonable(bid, block, point, "quantity", "is below", lowest)
        if quantities[-1] != high:
            yield _unreasonable(bid, block, -1, "last quantity", "must be equal to", highest)


def _unreasonable(bid: Bid, block: Block, point: int, what: str, how: str, bound: str) -> Violation:
    first, last = bid.day.endings(block.hours)
    violation = curves.bad_mw(block, point, f"{'at least ' if point > 0 else ''}the {bound}")
    text = f"The {what} {block.curve[point][0]:f} in the pq_curve element {how} {bound}"
    return replace(violation, ercot_text=f"{text} for hours ending {first} to {last}")


@rule(
    "curve.inc-above-dec",
    "At every MW the incremental price is above the decremental one",
    PRODUCT_PAGE,
    "Change the standing curve first, or cancel it.",
    Needs.STANDING_BIDS,
)
def _inc_above_dec(bid: Bid, market: Market) -> Iterator[Violation]:
    incremental = bool(bid.of(CURVE_OF["INC"]))
    other = "DEC" if incremental else "INC"
    for standing, held in market.standing("IDO", (bid.values["resource"], other), bid.hours):
        for ours, theirs, hours in together(bid.of(*_CURVES), standing.of(*_CURVES), held):
            yield from _first_crossing(ours, theirs, incremental, hours)


def _first_crossing(
    ours: Block, theirs: Block, incremental: bool, hours: int
) -> Iterator[Violation]:
    for mw in sorted({mw for mw, _ in (*ours.curve, *theirs.curve)}):
        price, against = _price_at(ours.curve, mw), _price_at(theirs.curve, mw)
        if price <= against if incremental else price >= against:
            side = "above the decremental" if incremental else "below the incremental"
            limit = f"{side} price of {against:.2f}"
            yield Violation(ours.element, f"{price:.2f} at {mw} MW", limit, hours)
            return


def _price_at(curve: list[CurvePoint], mw: Decimal) -> Decimal:
    if mw <= curve[0][0]:
        return curve[0][1]
    for (low_mw, low_price), (high_mw, high_price) in pairwise(curve):
        if low_mw < mw <= high_mw:
            return low_price + (high_price - low_price) * (mw - low_mw) / (high_mw - low_mw)
    return curve[-1][1]


INC_DEC_OFFER: Final = Product(
    element="IncDecOffer",
    code="IDO",
    key=("resource", DIRECTION),
    editions=("nodal",),
    evidence=documented("Specification 3.3.3"),
    success_name="Inc Dec Offer",
    failure_name="Incremental Decremental Offer",
    window=windows.ADJUSTMENT,
    parts=("FipFop", *_CURVES),
    carried_by=_CURVES,
    own_rules=(
        fields.required("expirationTime", "FipFop"),
        fields.required_in(_CURVES, "curveStyle", in_samples=True),
        _curve_style,
        *fields.fuel_percentages("FipFop"),
        timing.no_gaps(("FipFop",), _CURVES, assumed("Each hour's curve needs its fuel")),
        timing.not_expired,
        *parties.resource_is("a generator", lambda resource: resource.kind.is_generator),
        _spans_the_resource,
        *curves.shape(_CURVES, "rise", _LIKE_AN_OFFER),
        curves.price_floor(_CURVES, curves.PRICE_FLOOR, _LIKE_AN_OFFER),
        curves.price_cap(_CURVES, curves.day_ahead_cap),
        _inc_above_dec,
    ),
)
