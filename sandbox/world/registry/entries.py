"""The things that a registry lists. Field names are also the keys of its JSON form."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from types import MappingProxyType
from typing import Final

from sandbox.clearing.model import Line
from sandbox.world.registry.kinds import PointKind, ResourceKind, Role, Service

DEFAULT_USER: Final = "API_TEST"


@dataclass(frozen=True)
class Participant:
    name: str
    duns: str
    users: tuple[str, ...] = (DEFAULT_USER,)
    credit_limit: Decimal | None = None
    """In dollars; None is unlimited."""
    auto_confirm_trades: bool = False
    load_ratio_share: Decimal = Decimal("0.25")
    """The part of the ancillary service plan that falls to this QSE."""
    noie: bool = True
    """A non-opt-in entity, which may offer CRRs."""
    role: Role = Role.QSE
    operated_lines: tuple[str, ...] = ()
    """A transmission provider's lines. With none named, it has all that no other names."""

    @property
    def first_user(self) -> str:
        """Whom a certificate is made out to when no user is named."""
        return self.users[0] if self.users else DEFAULT_USER


@dataclass(frozen=True)
class Resource:
    name: str
    participant: str
    kind: ResourceKind
    point: str
    min_mw: Decimal
    max_mw: Decimal
    energy_mwh: Decimal | None = None
    plant: str | None = None
    """The combined-cycle plant of which this resource is one configuration."""
    services: frozenset[Service] = frozenset()
    availability_types: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Point:
    name: str
    kind: PointKind
    zone: str | None
    buses: Mapping[str, float]
    """The weights with which the prices of buses make the price of this point."""


@dataclass(frozen=True)
class Bus:
    name: str
    zone: str
    load_mw: float = 0.0
    """Background load on a typical summer afternoon."""


@dataclass(frozen=True)
class Grid:
    buses: Mapping[str, Bus]
    lines: Mapping[str, Line]


@dataclass(frozen=True)
class Generator:
    """A background generator, which no participant owns."""

    name: str
    bus: str
    kind: ResourceKind
    max_mw: float
    price: float
    top_price: float | None = None
    """If given, the offer rises in steps from `price` to this."""


@dataclass(frozen=True)
class Background:
    generators: Mapping[str, Generator]
    varies: bool = True
    """Whether season, hour and seed move load, wind, sun, fuel prices and outages."""
    fleet_share: float | None = 0.2
    """The system grows until the participants' fleet is at most this part of its load."""
    price_floor: float = 1.0
    price_cap: float = 1000.0


def stable_number(text: str) -> int:
    """A 64-bit number that, unlike `hash`, is the same in every process."""
    return int.from_bytes(sha256(text.encode()).digest()[:8])


def derive_duns(name: str, taken: Container[str]) -> str:
    number = stable_number(name)
    while (duns := str(100_000_000 + number % 900_000_000)) in taken:
        number += 1
    return duns


def place_point(
    grid: Grid, name: str, kind: PointKind | None = None, zone: str | None = None
) -> Point:
    """Puts a hub or load zone on all the buses of its zone, and any other point on one of them."""
    prefixes = {"HB_": PointKind.HUB, "LZ_": PointKind.LOAD_ZONE, "DC_": PointKind.DC_TIE}
    kind = kind or prefixes.get(name[:3], PointKind.RESOURCE_NODE)
    buses = sorted(bus.name for bus in grid.buses.values() if zone in (None, bus.zone))
    if zone is None or kind not in (PointKind.HUB, PointKind.LOAD_ZONE):
        buses = [buses[stable_number(name) % len(buses)]]
    weights = MappingProxyType(dict.fromkeys(buses, 1.0))
    return Point(name, kind, grid.buses[buses[0]].zone, weights)
