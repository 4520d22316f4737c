"""Local market power: a bid is lowered where a constraint that lacks competition raises its unit.

The market runs once with the competitive constraints alone, and once with all of them. A generator
that the second run raises, at a higher price, is mitigated above its level in the first.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from sandbox.caiso.market.auction import Auction, Cleared
from sandbox.caiso.market.costs import price_at
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.outcomes import Mitigation
from sandbox.caiso.market.positions import Position
from sandbox.caiso.registry.terms import BID_FLOOR, Steps

_RAISED_MW: Final = 0.15


def mitigate(inputs: Inputs, auction: Auction, hours: Sequence[int]) -> list[Mitigation]:
    """For each period of the auction, which lies in that one of `hours`."""
    energy_only = replace(auction, required_mw={})
    competitive, constrained = replace(energy_only, competitive_only=True).run(), energy_only.run()
    found = []
    for period, hour in enumerate(hours):
        before, after = _output(competitive, period), _output(constrained, period)
        mitigation = Mitigation(competitive_mw=before, constrained_on=[], curves={})
        for position in auction.positions[period]:
            resource = position.resource
            name, node = resource.name, resource.location
            if not resource.generates or after[name] < before[name] + _RAISED_MW:
                continue
            if constrained.price(node, period) <= competitive.price(node, period):
                continue
            if name not in mitigation["constrained_on"]:
                mitigation["constrained_on"].append(name)
            default = inputs.outlook.default_curve(
                resource, resource.unit(position.unit), inputs.market, inputs.day.is_on_peak(hour)
            )
            if lowered := lowered_curve(position, default, before[name]):
                mitigation["curves"][position.unit] = lowered
        found.append(mitigation)
    return found


def mitigated(positions: Sequence[Position], mitigation: Mitigation) -> list[Position]:
    curves = mitigation["curves"]
    return [replace(p, steps=curves[p.unit]) if p.unit in curves else p for p in positions]


def lowered_curve(
    position: Position, default: Steps, competitive_mw: float
) -> list[tuple[float, float]]:
    """Each step falls to the default curve, but not below the dearest one that won competitively.

    Empty where that lowers nothing.
    """
    steps = position.steps
    if not steps:
        return []
    accepted = position.segments(position.floor, competitive_mw)
    least = accepted[-1][2] if accepted else BID_FLOOR
    corners = {mw for mw, _ in default if position.min_mw < mw < steps[-1][0]}
    lowered: list[tuple[float, float]] = []
    for mw in sorted(corners | {mw for mw, _ in steps}):
        price = min(price_at(steps, mw), max(price_at(default, mw), least))
        if lowered and lowered[-1][1] == price:
            lowered.pop()
        lowered.append((mw, price))
    changed = any(price_at(lowered, mw) < price_at(steps, mw) for mw, _ in (*steps, *lowered))
    return lowered if changed else []


def _output(cleared: Cleared, period: int) -> dict[str, float]:
    output = {each.name: 0.0 for each in cleared.auction.registry.resources if each.generates}
    for position in cleared.auction.positions[period]:
        if position.resource.generates:
            output[position.resource.name] += cleared.mw(position, period)
    return output
