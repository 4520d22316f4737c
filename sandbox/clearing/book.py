"""The day's offers, restated in the three shapes that the solver knows: ramps, blocks and units."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Final, NamedTuple

import numpy as np

from sandbox.clearing.curves import Ramp, bounded, cost_of, ramps_between
from sandbox.clearing.locations import Floats, Locations
from sandbox.clearing.model import Case, Offer, Order, Side, StorageOffer, Style, UnitOffer
from sandbox.clearing.steps import RampTable

_ZERO: Final = Decimal(0)


class Account(NamedTuple):
    """What one offer, or one background generator, puts into the network in one hour."""

    name: str
    hour: int
    slot: int
    sign: int
    """-1 where the award counts energy bought."""


class Block(NamedTuple):
    """The same MW in each of its accounts: all or nothing if `whole`, and else any part."""

    accounts: tuple[int, ...]
    mw: float
    price: float
    whole: bool


class Run(NamedTuple):
    """An hour in which a unit may run: at its minimum, plus any part of its ramps."""

    account: int
    plant: str | None
    min_mw: float
    minimum_cost: float
    startup_cost: float
    ramps: list[Ramp]


class Book:
    def __init__(self, case: Case, offers: Sequence[Offer]) -> None:
        self.case = case
        self.locations = Locations(case)
        self.accounts: list[Account] = []
        self.base_mw: list[float] = []
        """What each account injects before any ramp or block is taken."""
        self.blocks: list[Block] = []
        self.runs: list[Run] = []
        self._ramp_accounts: list[int] = []
        self._ramps: list[Ramp] = []

        # The solver breaks ties by position, so the order in which offers came must not reach it.
        for offer in sorted(offers, key=lambda offer: (offer.id, repr(offer))):
            if isinstance(offer, Order):
                self._add_order(offer)
            elif isinstance(offer, UnitOffer):
                self._add_unit(offer)
            else:
                self._add_storage(offer)
        self.first_background_account = len(self.accounts)
        self._add_background()
        self.slots = np.array([account.slot for account in self.accounts], np.int64)

    def add_ramps(self, account: int, base_mw: float, ramps: Sequence[Ramp]) -> None:
        self.base_mw[account] += base_mw
        self._ramp_accounts += [account] * len(ramps)
        self._ramps += ramps

    def ramp_table(self) -> RampTable:
        accounts = np.array(self._ramp_accounts, np.int64)
        mw, low, high = np.fromiter(chain.from_iterable(self._ramps), float).reshape(-1, 3).T
        return RampTable(accounts, self.slots[accounts], mw, low, high)

    def fixed_injections(self) -> Floats:
        """By slot: the accounts' base less the background load."""
        injections = self.locations.total_by_slot(self.slots, np.array(self.base_mw))
        for hour, background in enumerate(self.case.hours):
            for bus, mw in background.load_mw.items():
                injections[self.locations.bus_slot(bus, hour)] -= mw
        return injections

    def _open(self, account: Account) -> int:
        self.accounts.append(account)
        self.base_mw.append(0.0)
        return len(self.accounts) - 1

    def _open_hours(self, offer: Offer, sign: int = 1) -> Iterable[tuple[int, int]]:
        for hour in sorted(set(offer.hours)):
            slot = self.locations.slot(offer.point, hour)
            yield hour, self._open(Account(offer.id, hour, slot, sign))

    def _add_order(self, order: Order) -> None:
        sign = -1 if order.side is Side.BUY else 1
        accounts = tuple(account for _, account in self._open_hours(order, sign))
        size = bounded(max((mw for mw, _ in order.curve), default=_ZERO))
        if size <= 0 or not accounts:
            return
        ramps = ramps_between(order.curve, _ZERO, size)
        base_mw = min(0.0, sign * float(size))
        is_block = order.style is Style.FIXED or (
            order.style is Style.VARIABLE and order.multi_hour
        )
        for account in accounts:
            self.add_ramps(account, base_mw, () if is_block else ramps)
        if is_block and float(size) > 0:
            price = cost_of(ramps) / float(size)
            for group in [accounts] if order.multi_hour else zip(accounts):
                self.blocks.append(Block(group, float(size), price, order.style is Style.FIXED))

    def _add_storage(self, storage: StorageOffer) -> None:
        for hour, account in self._open_hours(storage):
            if curve := storage.hours[hour]:
                start = bounded(min(_ZERO, max(curve[0][0], storage.min_mw)))
                end = bounded(max(_ZERO, min(curve[-1][0], storage.max_mw)))
                self.add_ramps(account, float(start), ramps_between(curve, start, end))

    def _add_unit(self, unit: UnitOffer) -> None:
        highest = max(_ZERO, bounded(unit.max_mw))
        lowest = min(max(_ZERO, unit.min_mw), highest)
        for hour, account in self._open_hours(unit):
            terms = unit.hours[hour]
            if terms.minimum_energy_cost is None:
                minimum_cost = cost_of(ramps_between(terms.curve, _ZERO, lowest))
            else:
                minimum_cost = float(terms.minimum_energy_cost * lowest)
            end = min(highest, max((mw for mw, _ in terms.curve), default=lowest))
            ramps = ramps_between(terms.curve, lowest, end)
            startup_cost = max(0.0, float(terms.startup_cost or 0))
            self.runs.append(
                Run(account, unit.plant, float(lowest), minimum_cost, startup_cost, ramps)
            )

    def _add_background(self) -> None:
        for hour, background in enumerate(self.case.hours):
            opened: dict[tuple[str, str], int] = {}
            for generator, bus, mw, price in background.supply:
                if (generator, bus) not in opened:
                    slot = self.locations.bus_slot(bus, hour)
                    opened[generator, bus] = self._open(Account(generator, hour, slot, 1))
                self._ramp_accounts.append(opened[generator, bus])
                self._ramps.append(Ramp(mw, price, price))
