"""What a market run gives. Each tuple has one value for each hour of the case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple


class ServiceKey(NamedTuple):
    offer: str
    hour: int
    block: int
    """The index into the offer's `blocks`."""
    service: str


@dataclass(frozen=True)
class Result:
    prices: Mapping[str, tuple[Decimal, ...]]
    """$/MWh to the cent, by settlement point and hour. A pinned price is given as it is."""
    awards: Mapping[tuple[str, int], Decimal]
    """To 0.1 MW, for each id and hour of an order, unit, store or path bid. Negative only for
    storage that charges."""
    starts: frozenset[tuple[str, int]]
    """The id and hour of each start of a three-part offer."""
    flows: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW by line and hour, positive from `from_bus` to `to_bus`."""
    shadow_prices: Mapping[str, tuple[Decimal, ...]] = field(default_factory=dict)
    """What one more MW of a line's limit would save, for each line limited in some hour."""
    dispatch: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW by background generator and hour."""
    running: frozenset[tuple[str, int]] = frozenset()
    """The id and hour of each hour that a three-part offer is on line."""
    path_prices: Mapping[tuple[str, int], Decimal] = field(default_factory=dict)
    """For each id and hour of a path bid, `prices` at its sink less `prices` at its source."""
    service_awards: Mapping[ServiceKey, Decimal] = field(default_factory=dict)
    """To 0.1 MW, for every hour, block and service offered, zeros too."""
    service_prices: Mapping[str, tuple[Decimal, ...]] = field(default_factory=dict)
    """MCPCs to the cent, from 0 to the shortage price unless pinned, by service."""
    shortages: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW required and not bought, by service."""
    background_services: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """MW bought from the background, by service."""
    bus_prices: Mapping[str, tuple[Decimal, ...]] = field(default_factory=dict)
    """LMPs to the cent, by bus. They are the market's own: pins do not change them."""
    energy_prices: tuple[Decimal, ...] = ()
    """The system's price: the average of the LMPs weighted by background load (with no load, the
    first bus's). The rest of any price is congestion."""
    signed_shadow_prices: Mapping[str, tuple[Decimal, ...]] = field(default_factory=dict)
    """`shadow_prices`, negative where the limit binds from `to_bus` to `from_bus`. An LMP is the
    energy price less the sum of these times `network.shift_factors(case, hour)[line][bus]`."""
    backstop_mw: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """By bus: positive for load served only at the cap, negative for surplus at the floor."""
    stored_mwh: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """At the end of each hour, for each store with a state of charge."""
    gap: float = 0.0
    """At most how many dollars of welfare better yes-or-no decisions could add."""
