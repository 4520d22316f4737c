"""The market as a linear program: for each hour one row of balance, and one for each line limit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from sandbox.clearing.book import Block, Book
from sandbox.clearing.locations import Floats, Ints
from sandbox.clearing.solver import Solver
from sandbox.clearing.steps import PRICE_TICK, Steps, sum_ramps

_MW_TOLERANCE: Final = 0.002
_PRICE_TOLERANCE: Final = 0.0001
_PARTS: Final = 8
# No price can repay this much, and the solver takes larger costs for infinite.
_LARGEST_COST: Final = 1e13


@dataclass
class Column:
    """A decision from 0 to `upper`, with what each unit of it injects and adds to other rows."""

    cost: float
    injections: Sequence[tuple[int, float]] = ()
    """Slot and MW."""
    entries: list[tuple[int, float]] = field(default_factory=list)
    """Row and coefficient."""
    upper: float = 1.0


class Program:
    """Starts with the book's load and ramps. Blocks and units are added by the caller."""

    def __init__(self, book: Book) -> None:
        self.solver = Solver()
        self.ramps = book.ramp_table()
        self._book = book
        places = self._locations = book.locations
        self._effects = np.column_stack(
            [np.ones(places.count), places.shift_factors[:, places.limited]]
        )
        floor, cap = book.case.price_floor, book.case.price_cap

        # Supply below the floor always clears.
        certain = places.total_by_slot(self.ramps.slots, self.ramps.supplied(floor))
        self._fixed = book.fixed_injections() + certain
        used = self._fixed.reshape(places.hours, places.count) @ self._effects
        room = np.concatenate([[0.0], places.limits])
        self.solver.add_rows((-room - used).ravel(), (room - used).ravel())

        self._injections: list[tuple[Ints, Ints, Floats]] = []
        buses = np.arange(len(places.of_bus))
        backstops = (np.arange(places.hours)[:, None] * places.count + buses).ravel()
        unlimited = np.full(len(backstops), np.inf)
        self._add_supply(backstops, np.full(len(backstops), cap), unlimited)
        self._add_supply(backstops, np.full(len(backstops), -floor), unlimited, sign=-1.0)
        self.steps, self.step_of_ramp = sum_ramps(self.ramps, floor, cap)
        self.step_columns = self._add_supply(self.steps.slots, self.steps.prices, self.steps.mw)

    def add_columns(self, columns: Sequence[Column]) -> Ints:
        injections = [(i, *item) for i, column in enumerate(columns) for item in column.injections]
        entries = [(i, *item) for i, column in enumerate(columns) for item in column.entries]
        return self._add(
            np.clip([column.cost for column in columns], -_LARGEST_COST, _LARGEST_COST),
            np.array([column.upper for column in columns]),
            _unzipped(injections),
            _unzipped(entries),
        )

    def add_blocks(self, blocks: Sequence[Block]) -> Ints:
        """The column of a whole block goes from 0 to 1, and that of any other is in MW."""
        case = self._book.case
        columns = []
        for block in blocks:
            # Beyond the floor or the cap the outcome is the same, and the numbers are worse.
            price = min(max(block.price, case.price_floor - 1), case.price_cap + 1)
            unit = block.mw if block.whole else 1.0
            injections = [(self._book.accounts[a].slot, unit) for a in block.accounts]
            columns.append(Column(price * unit * len(injections), injections, [], block.mw / unit))
        return self.add_columns(columns)

    def prices(self) -> Floats:
        """By slot, at the last solve."""
        return np.ravel(self._hourly_duals() @ self._effects.T)

    def shadow_prices(self) -> Floats:
        """By hour and limited line."""
        return np.abs(self._hourly_duals()[:, 1:])

    def injections(self) -> Floats:
        """The net MW into each slot at the last solve."""
        total = self._fixed.copy()
        for columns, slots, mw in self._injections:
            total += self._locations.total_by_slot(slots, self.solver.values[columns] * mw)
        return total

    def steps_apart_from(self, columns: Ints) -> Ints:
        """The columns of the steps in hours in which none of these columns injects."""
        slots = np.concatenate([s[np.isin(c, columns)] for c, s, _ in self._injections])
        count = self._locations.count
        return self.step_columns[~np.isin(self.steps.slots // count, slots // count)]

    def refine(self) -> bool:
        """Splits each step whose award is off its slope at the last price. False if none is."""
        steps = self.steps
        sloped = np.flatnonzero((steps.high - steps.low > _PARTS * PRICE_TICK) & (steps.mw > 0))
        mw, low = steps.mw[sloped], steps.low[sloped]
        rise = steps.high[sloped] - low
        due = np.clip((self.prices()[steps.slots[sloped]] - low) / rise, 0, 1)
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
        self.solver.set_costs(self.step_columns[split], steps.prices[split])
        lows = (steps.low[split, None] + part[:, None] * np.arange(1, _PARTS)).ravel()
        parents = np.repeat(split, _PARTS - 1)
        highs = lows + np.repeat(part, _PARTS - 1)
        added = Steps(steps.slots[parents], steps.mw[parents], lows, highs)
        columns = self._add_supply(added.slots, added.prices, added.mw)
        self.step_columns = np.concatenate([self.step_columns, columns])
        self.steps = Steps(
            np.concatenate([steps.slots, added.slots]),
            np.concatenate([steps.mw, added.mw]),
            np.concatenate([steps.low, added.low]),
            np.concatenate([steps.high, added.high]),
        )
        return True

    def _hourly_duals(self) -> Floats:
        shape = (self._locations.hours, self._effects.shape[1])
        return self.solver.duals[: shape[0] * shape[1]].reshape(shape)

    def _add_supply(self, slots: Ints, costs: Floats, upper: Floats, sign: float = 1.0) -> Ints:
        injections = (np.arange(len(slots)), slots, np.full(len(slots), sign))
        return self._add(costs, upper, injections, _unzipped([]))

    def _add(
        self,
        costs: Floats,
        upper: Floats,
        injections: tuple[Ints, Ints, Floats],
        entries: tuple[Ints, Ints, Floats],
    ) -> Ints:
        owners, slots, mw = injections
        hours, locations = np.divmod(slots, self._locations.count)
        width = self._effects.shape[1]
        matrix = (
            np.concatenate([np.repeat(owners, width), entries[0]]),
            np.concatenate([(hours[:, None] * width + np.arange(width)).ravel(), entries[1]]),
            np.concatenate([(self._effects[locations] * mw[:, None]).ravel(), entries[2]]),
        )
        columns = self.solver.add_columns(costs, np.zeros(len(costs)), upper, matrix)
        self._injections.append((columns[owners], slots, mw))
        return columns


def _unzipped(triples: Sequence[tuple[int, int, float]]) -> tuple[Ints, Ints, Floats]:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2]
