"""What a day-ahead run leaves behind. Every tuple has one value for each hour of the day.

Services are named `Reg-Up`, `Reg-Down`, `RRS`, `Non-Spin` and `ECRS`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeAlias

from sandbox.world.reserves import SERVICES as SERVICES

Hourly: TypeAlias = tuple[Decimal, ...]


@dataclass(frozen=True)
class Position:
    """What the market gave one resource."""

    committed: tuple[bool, ...]
    """True where it must be on line: for its energy, or for an on-line service."""
    energy: Hourly
    """MW sold through its three-part offer. Negative for storage that charges."""
    services: Mapping[str, Hourly] = field(default_factory=dict)
    """MW by service; only those that it offered."""


@dataclass(frozen=True)
class DayAhead:
    """Prices are in dollars to the cent, and quantities in MW to a tenth."""

    prices: Mapping[str, Hourly]
    """By settlement point. A pinned point has its pinned price."""
    lmps: Mapping[str, Hourly] = field(default_factory=dict)
    """By bus."""
    mcpcs: Mapping[str, Hourly] = field(default_factory=dict)
    """For each service."""
    flows: Mapping[str, Hourly] = field(default_factory=dict)
    """By line, positive from `from_bus` to `to_bus`."""
    limits: Mapping[str, Hourly] = field(default_factory=dict)
    """By limited line."""
    shadow_prices: Mapping[str, Hourly] = field(default_factory=dict)
    """By limited line: what one more MW of its limit would save. Above 0 where it binds."""
    shortages: Mapping[str, Hourly] = field(default_factory=dict)
    """For each service: the part of its plan that the market could not buy."""
    resources: Mapping[str, Position] = field(default_factory=dict)
    """By name, for those that offered energy or a service."""
    bought: Mapping[str, Hourly] = field(default_factory=dict)
    """Energy by settlement point, the background's included."""
    sold: Mapping[str, Hourly] = field(default_factory=dict)
    """Energy by settlement point, the background's included."""
    services_sold: Mapping[str, Hourly] = field(default_factory=dict)
    """By the asType of awards (`RRSPF`, `On-Non-Spin`...), the background's included."""

    def to_json(self) -> object:
        tables = {name: write_table(t) for name, t in vars(self).items() if name != "resources"}
        resources = {
            name: (position.committed, _write(position.energy), write_table(position.services))
            for name, position in self.resources.items()
        }
        return {"tables": tables, "resources": resources}

    @classmethod
    def from_json(cls, document: Any) -> "DayAhead":
        resources = {
            name: Position(tuple(committed), _read(energy), read_table(services))
            for name, (committed, energy, services) in document["resources"].items()
        }
        tables = {name: read_table(table) for name, table in document["tables"].items()}
        return cls(resources=resources, **tables)


def tenths(mw: float | Decimal) -> Decimal:
    return Decimal(f"{mw:z.1f}")


def cents(price: float | Decimal) -> Decimal:
    return Decimal(f"{price:z.2f}")


def in_tenths(table: Mapping[str, Iterable[float | Decimal]]) -> dict[str, Hourly]:
    return {name: tuple(map(tenths, hourly)) for name, hourly in table.items()}


def write_table(table: Mapping[str, Hourly]) -> dict[str, str]:
    return {name: _write(hourly) for name, hourly in table.items()}


def read_table(document: Mapping[str, str]) -> dict[str, Hourly]:
    return {name: _read(text) for name, text in document.items()}


def _write(hourly: Hourly) -> str:
    return " ".join(map(str, hourly))


def _read(text: str) -> Hourly:
    return tuple(map(Decimal, text.split()))
