"""A market restated in the shapes that the solver knows: ramps of supply, lots, and rows.

Costs are in dollars an hour, whatever the length of a period, so that duals are prices.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from math import inf
from typing import Final, NamedTuple

from sandbox.clearing.curves import Ramp, ramps_between
from sandbox.clearing.locations import Locations
from sandbox.clearing.model import Case, PathBid, ServiceKey, UnitOffer

# Too little to show in a price, and enough to make the solver take an offer that breaks even.
NUDGE: Final = 1e-4

Terms = list[tuple[int, float]]


class Account(NamedTuple):
    """What one offer, or one background generator, puts into the network in one hour."""

    name: str
    hour: int
    slot: int
    sign: int = 1
    """-1 where the award counts energy bought."""
    pin: float | None = None


@dataclass(slots=True)
class Lot:
    """A decision from 0 to `upper`, with what each unit of it costs, injects and adds to rows."""

    cost: float
    upper: float = 1.0
    hours: Sequence[int] = ()
    injections: Terms = field(default_factory=list)
    """Port and MW. A port is a slot, or `Book.port` of an account."""
    entries: Terms = field(default_factory=list)
    whole: bool = False
    """Either 0 or 1."""
    tie: Hashable = None
    """Lots that are equal in this share pro rata."""


class Span(NamedTuple):
    """A resource's limits in an hour, when it is on."""

    account: int | None
    low: float
    high: float
    switch: int | None = None
    """The lot that turns it on, unless it is on anyway."""


class Run(NamedTuple):
    """An hour in which a unit may run: at its minimum, plus any part of its ramps."""

    unit: UnitOffer
    hour: int
    account: int
    switch: int | None
    startup_cost: float
    ramps: Sequence[Ramp]


class Gate(NamedTuple):
    """The lots of a service block, which need one of these switches on, or else all of them off."""

    lots: Sequence[int]
    switches: Sequence[int]
    needs_on: bool


class Loss(NamedTuple):
    """A store's lot of MW charged in an hour. Its row holds it to at least the net charging."""

    lot: int
    row: int


class Book:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.locations = Locations(case)
        self.accounts: list[Account] = []
        self.first_background_account = 0
        self.base_mw: list[float] = []
        """What each account injects before any ramp or lot is taken."""
        self.ramp_accounts: list[int] = []
        self.ramps: list[Ramp] = []
        self.lots: list[Lot] = []
        self.row_bounds: list[list[float]] = []
        """Of the rows that follow the network's."""
        self.links: defaultdict[int, Terms] = defaultdict(list)
        """By account, the rows that its MW enter besides the network's."""
        self.coupled_hours: set[int] = set()
        """Those in which something continuous depends on another hour."""

        self.runs: dict[tuple[str, int], Run] = {}
        self.spans: dict[tuple[str, int], Span] = {}
        self.gates: list[Gate] = []
        self.losses: list[Loss] = []
        self.levels: dict[str, tuple[float, list[int]]] = {}
        """By store, its least MWh and each hour's lot of MWh above that."""
        self.paths: list[tuple[PathBid, int]] = []
        self.service_lots: list[tuple[ServiceKey, int | None, float]] = []
        """Each with its lot, if it can be awarded, and the MW in each unit of that lot."""
        self.requirements: dict[tuple[str, int], tuple[int, int]] = {}
        """The row, and the lot of shortage, of each service and hour that the market prices."""
        self.ramps_between = cache(ramps_between)

    def open(self, name: str, point: str, hour: int, sign: int = 1) -> int:
        slot = self.locations.slot(point, hour)
        return self.add_account(Account(name, hour, slot, sign, self.pin(point, hour)))

    def add_account(self, account: Account) -> int:
        self.accounts.append(account)
        self.base_mw.append(0.0)
        return len(self.accounts) - 1

    def port(self, account: int) -> int:
        return self.locations.slots + account

    def pin(self, point: str, hour: int) -> float | None:
        return _pinned(self.case.pinned_prices.get(point), hour)

    def service_pin(self, service: str, hour: int) -> float | None:
        return _pinned(self.case.pinned_service_prices.get(service), hour)

    def add_ramps(self, account: int, base_mw: float, ramps: Sequence[Ramp]) -> None:
        self.base_mw[account] += base_mw
        self.ramp_accounts += [account] * len(ramps)
        self.ramps += ramps

    def favoured(self, account: int, ramps: Sequence[Ramp], sign: int = 1) -> Sequence[Ramp]:
        """The ramps, with those flat at the account's pin nudged to sell (1) or to buy (-1)."""
        pin = self.accounts[account].pin
        if pin is None:
            return ramps
        nudged = pin - sign * NUDGE
        return [Ramp(r.mw, nudged, nudged) if r.low == r.high == pin else r for r in ramps]

    def add_lot(self, lot: Lot) -> int:
        self.lots.append(lot)
        if len(lot.hours) > 1 and not lot.whole:
            self.coupled_hours.update(lot.hours)
        return len(self.lots) - 1

    def add_row(self, upper: float, lower: float = -inf) -> int:
        self.row_bounds.append([lower, upper])
        return len(self.locations.room) + len(self.row_bounds) - 1

    def link(self, row: int, account: int | None, coefficient: float) -> None:
        if account is not None:
            self.links[account].append((row, coefficient))

    def link_switch(self, row: int, switch: int | None, coefficient: float) -> None:
        """Adds the coefficient to a row with no lower bound whenever the resource is on."""
        if switch is None:
            self.row_bounds[row - len(self.locations.room)][1] -= coefficient
        else:
            self.lots[switch].entries.append((row, coefficient))


def _pinned(prices: Sequence[Decimal | None] | None, hour: int) -> float | None:
    price = None if prices is None else prices[hour]
    return None if price is None else float(price)
