"""Curves as ramps of supply. A bid is a fixed purchase, plus an offer to do without it."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Final, NamedTuple

from sandbox.clearing.model import LARGEST_MW, CurvePoint

# Where no floor or cap bounds what an offer may meet, its price is cut here.
LARGEST_PRICE: Final = 1e6


class Ramp(NamedTuple):
    """Nothing is supplied below the price `low`, all above `high`, and evenly in between."""

    mw: float
    low: float
    high: float


def bounded(mw: Decimal) -> Decimal:
    return min(max(mw, -LARGEST_MW), LARGEST_MW)


def bounded_price(price: Decimal | float) -> float:
    return min(max(float(price), -LARGEST_PRICE), LARGEST_PRICE)


def ramps_between(curve: Sequence[CurvePoint], start: Decimal, end: Decimal) -> list[Ramp]:
    """The curve from `start` to `end` MW, taken to be flat before and after its points."""
    if not curve:
        return []
    points = [(min(start, curve[0][0]), curve[0][1]), *curve, (end, curve[-1][1])]
    ramps = []
    reached = start
    for (left, left_price), (right, right_price) in pairwise(points):
        stop = min(right, end)
        if stop <= reached:
            continue
        prices = [left_price, right_price]
        if (reached, stop) != (left, right):
            slope = (right_price - left_price) / (right - left)
            prices = [left_price + slope * (mw - left) for mw in (reached, stop)]
        ramps.append(Ramp(float(stop - reached), float(min(prices)), float(max(prices))))
        reached = stop
    return ramps


def cost_of(ramps: Iterable[Ramp]) -> float:
    return sum(mw * (low + high) / 2 for mw, low, high in ramps)


def best_response(ramps: Iterable[Ramp], price: float) -> tuple[float, float]:
    """The MW that earn most at this price, and their cost."""
    output = cost = 0.0
    for mw, low, high in ramps:
        if price > low:
            top = min(price, high)
            taken = mw if top == high else mw * (top - low) / (high - low)
            output += taken
            cost += taken * (low + top) / 2
    return output, cost
