"""Incremental and decremental energy offer curves, which rtcb has dropped."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Final

from sandbox.ercot.bids.model import Bid, Block, CurvePoint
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
    ends = (("first", 0, "low", resource.min_mw), ("last", -1, "high", resource.max_mw))
    for block in bid.of(*_CURVES):
        for place, point, side, limit in ends:
            if (mw := block.curve[point][0]) != limit and block.hours:
                first, last = bid.day.endings(block.hours)
                yield Violation(
                    block.curve_value(point, "xvalue"),
                    mw,
                    f"{limit}, the {side} reasonability limit",
                    block.hours,
                    ercot_text=f"The {place} quantity {mw} in the pq_curve element must be equal "
                    f"to {side} reasonability limit {limit} for hours ending {first} to {last}",
                )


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
        for theirs in standing.of(CURVE_OF[other]):
            for ours in bid.of(*_CURVES):
                if hours := ours.hours & theirs.hours & held:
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
        fields.fuel_percentages("FipFop"),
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
