"""The market as a linear program: the book's rows, a backstop at each bus, steps and lots."""

from collections.abc import Sequence
from itertools import chain
from typing import Final

import numpy as np

from sandbox.clearing.book import Book, Lot
from sandbox.clearing.curves import LARGEST_PRICE
from sandbox.clearing.network import Floats, Ints
from sandbox.clearing.ports import Ports, total_by, unzipped
from sandbox.clearing.solver import Entries, Solver
from sandbox.clearing.steps import PRICE_TICK, RampTable, Steps, sum_ramps

_MW_TOLERANCE: Final = 0.002
_PRICE_TOLERANCE: Final = 0.0001
_PARTS: Final = 8
# No price can repay this much, and the solver takes larger costs for infinite.
_LARGEST_COST: Final = 1e13


class Program:
    """Starts with the book's load and ramps, and the whole lots `taken`. The caller adds others."""

    def __init__(self, book: Book, taken: Sequence[Lot] = ()) -> None:
        self.solver = Solver()
        ports = self.ports = Ports(book)
        self.ramps = _ramp_table(book, ports)
        places = book.locations

        self._fixed = self._certain_injections(book, taken)
        used = ports.row_totals(self._fixed)
        _, rows, amounts = _entries(taken)
        used += total_by(rows, amounts, len(used))
        lower, upper = np.array(book.row_bounds, float).reshape(-1, 2).T
        self.solver.add_rows(
            np.concatenate([-places.room, lower]) - used,
            np.concatenate([places.room, upper]) - used,
        )

        self._injections: list[Entries] = []
        buses = (
            np.arange(places.hours)[:, None] * places.count + range(len(places.of_bus))
        ).ravel()
        each, unlimited = np.ones(len(buses)), np.full(len(buses), np.inf)
        self.unserved_columns = self._add_supply(buses, each * book.case.price_cap, unlimited)
        self.surplus_columns = self._add_supply(buses, each * book.case.price_floor, unlimited, -1)
        self.steps, self.step_of_ramp = sum_ramps(self.ramps, ports.floors, ports.caps)
        self.step_columns = self._add_supply(self.steps.ports, self.steps.prices, self.steps.mw)

    def add_lots(self, lots: Sequence[Lot]) -> Ints:
        if not lots:
            return np.empty(0, np.int64)
        owners, ports, mw = _injections(lots)
        earned = total_by(owners, mw * self.ports.pins[ports], len(lots))
        costs = np.clip([lot.cost for lot in lots] - earned, -_LARGEST_COST, _LARGEST_COST)
        matrix = _summed(self.ports.entries(owners, ports, mw), _entries(lots))
        upper = np.array([lot.upper for lot in lots], float)
        columns = self.solver.add_columns(costs, np.zeros(len(lots)), upper, matrix)
        self._injections.append((columns[owners], ports, mw))
        return columns

    def prices(self) -> Floats:
        """By port, at the last solve."""
        return self.ports.prices(self.solver.duals)

    def injections(self, values: Floats) -> Floats:
        """The net MW into each slot, with these values of the columns."""
        total = self._fixed.copy()
        for columns, ports, mw in self._injections:
            total += total_by(ports, values[columns] * mw, self.ports.count)
        return self.ports.by_slot(total)

    def refine(self) -> bool:
        """Splits each step whose award is off its slope at the last price. False if none is."""
        steps = self.steps
        sloped = np.flatnonzero((steps.high - steps.low > _PARTS * PRICE_TICK) & (steps.mw > 0))
        mw, low = steps.mw[sloped], steps.low[sloped]
        rise = steps.high[sloped] - low
        due = np.clip((self.prices()[steps.ports[sloped]] - low) / rise, 0, 1)
        miss = np.abs(self.solver.values[self.step_columns[sloped]] / mw - due)
        coarse = (miss * mw > _MW_TOLERANCE) | (miss * rise > _PRICE_TOLERANCE)
        split = sloped[coarse & (mw > 1e-5)]
        if not len(split):
            return False

        # The old column becomes the lowest part, so that the solver keeps its basis.
        part = (steps.high[split] - steps.low[split]) / _PARTS
        steps.mw[split] /= _PARTS
        steps.high[split] = steps.low[split] + part
        self.solver.set_bounds(self.step_columns[split], 0, steps.mw[split])
        costs = steps.prices[split] - self.ports.pins[steps.ports[split]]
        self.solver.set_costs(self.step_columns[split], costs)
        lows = (steps.low[split, None] + part[:, None] * np.arange(1, _PARTS)).ravel()
        parents = np.repeat(split, _PARTS - 1)
        highs = lows + np.repeat(part, _PARTS - 1)
        added = Steps(steps.ports[parents], steps.mw[parents], lows, highs)
        columns = self._add_supply(added.ports, added.prices, added.mw)
        self.step_columns = np.concatenate([self.step_columns, columns])
        self.steps = Steps(
            np.concatenate([steps.ports, added.ports]),
            np.concatenate([steps.mw, added.mw]),
            np.concatenate([steps.low, added.low]),
            np.concatenate([steps.high, added.high]),
        )
        return True

    def _certain_injections(self, book: Book, taken: Sequence[Lot]) -> Floats:
        """By port: the accounts' base, the lots taken and supply below the floor, less the load."""
        ports, ramps = self.ports, self.ramps
        injected = total_by(ramps.ports, ramps.supplied(ports.floors[ramps.ports]), ports.count)
        injected += total_by(*_injections(taken)[1:], ports.count)
        injected[book.locations.slots :] += book.base_mw
        for hour, background in enumerate(book.case.hours):
            for bus, mw in background.load_mw.items():
                injected[book.locations.bus_slot(bus, hour)] -= mw
        return injected

    def _add_supply(self, ports: Ints, prices: Floats, upper: Floats, sign: int = 1) -> Ints:
        mw = np.full(len(ports), float(sign))
        matrix = self.ports.entries(np.arange(len(ports)), ports, mw)
        costs = sign * (prices - self.ports.pins[ports])
        columns = self.solver.add_columns(costs, np.zeros(len(ports)), upper, matrix)
        self._injections.append((columns, ports, mw))
        return columns


def _ramp_table(book: Book, ports: Ports) -> RampTable:
    accounts = np.array(book.ramp_accounts, np.int64)
    pooled = ports.pooled[book.locations.slots + accounts]
    mw, *prices = np.fromiter(chain.from_iterable(book.ramps), float).reshape(-1, 3).T
    low, high = np.where(
        ports.linked[pooled], np.clip(prices, -LARGEST_PRICE, LARGEST_PRICE), prices
    )
    return RampTable(accounts, pooled, mw, low, high)


def _injections(lots: Sequence[Lot]) -> Entries:
    return unzipped([(i, port, mw) for i, lot in enumerate(lots) for port, mw in lot.injections])


def _entries(lots: Sequence[Lot]) -> Entries:
    return unzipped([(i, row, each) for i, lot in enumerate(lots) for row, each in lot.entries])


def _summed(first: Entries, second: Entries) -> Entries:
    """HiGHS takes one entry for a column and a row, and both ends of a path enter the same rows."""
    columns, rows = np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]])
    height = rows.max(initial=0) + 1
    cells, cell_of = np.unique(columns * height + rows, return_inverse=True)
    sums = total_by(cell_of, np.concatenate([first[2], second[2]]), len(cells))
    return cells // height, cells % height, sums
