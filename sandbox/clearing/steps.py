"""Ramps in bulk, and their sum at each port as steps that a linear program can take.

Summing first means that the program grows with the number of distinct prices, not of offers, and
that equal offers at one location share one step.
"""

from dataclasses import dataclass
from typing import Final

import numpy as np

from sandbox.clearing.network import Floats, Ints

PRICE_TICK: Final = 1e-6


class RampTable:
    def __init__(self, accounts: Ints, ports: Ints, mw: Floats, low: Floats, high: Floats) -> None:
        self.accounts = accounts
        self.ports = ports
        self.mw = mw
        self.low: Floats = np.round(low, 6)
        # Summing nearly flat slopes with ordinary ones would lose the ordinary ones' digits.
        self.flat = high - low < 1e-4
        self.high: Floats = np.where(self.flat, self.low, np.round(high, 6))

    def supplied(self, prices: Floats | float) -> Floats:
        """Each ramp's MW at a price. A flat ramp at exactly that price gives none."""
        rise = np.where(self.flat, 1.0, self.high - self.low)
        sloped = np.clip((prices - self.low) / rise, 0, 1)
        return self.mw * np.where(self.flat, prices > self.low + PRICE_TICK / 2, sloped)


@dataclass
class Steps:
    """Each stands for `mw` of supply between two prices, and is offered at their mean."""

    ports: Ints
    mw: Floats
    low: Floats
    high: Floats

    @property
    def prices(self) -> Floats:
        return (self.low + self.high) / 2


def sum_ramps(ramps: RampTable, floors: Floats, caps: Floats) -> tuple[Steps, Ints]:
    """The supply between each port's floor and cap, and each flat ramp's step (else -1)."""
    ticks = round(np.max(caps - floors) / PRICE_TICK) + 1
    floor, cap = floors[ramps.ports], caps[ramps.ports]

    def keys(chosen: Ints, prices: Floats) -> Ints:
        tick = np.round((np.clip(prices, floor, cap) - floor)[chosen] / PRICE_TICK)
        return ramps.ports[chosen] * ticks + tick.astype(np.int64)

    in_range = (ramps.high >= floor) & (ramps.low <= cap) & (ramps.mw > 0)
    flat = np.flatnonzero(ramps.flat & in_range)
    levels, level_of = np.unique(keys(flat, ramps.low), return_inverse=True)
    step_of = np.full(len(ramps.mw), -1)
    step_of[flat] = level_of

    sloped = np.flatnonzero(~ramps.flat & in_range)
    ends = np.concatenate([keys(sloped, ramps.low), keys(sloped, ramps.high)])
    knots, knot_of = np.unique(ends, return_inverse=True)
    slopes = ramps.mw[sloped] / (ramps.high[sloped] - ramps.low[sloped])
    mw_per_dollar = np.cumsum(np.bincount(knot_of, np.concatenate([slopes, -slopes])))
    covered = np.flatnonzero(np.cumsum(np.bincount(knot_of, np.repeat([1, -1], len(sloped)))))
    sloped_mw = mw_per_dollar[covered] * (knots[covered + 1] - knots[covered]) * PRICE_TICK

    lows = np.concatenate([levels, knots[covered]])
    highs = np.concatenate([levels, knots[covered + 1]])
    steps = Steps(
        lows // ticks,
        np.concatenate([np.bincount(level_of, ramps.mw[flat]), np.maximum(sloped_mw, 0)]),
        floors[lows // ticks] + lows % ticks * PRICE_TICK,
        floors[lows // ticks] + highs % ticks * PRICE_TICK,
    )
    return steps, step_of
