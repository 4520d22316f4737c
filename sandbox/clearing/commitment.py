"""The yes-or-no decisions: which whole blocks are taken, and in which hours each unit runs."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Final

import numpy as np

from sandbox.clearing.book import Block, Book, Run
from sandbox.clearing.curves import best_response, cost_of
from sandbox.clearing.locations import Floats, Ints
from sandbox.clearing.program import Column, Program

_GAP_DOLLARS: Final = 1.0
_MOST_NODES: Final = 200
_MOST_SEARCHED: Final = 150
_MOST_REFINEMENTS: Final = 6
_WHOLE: Final = 1e-7


def commit(book: Book) -> tuple[list[Block], list[Run]]:
    """The whole blocks to take and the unit-hours to run, for the greatest welfare found."""
    blocks = [block for block in book.blocks if block.whole]
    if not blocks and not book.runs:
        return [], []
    program = Program(book)
    linking = program.add_blocks([block for block in book.blocks if not block.whole])
    units = _Units(book, program)
    decisions = np.concatenate([program.add_blocks(blocks), units.columns])
    program.solver.solve()
    for _ in range(_MOST_REFINEMENTS):
        if not program.refine() | units.refine():
            break
        program.solver.solve()

    chosen = _decide(program, decisions, linking) > 0.5
    return (
        [block for block, yes in zip(blocks, chosen[: len(blocks)], strict=True) if yes],
        [run for run, yes in zip(book.runs, chosen[len(blocks) :], strict=True) if yes],
    )


def _decide(program: Program, decisions: Ints, linking: Ints) -> Floats:
    """Makes the decisions whole, given a solved program in which they need not be."""
    solver = program.solver
    relaxed, bound = solver.values[decisions], solver.cost
    undecided = np.abs(relaxed - np.round(relaxed)) > _WHOLE
    if not undecided.any():
        return relaxed
    regrets = np.where(undecided, -1.0, np.abs(solver.reduced_costs()[decisions]))

    rounded = _round_off(program, decisions)
    gap = solver.cost - bound
    if gap <= _GAP_DOLLARS:
        return rounded

    # To overturn a decision costs at least its regret, so only those below the gap can help.
    closest = np.argsort(regrets, kind="stable")[:_MOST_SEARCHED]
    searched = decisions[np.sort(closest[regrets[closest] < gap])]
    start = solver.values
    solver.set_bounds(decisions, rounded, rounded)
    solver.set_bounds(searched, 0, 1)
    settled = program.steps_apart_from(np.concatenate([searched, linking]))
    solver.set_bounds(settled, start[settled], start[settled])
    return solver.search(searched, start, _GAP_DOLLARS, _MOST_NODES)[decisions]


def _round_off(program: Program, decisions: Ints) -> Floats:
    """Rounds what is undecided and lets the rest adapt, a few times; then rounds everything."""
    solver = program.solver
    for last in (False, False, False, True):
        values = solver.values[decisions]
        # Rounding a half down keeps a plant to one configuration.
        rounded = (values > 0.5 + _WHOLE).astype(float)
        fixed = (np.abs(values - rounded) > _WHOLE) | last
        if not fixed.any():
            break
        solver.set_bounds(decisions[fixed], rounded[fixed], rounded[fixed])
        solver.solve()
    return rounded


class _Units:
    """Units in a program. Output above the minimum is a blend of points on the unit's curve.

    That takes one row for each hour however long the curve is, and a point can be added later.
    """

    def __init__(self, book: Book, program: Program) -> None:
        self._program = program
        self._runs = book.runs
        self._slots = [book.accounts[run.account].slot for run in book.runs]
        self._blend_rows = self._rows_at_most(0, len(book.runs))
        running = [
            Column(run.minimum_cost, [(slot, run.min_mw)], [(row, -1.0)])
            for run, slot, row in zip(book.runs, self._slots, self._blend_rows, strict=True)
        ]
        starts = self._charge_starts(book, running)
        self._exclude_configurations(book, running)
        self.columns = program.add_columns(running)
        program.add_columns(starts)

        self._points = [
            list(
                zip(
                    accumulate(ramp.mw for ramp in run.ramps),
                    accumulate(cost_of([ramp]) for ramp in run.ramps),
                    strict=True,
                )
            )
            for run in book.runs
        ]
        self._add_points([(i, point) for i, points in enumerate(self._points) for point in points])

    def refine(self) -> bool:
        """Adds each curve's best point at the last prices, if it earns more than those there."""
        prices = self._program.prices()[self._slots].tolist()
        added = []
        for index, (run, price) in enumerate(zip(self._runs, prices, strict=True)):
            mw, cost = best_response(run.ramps, price)
            known = max((price * x - y for x, y in self._points[index]), default=0.0)
            if price * mw - cost > max(known, 0.0) + 0.01:
                self._points[index].append((mw, cost))
                added.append((index, (mw, cost)))
        self._add_points(added)
        return bool(added)

    def _add_points(self, points: Sequence[tuple[int, tuple[float, float]]]) -> None:
        self._program.add_columns(
            [
                Column(cost, [(self._slots[index], mw)], [(self._blend_rows[index], 1.0)])
                for index, (mw, cost) in points
            ]
        )

    def _charge_starts(self, book: Book, running: Sequence[Column]) -> list[Column]:
        """A start is at least the rise in running from the hour before."""
        keys = [book.accounts[run.account][:2] for run in book.runs]
        by_key = dict(zip(keys, running, strict=True))
        costly = [index for index, run in enumerate(book.runs) if run.startup_cost]
        starts = []
        for index, row in zip(costly, self._rows_at_most(0, len(costly)), strict=True):
            unit, hour = keys[index]
            running[index].entries.append((row, 1.0))
            if before := by_key.get((unit, hour - 1)):
                before.entries.append((row, -1.0))
            starts.append(Column(book.runs[index].startup_cost, entries=[(row, -1.0)]))
        return starts

    def _exclude_configurations(self, book: Book, running: Sequence[Column]) -> None:
        plants: defaultdict[tuple[str, int], list[Column]] = defaultdict(list)
        for run, column in zip(book.runs, running, strict=True):
            if run.plant is not None:
                plants[run.plant, book.accounts[run.account].hour].append(column)
        for rivals, row in zip(plants.values(), self._rows_at_most(1, len(plants)), strict=True):
            for column in rivals:
                column.entries.append((row, 1.0))

    def _rows_at_most(self, upper: float, count: int) -> list[int]:
        rows = self._program.solver.add_rows(np.full(count, -np.inf), np.full(count, upper, float))
        return [int(row) for row in rows]
