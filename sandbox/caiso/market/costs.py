"""What a unit's output costs at a gas price, and the default bid curve that follows from it."""

from collections.abc import Sequence
from typing import Final

from sandbox.caiso.registry import Resource, Unit
from sandbox.caiso.registry.terms import BID_CAP, BID_FLOOR, Steps

# The heat rate in each equal part of the range above minimum load, relative to the registered one.
_HEAT_RATES: Final = (1.0, 1.08, 1.2)
_COST_ADDER: Final = 1.1
# Minutes off line, and the share of a cold start's cost, for a hot, a warm and a cold start.
_COOLING: Final = ((0, 0.6), (480, 0.8), (2880, 1.0))


def cost_curve(unit: Unit, gas: float, times: float = 1.0) -> Steps:
    rates = _HEAT_RATES if unit.heat_rate else _HEAT_RATES[:1]
    width = (unit.max_mw - unit.min_mw) / len(rates)
    return [
        (
            unit.max_mw if part == len(rates) else round(unit.min_mw + width * part, 1),
            _bounded((unit.heat_rate * rate * gas + unit.variable_cost) * times),
        )
        for part, rate in enumerate(rates, 1)
    ]


def min_load_cost(unit: Unit, gas: float) -> float:
    """For an hour. A unit is at its least efficient there."""
    return round(unit.min_mw * (unit.heat_rate * _HEAT_RATES[-1] * gas + unit.variable_cost), 2)


def startup_curve(unit: Unit) -> list[tuple[int, float]]:
    return [(minutes, round(unit.startup_cost * share, 2)) for minutes, share in _COOLING]


def has_adder(resource: Resource) -> bool:
    """An RMR unit is held to its contract's cost."""
    return resource.default_bid_type == "COST" and not resource.rmr


def default_curve(resource: Resource, unit: Unit, gas: float, prices: Sequence[float]) -> Steps:
    """`prices` are those expected in the curve's time period. Only the LMP option reads them."""
    if resource.default_bid_type == "NEGOTIATED":
        return resource.negotiated_curve
    if resource.default_bid_type == "LMP":
        lowest = sorted(prices)[: max(len(prices) // 4, 1)]
        return [(unit.max_mw, _bounded(sum(lowest) / len(lowest)))]
    return cost_curve(unit, gas, _COST_ADDER if has_adder(resource) else 1.0)


def price_at(steps: Steps, mw: float) -> float:
    """Of the step that ends at or above `mw`; past the end, of the last."""
    return next((price for end, price in steps if mw <= end), steps[-1][1])


def _bounded(price: float) -> float:
    return round(min(max(price, BID_FLOOR), BID_CAP), 2)
