"""The lines whose limits bind in a period."""

from collections.abc import Iterator
from decimal import Decimal

from sandbox.clearing.model import Case, Line, Result
from sandbox.ercot.realtime.model import Constraint


def constraint(line: Line, flow_mw: float, shadow_price: Decimal) -> Constraint:
    """No line is ever overloaded, so the flow on one that binds is its limit."""
    ends = (line.from_bus, line.to_bus) if flow_mw >= 0 else (line.to_bus, line.from_bus)
    mw = round(abs(flow_mw), 1)
    return Constraint(line.name, *ends, mw, mw, shadow_price)


def binding(case: Case, result: Result, period: int) -> Iterator[Constraint]:
    for line in case.network.lines:
        if line.name in result.shadow_prices and (price := result.shadow_prices[line.name][period]):
            yield constraint(line, result.flows[line.name][period], price)
