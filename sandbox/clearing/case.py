"""The market that offers meet: the network, the background, the services and any pinned prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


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


class ServiceSupply(NamedTuple):
    """A step of the background's offer of a service: anything up to `mw`, at `price`."""

    service: str
    mw: float
    price: float
    generator: str | None = None
    """If given, the generator's energy plus its upward services fit in the sum of its `Supply`
    in that hour, and its downward services fit in its energy. So the service's price includes
    the energy profit given up. Each such generator costs time: link a handful, not all."""


@dataclass(frozen=True)
class BackgroundHour:
    """The rest of the market in one hour."""

    load_mw: Mapping[str, float]
    """By bus."""
    supply: tuple[Supply, ...]
    services: tuple[ServiceSupply, ...] = ()
    lines_out: frozenset[str] = frozenset()
    """These carry nothing. One whose loss would split the network stays, with a limit of 0."""
    line_limits: Mapping[str, float] = field(default_factory=dict)
    """By line, limits that replace the network's in this hour. Unknown lines are ignored."""


class Direction(StrEnum):
    UP = "UP"
    DOWN = "DOWN"


@dataclass(frozen=True)
class Service:
    """An ancillary service, bought for the whole system. None stands in for another."""

    name: str
    direction: Direction
    required_mw: Sequence[float]
    """For each hour, net of what is self-arranged. Exactly this is bought, less any shortage."""
    shortage_price: float
    """The price when offers fall short. Nothing divisible is bought above it."""


@dataclass(frozen=True)
class Case:
    """A market day without the participants' offers.

    At every bus a backstop buys any amount at `price_floor` and sells any amount at `price_cap`.
    So every day has a solution, and its prices lie between the two, unless pinned.
    """

    network: Network
    points: Mapping[str, Mapping[str, float]]
    """Each settlement point's buses, with weights in any unit."""
    hours: tuple[BackgroundHour, ...]
    """The periods, any number of them. Every "hour" in this package is an index into these."""
    price_floor: float = -251.0
    price_cap: float = 5001.0
    services: tuple[Service, ...] = ()
    pinned_prices: Mapping[str, Sequence[Decimal | None]] = field(default_factory=dict)
    """By settlement point, a price or None for each hour. Offers at a pinned point trade any
    amount at exactly that price, outside the network, so they move no other price or flow. One
    priced exactly at the pin is awarded. A point that the case lacks is ignored."""
    pinned_service_prices: Mapping[str, Sequence[Decimal | None]] = field(default_factory=dict)
    """Likewise by service: any amount is bought at the pin, whatever is required, and the
    background is taken to provide the rest, with no shortage."""
    period_hours: float = 1.0
    """The length of each of `hours`: 1/12 for five minutes. Prices stay in $/MWh and awards in
    MW. It weighs start-up costs and moves the state of charge. Minimum times and ramps are in
    periods whatever their length."""
