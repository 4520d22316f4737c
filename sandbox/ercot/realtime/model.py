"""What real time gives. Money is `Decimal` to the cent, and times are UTC.

Services are named `Reg-Up`, `Reg-Down`, `RRS`, `ECRS` and `Non-Spin`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

from sandbox.ercot.inputs import DISPATCH_INTERVAL

RUN: Final = DISPATCH_INTERVAL
INTERVAL: Final = timedelta(minutes=15)
RUNS_AN_HOUR: Final = 12
RUNS_AN_INTERVAL: Final = 3
ZERO: Final = Decimal("0.00")


def cents(dollars: Decimal | float) -> Decimal:
    return Decimal(dollars).quantize(ZERO, ROUND_HALF_UP) + 0


@dataclass(frozen=True)
class Constraint:
    """A line whose limit binds."""

    line: str
    from_bus: str
    to_bus: str
    """These two are in the direction of the flow."""
    flow_mw: float
    limit_mw: float
    shadow_price: Decimal


@dataclass(frozen=True)
class Capacity:
    """The whole system in one run, in MW."""

    online_hsl: float
    online_lsl: float
    generation: float
    online_reserve: float
    offline_reserve: float
    """What could start within half an hour."""
    ruc_lsl: float
    """The minimum output of the resources that RUC has committed."""
    ruc_hsl: float
    responsibilities: Mapping[str, float]
    """What is held for each service."""
    controllable_load: float
    controllable_load_lsl: float
    held_by_loads: Mapping[str, float]
    """The part of `responsibilities` that is with participants' loads that are not controllable."""
    held_by_controllable_loads: Mapping[str, float]
    offline_non_spin: float
    """The part of `offline_reserve` that participants hold as Non-Spin."""
    deployed_load: float
    """Load that was interrupted because reserves ran low."""
    emergency_supply: float
    """Load that could only be served at the price cap."""


@dataclass(frozen=True)
class Adders:
    """$/MWh. The two from the reserve demand curve are 0 under `rtcb`, which has none."""

    online: Decimal
    offline: Decimal
    reliability: Decimal
    """What RUC's commitments and interrupted load took off the price of energy."""
    services: Mapping[str, Decimal]
    """The same for each service, under `rtcb`."""


@dataclass(frozen=True)
class ScedRun:
    """Dispatch for the five minutes from `time`, at which it is also published."""

    time: datetime
    lmps: Mapping[str, Decimal]
    """By bus, without adders."""
    prices: Mapping[str, Decimal]
    """The LMP of each settlement point, without adders."""
    service_prices: Mapping[str, Decimal]
    """Empty under `nodal`."""
    system_lambda: Decimal
    adders: Adders
    base_points: Mapping[str, Decimal]
    """MW by resource that is on line. A load's is what it consumes; storage charges below 0."""
    service_awards: Mapping[str, Mapping[str, Decimal]]
    """MW by resource and service."""
    charge_mwh: Mapping[str, float]
    """What each battery that has run today holds when the five minutes end."""
    dispatch: Mapping[str, float]
    """MW by background generator."""
    flows: Mapping[str, float]
    """MW by line, positive from its `from_bus`."""
    constraints: tuple[Constraint, ...]
    load_mw: Mapping[str, float]
    """By bus."""
    capacity: Capacity
    pinned: tuple[str, ...]
    """The points whose price is a pin."""
    owners: Mapping[str, str]
    """The QSE that each resource had at the time."""

    @property
    def published(self) -> datetime:
        return self.time


@dataclass(frozen=True)
class Interval:
    """A settlement interval: the mean of its three runs, with their adders, or else the pin."""

    start: datetime
    prices: Mapping[str, Decimal]
    """By settlement point."""
    meter_prices: Mapping[str, Decimal]
    """By bus, for settlement-only generators."""
    service_prices: Mapping[str, Decimal]
    """Empty under `nodal`."""
    adders: Adders

    @property
    def end(self) -> datetime:
        return self.start + INTERVAL

    @property
    def published(self) -> datetime:
        return self.end


@dataclass(frozen=True)
class Correction:
    """The runs and intervals whose prices were wrong, as they should have been."""

    published: datetime
    runs: tuple[ScedRun, ...]
    intervals: tuple[Interval, ...]


@dataclass(frozen=True)
class DayAheadCorrection:
    published: datetime
    prices: Mapping[int, Mapping[str, Decimal]]
    """By hour of the day from 0, and settlement point. Only the hours that were wrong."""
