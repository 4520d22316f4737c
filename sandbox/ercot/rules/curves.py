"""Rules on price curves: style, shape, size and price limits."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Final, Literal

from sandbox.ercot.bids.model import Bid, Block
from sandbox.ercot.calendar import Hours, runs
from sandbox.ercot.evidence import ORGANIZATION, Evidence, assumed, documented, protocols
from sandbox.ercot.rules.rule import Market, Needs, Rule, Violation, rule, wrong

PRICE_FLOOR: Final = Decimal(-250)
DAY_AHEAD_CAP: Final = Decimal(5000)
REAL_TIME_CAP: Final = Decimal(2000)

Cap = Callable[[Bid, Market], Decimal]


def day_ahead_cap(bid: Bid, market: Market) -> Decimal:
    return DAY_AHEAD_CAP


def resource_cap(bid: Bid, market: Market) -> Decimal:
    """With no clock to go by, the higher cap."""
    late = market.known_time is not None and market.known_time >= bid.day.real_time_cap
    return REAL_TIME_CAP if late and market.edition == "rtcb" else DAY_AHEAD_CAP


def real_time_cap(bid: Bid, market: Market) -> Decimal:
    return REAL_TIME_CAP if market.edition == "rtcb" else DAY_AHEAD_CAP


CAP_SUMMARIES: Final[dict[Cap, str]] = {
    day_ahead_cap: "$5,000",
    resource_cap: "$5,000; in rtcb $2,000 from 14:30 the day before",
    real_time_cap: "$5,000 in nodal, $2,000 in rtcb",
}
CAP_HINT: Final = "ERCOT refuses an offer above the cap; it does not lower the price for you."


def bad_mw(block: Block, point: int, limit: str) -> Violation:
    return Violation(block.curve_value(point, "xvalue"), block.curve[point][0], limit, block.hours)


def bad_price(block: Block, point: int, limit: str) -> Violation:
    return Violation(block.curve_value(point, "y1value"), block.curve[point][1], limit, block.hours)


def style_fits_points(kind: str) -> Rule:
    hint = "Use CURVE for more points than one."

    @rule("curve.style", "FIXED and VARIABLE curves have one point", ORGANIZATION, hint)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(kind):
            if len(block.curve) > 1 and block.values.get("curveStyle") in ("FIXED", "VARIABLE"):
                yield wrong(block, "curveStyle", f"CURVE, as there are {len(block.curve)} points")

    return check


def shape(
    kinds: tuple[str, ...],
    prices: Literal["rise", "fall"],
    evidence: Evidence,
    alike: Evidence | None = None,
) -> tuple[Rule, ...]:
    """An offer's prices rise with MW, and a bid's fall. `alike` is a mark for the last rule."""
    rising = prices == "rise"
    bound = "at least" if rising else "at most"

    @rule("curve.mw-order", "MW never fall along a curve", evidence, "MW are totals, not steps.")
    def mw_order(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for point, (before, after) in enumerate(pairwise(block.curve), 1):
                if after[0] < before[0]:
                    yield bad_mw(block, point, f"at least {before[0]}, the MW of the point before")

    @rule(
        "curve.price-order",
        f"Prices never {'fall' if rising else 'rise'} along a curve",
        evidence,
        "An offer's prices rise with MW, and a bid's prices fall: the curve must be monotonic.",
    )
    def price_order(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for point, (before, after) in enumerate(pairwise(block.curve), 1):
                if after[1] < before[1] if rising else after[1] > before[1]:
                    limit = f"{bound} {before[1]}, the price of the point before"
                    yield bad_price(block, point, limit)

    @rule(
        "curve.repeated-point",
        "Neighbouring points differ",
        documented("Get Notifications samples, which show it for IncDecOffer"),
        "Leave out the repeated point.",
    )
    def repeated_point(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for point, (before, after) in enumerate(pairwise(block.curve), 1):
                if after == before and block.hours:
                    first, last = bid.day.endings(block.hours)
                    yield Violation(
                        block.curve_value(point, "xvalue"),
                        after[0],
                        "different in MW or price from the point before",
                        block.hours,
                        ercot_text="The MW Quantities and Price in the PQ Curve are same between "
                        f"points {point} and {point + 1} for hours ending {first} to {last}",
                    )

    @rule(
        "curve.three-alike",
        "At most two neighbouring points share a price or a MW",
        alike or evidence,
        "The middle one of three points in a line adds nothing; leave it out.",
    )
    def three_alike(bid: Bid, market: Market) -> Iterator[Violation]:
        limit = "different from that of the two points before"
        for block in bid.of(*kinds):
            curve = block.curve
            for point in range(2, len(curve)):
                mw, price = curve[point]
                if mw == curve[point - 2][0] == curve[point - 1][0]:
                    yield bad_mw(block, point, limit)
                if price == curve[point - 2][1] == curve[point - 1][1]:
                    yield bad_price(block, point, limit)

    return mw_order, price_order, repeated_point, three_alike


def no_negative_mw(*kinds: str) -> Rule:
    hint = "The product gives the direction; only a battery's three-part offer goes below 0."

    @rule("curve.negative-mw", "MW are at least 0", assumed("Only storage can charge"), hint)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            yield from negative_mw(block)

    return check


def negative_mw(block: Block) -> Iterator[Violation]:
    return (bad_mw(block, n, "at least 0") for n, (mw, _) in enumerate(block.curve) if mw < 0)


def minimum_mw(kind: str, least: str, evidence: Evidence) -> Rule:
    hint = "To offer or bid nothing in an hour, leave it out or cancel it."

    @rule("curve.minimum-mw", f"A curve reaches at least {least} MW", evidence, hint)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(kind):
            yield from too_small(block, Decimal(least))

    return check


def too_small(block: Block, least: Decimal) -> Iterator[Violation]:
    if block.curve[-1][0] < least and max(block.curve)[0] < least:
        yield bad_mw(block, len(block.curve) - 1, f"at least {least}")


def price_floor(kinds: tuple[str, ...], floor: Decimal, evidence: Evidence) -> Rule:
    summary = f"Prices are at least {'-' if floor < 0 else ''}${abs(floor)}"

    @rule("price.floor", summary, evidence, "Raise it to the price floor.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for point, (_, price) in enumerate(block.curve):
                if price < floor:
                    yield bad_price(block, point, f"at least {floor}")

    return check


def price_cap(kinds: tuple[str, ...], cap: Cap) -> Rule:
    @rule("price.cap", f"Prices are at most {CAP_SUMMARIES[cap]}", protocols("4.4.11"), CAP_HINT)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        highest = cap(bid, market)
        for block in bid.of(*kinds):
            for point, (_, price) in enumerate(block.curve):
                if price > highest:
                    yield bad_price(block, point, f"at most {highest}")

    return check


def spares_multi_hour_blocks(code: str, kind: str, noun: Literal["OFFER", "BID"]) -> Rule:
    @rule(
        "block.overlap",
        "A curve that overlaps a standing multi-hour block has exactly its hours",
        documented("Get Notifications samples; that the exact hours are taken is assumed"),
        "Send one curve for exactly the hours of the block, or cancel it first.",
        Needs.STANDING_BIDS,
    )
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        key = bid.values["sp"], bid.values["bidID"]
        for standing, held in market.standing(code, key, bid.hours):
            for block in standing.of(kind):
                if block.flag("multiHourBlock"):
                    for first, past in runs(block.hours & held):
                        yield from overlapping(bid, (1 << past) - (1 << first))

    def overlapping(bid: Bid, hours: Hours) -> Iterator[Violation]:
        for block in bid.of(kind):
            if block.hours & hours and block.hours != hours:
                first, last = bid.day.endings(hours)
                yield Violation(
                    block.element,
                    f"for the hours {bid.day.describe(block.hours)}",
                    f"for exactly those of the multi-hour block, {bid.day.describe(hours)}, "
                    "or for none of them",
                    ercot_text=f"The {noun} overlaps an existing multi-hour block {noun} "
                    f"with start hour ending {first} end hour ending {last}",
                )
                return

    return check
