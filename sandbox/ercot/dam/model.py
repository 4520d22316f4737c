"""What a day-ahead run leaves behind. Every tuple has one value for each hour of the day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final, TypeAlias

# The services that have a plan, obligations and a price.
SERVICES: Final = ("Reg-Up", "Reg-Down", "RRS", "Non-Spin", "ECRS")

Hourly: TypeAlias = tuple[Decimal, ...]


@dataclass(frozen=True)
class Position:
    """What the market gave one resource."""

    committed: tuple[bool, ...]
    """True where it must be on line: for its energy, or for an on-line service."""
    energy: Hourly
    """MW sold through its three-part offer. Negative for storage that charges."""
    services: Mapping[str, Hourly] = field(default_factory=dict)
    """MW by one of `SERVICES`; only those that it offered."""


@dataclass(frozen=True)
class DayAhead:
    """Prices are in dollars to the cent, and quantities in MW to a tenth."""

    prices: Mapping[str, Hourly]
    """By settlement point. A pinned point has its pinned price."""
    lmps: Mapping[str, Hourly] = field(default_factory=dict)
    """By bus."""
    mcpcs: Mapping[str, Hourly] = field(default_factory=dict)
    """For each of `SERVICES`."""
    flows: Mapping[str, Hourly] = field(default_factory=dict)
    """By line, positive from `from_bus` to `to_bus`."""
    limits: Mapping[str, Hourly] = field(default_factory=dict)
    """By limited line."""
    shadow_prices: Mapping[str, Hourly] = field(default_factory=dict)
    """By limited line: what one more MW of its limit would save. Above 0 where it binds."""
    shortages: Mapping[str, Hourly] = field(default_factory=dict)
    """For each of `SERVICES`: the part of its plan that the market could not buy."""
    resources: Mapping[str, Position] = field(default_factory=dict)
    """By name, for those that offered energy or a service."""
    bought: Mapping[str, Hourly] = field(default_factory=dict)
    """Energy by settlement point, the background's included."""
    sold: Mapping[str, Hourly] = field(default_factory=dict)
    """Energy by settlement point, the background's included."""
    services_sold: Mapping[str, Hourly] = field(default_factory=dict)
    """By the asType of awards (`RRSPF`, `On-Non-Spin`...), the background's included."""
