"""What participants bring to a market. An "hour" is an index into `Case.hours`."""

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
    min_mw: Decimal | None = None
    max_mw: Decimal | None = None
    """These replace the unit's limits in this hour. Where they cross, the maximum wins."""
    must_run: bool = False
    """On whatever the price. With `min_mw` equal to `max_mw`, that is a self-schedule."""


@dataclass(frozen=True)
class UnitOffer:
    """A three-part offer, one for each id. The unit is off in hours that it does not offer.

    Where commitments are given, as in real time, offer only the hours on line, as `must_run`.
    """

    id: str
    point: str
    min_mw: Decimal
    max_mw: Decimal
    hours: Mapping[int, UnitHour]
    plant: str | None = None
    """At most one configuration of a combined-cycle plant runs in an hour, unless more must."""
    initially_on: bool = False
    """Running before hour 0, and free to stop: to run in hour 0 is then no start."""
    min_up_hours: int = 1
    """A start keeps the unit on for this many hours, or until an hour that it does not offer."""
    min_down_hours: int = 1
    """A stop keeps the unit off for this many hours. Both minimum times yield to `must_run`."""
    ramp_up_mw: Decimal | None = None
    ramp_down_mw: Decimal | None = None
    """The most that output moves between two hours on line. Starts and stops are not limited,
    services take no ramp, and where an hour's limits force a larger move, they win."""
    initial_mw: Decimal | None = None
    """If `initially_on`, the output from which hour 0 ramps."""


@dataclass(frozen=True)
class StateOfCharge:
    """The energy in a store, which stays within its limits at the end of every hour."""

    initial_mwh: Decimal
    max_mwh: Decimal
    min_mwh: Decimal = Decimal(0)
    efficiency: Decimal = Decimal(1)
    """The part of each MWh charged that is stored. Discharging loses nothing more."""
    sustain_hours: Decimal = Decimal(0)
    """Each MW of an upward service needs this many MWh above the minimum at the hour's end."""


@dataclass(frozen=True)
class StorageOffer:
    """A rising curve from charging (negative MW) to discharging, one offer for each id.

    It is always on line: in an hour with no curve it rests at 0 MW and can still sell services.
    A load that bids for energy and sells services is a store whose `max_mw` is 0.
    """

    id: str
    point: str
    min_mw: Decimal
    max_mw: Decimal
    hours: Mapping[int, tuple[CurvePoint, ...]]
    limits: Mapping[int, tuple[Decimal, Decimal]] = field(default_factory=dict)
    """By hour, a minimum and maximum that replace the above. 0 MW is always allowed."""
    charge: StateOfCharge | None = None
    """If absent, the hours are independent."""


@dataclass(frozen=True)
class PathBid:
    """A right from `source` to `sink`, worth the sink's price less the source's.

    BUY is a PTP obligation bid: up to `mw`, while that is at most `price`. SELL is a CRR offer:
    up to `mw`, while it is at least `price`. What is bought flows from source to sink, and what
    is sold flows back. Several may share an id on disjoint hours.
    """

    id: str
    source: str
    sink: str
    hours: tuple[int, ...]
    mw: Decimal
    price: Decimal
    multi_hour: bool = False
    """The same MW in every hour, by the average price."""
    side: Side = Side.BUY


class ServiceBlock(NamedTuple):
    """MW that the services in `prices` share. Blocks are independent, not cumulative."""

    mw: Decimal
    prices: Mapping[str, Decimal]
    """$/MW for an hour, by service. A service that the case does not buy is awarded 0."""
    fixed: bool = False
    """All of `mw` for one of the services, or nothing."""


@dataclass(frozen=True)
class ServiceOffer:
    """An offer of ancillary services. Several may share an id on disjoint hours.

    With no `resource`, only its blocks limit it. Otherwise, in each hour, all the offers that name
    the resource are limited together by the first of these that applies:

    - a `UnitOffer` of that id that offers the hour. On-line offers need it on, with energy plus
      upward services at most its maximum, and energy less downward ones at least its minimum.
      `offline` offers need it (and the rest of its plant) off, and fit in its maximum;
    - a `StorageOffer` of that id with a curve in the hour: the same, always on line;
    - a `ServiceResource` of that id that lists the hour;
    - a `StorageOffer` of that id, at 0 MW; or a `UnitOffer`, which is off;
    - else nothing is awarded.
    """

    id: str
    hours: tuple[int, ...]
    blocks: tuple[ServiceBlock, ...]
    resource: str | None = None
    offline: bool = False
    multi_hour: bool = False
    """Each block gets the same MW of the same services in every hour, by the average prices."""


@dataclass(frozen=True)
class ServiceResource:
    """A resource in hours when it offers services but no energy: a load, or a unit that commits
    itself. All its awards, upward and downward, on line and off, add up to at most its room."""

    id: str
    room_mw: Mapping[int, Decimal]
    """By hour: usually its high limit less its low one."""


Offer = Order | UnitOffer | StorageOffer | PathBid | ServiceOffer | ServiceResource
