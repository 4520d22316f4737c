"""What a market run takes and gives. Hours are indices into the day, which has 23, 24 or 25."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Final, NamedTuple

# ERCOT's schema bounds no quantity, but a solver's arithmetic does. Curves are cut here.
LARGEST_MW: Final = Decimal(1_000_000)

CurvePoint = tuple[Decimal, Decimal]
"""MW, and the price in $/MWh."""


class Side(StrEnum):
    BUY = "BUY"
    SELL = "SELL"


class Style(StrEnum):
    FIXED = "FIXED"
    VARIABLE = "VARIABLE"
    CURVE = "CURVE"


@dataclass(frozen=True)
class Order:
    """An energy bid or an energy-only offer. Several may share an id on disjoint hours.

    FIXED is all or nothing, and VARIABLE anything up to its MW. With `multi_hour` either gets the
    same award in all its hours. CURVE is linear between its points, flat from 0 MW to the first,
    and always clears hour by hour.
    """

    id: str
    side: Side
    point: str
    hours: tuple[int, ...]
    style: Style
    curve: tuple[CurvePoint, ...]
    multi_hour: bool = False


@dataclass(frozen=True)
class UnitHour:
    """One hour of a three-part offer. With no curve, the unit can only run at its minimum."""

    curve: tuple[CurvePoint, ...]
    startup_cost: Decimal | None = None
    """$ for a start in this hour."""
    minimum_energy_cost: Decimal | None = None
    """$/MWh up to the minimum output. If absent, the curve prices that energy too."""


@dataclass(frozen=True)
class UnitOffer:
    """A three-part offer. The unit is off before the day, and in hours that it does not offer."""

    id: str
    point: str
    min_mw: Decimal
    max_mw: Decimal
    hours: Mapping[int, UnitHour]
    plant: str | None = None
    """At most one configuration of a combined-cycle plant runs in an hour."""


@dataclass(frozen=True)
class StorageOffer:
    """A rising curve from charging (negative MW) to discharging, with no state of charge."""

    id: str
    point: str
    min_mw: Decimal
    max_mw: Decimal
    hours: Mapping[int, tuple[CurvePoint, ...]]


Offer = Order | UnitOffer | StorageOffer


@dataclass(frozen=True)
class Line:
    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit_mw: float | None = None
    """Holds in both directions."""


@dataclass(frozen=True)
class Network:
    """A connected, lossless DC network. The first bus is the reference; no price depends on it."""

    buses: tuple[str, ...]
    lines: tuple[Line, ...] = ()


class Supply(NamedTuple):
    """A step of a background generator's offer: anything up to `mw`, at `price`."""

    generator: str
    bus: str
    mw: float
    price: float


@dataclass(frozen=True)
class BackgroundHour:
    """The rest of the market in one hour."""

    load_mw: Mapping[str, float]
    """By bus."""
    supply: tuple[Supply, ...]


@dataclass(frozen=True)
class Case:
    """A market day without the participants' offers.

    At every bus a backstop buys any amount at `price_floor` and sells any amount at `price_cap`.
    So every day has a solution, and its prices lie between the two.
    """

    network: Network
    points: Mapping[str, Mapping[str, float]]
    """Each settlement point's buses, with weights in any unit."""
    hours: tuple[BackgroundHour, ...]
    price_floor: float = -251.0
    price_cap: float = 5001.0


@dataclass(frozen=True)
class Result:
    prices: Mapping[str, tuple[Decimal, ...]]
    """$/MWh to the cent, by settlement point and hour."""
    awards: Mapping[tuple[str, int], Decimal]
    """To 0.1 MW, for each id and hour offered. Negative only for storage that charges."""
    starts: frozenset[tuple[str, int]]
    """The id and hour of each start of a three-part offer."""
    flows: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW by line and hour, positive from `from_bus` to `to_bus`."""
    shadow_prices: Mapping[str, tuple[Decimal, ...]] = field(default_factory=dict)
    """What one more MW of a line's limit would save, by limited line and hour."""
    dispatch: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW by background generator and hour."""
