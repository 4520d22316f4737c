"""Shares pro rata among offers that are marginal at the same price.

The solver fills them in any order. Moving MW between them changes neither cost nor prices, as long
as every row with a price stays as it is. So each tie goes as far towards equal shares as the lines
and the resources' limits let it.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Final

import numpy as np

from sandbox.clearing.book import Lot
from sandbox.clearing.network import Flags, Floats, Ints
from sandbox.clearing.ports import total_by
from sandbox.clearing.program import Program
from sandbox.clearing.solver import Solver
from sandbox.clearing.steps import PRICE_TICK

_MW_NOISE: Final = 1e-6
_MOST_LEVELS: Final = 5


def share_ties(
    program: Program, lots: Sequence[Lot], lot_columns: Ints, followers: dict[int, float]
) -> Floats:
    """The value of each column once ties are shared.

    `followers` are the columns that only record what others do, with their upper bounds.
    """
    solver, steps = program.solver, program.steps
    values = solver.values.copy()
    marginal = np.abs(solver.reduced_costs()) < PRICE_TICK
    ties: defaultdict[Hashable, list[tuple[int, float]]] = defaultdict(list)
    flat = np.flatnonzero(marginal[program.step_columns] & (steps.low == steps.high))
    for step in flat.tolist():
        key = (program.ports.hours[steps.ports[step]], round(float(steps.low[step]), 6))
        ties[key].append((program.step_columns[step], steps.mw[step]))
    for index in np.flatnonzero(marginal[lot_columns]).tolist():
        if lots[index].tie is not None and lots[index].upper > 0:
            ties[lots[index].tie].append((lot_columns[index], lots[index].upper))

    shared = [tie for tie in ties.values() if len(tie) > 1]
    members = [(column, mw, group) for group, tie in enumerate(shared) for column, mw in tie]
    if members:
        members += [(c, upper, len(shared)) for c, upper in followers.items() if marginal[c]]
        columns, sizes, groups = np.array(sorted(members), float).T
        chosen = columns.astype(np.int64)
        values[chosen] += _Ties(solver, chosen, sizes, groups.astype(np.int64), len(shared)).moves()
    return values


class _Ties:
    """Columns in `count` groups. Those in the group numbered `count` only follow."""

    def __init__(self, solver: Solver, columns: Ints, sizes: Floats, groups: Ints, count: int):
        self._taken = np.clip(solver.values[columns], 0, sizes)
        self._sizes, self._groups, self._count = sizes, groups, count
        self._owners, rows, self._coefficients = solver.entries(columns)
        touched, self._rows = np.unique(rows, return_inverse=True)
        lower, upper = solver.row_bounds(touched)
        now = solver.row_values()[touched]
        priced = np.abs(solver.duals[touched]) >= PRICE_TICK
        self._lower = np.where(priced, 0.0, np.minimum(lower - now, 0))
        self._upper = np.where(priced, 0.0, np.maximum(upper - now, 0))

    def moves(self) -> Floats:
        members = self._groups < self._count
        moves = self._to_equal_shares(self._taken, members)
        change = total_by(self._rows, moves[self._owners] * self._coefficients, len(self._lower))
        if np.all((change >= self._lower - _MW_NOISE) & (change <= self._upper + _MW_NOISE)):
            return moves
        return self._levelled(np.flatnonzero(members))

    def _to_equal_shares(self, taken: Floats, members: Flags) -> Floats:
        mw, size = (
            total_by(self._groups, x * members, self._count + 1) for x in (taken, self._sizes)
        )
        shares = mw / np.where(size > 0, size, 1.0)
        return np.where(members, self._sizes * shares[self._groups] - taken, 0.0)

    def _levelled(self, members: Ints) -> Floats:
        """Makes each group's largest share least, holds those at it, and levels the rest again."""
        solver, count = Solver(), self._count
        groups, sizes, each = self._groups[members], self._sizes[members], np.ones(len(members))
        solver.add_rows(self._lower, self._upper)
        totals = solver.add_rows(np.zeros(count), np.zeros(count))
        below_level = solver.add_rows(-np.inf * each, -self._taken[members])
        entries = (
            np.concatenate([self._owners, members, members]),
            np.concatenate([self._rows, totals[groups], below_level]),
            np.concatenate([self._coefficients, each, each]),
        )
        moves = np.zeros(len(self._taken))
        columns = solver.add_columns(moves, -self._taken, self._sizes - self._taken, entries)
        levels = (groups, below_level, -sizes)
        solver.add_columns(
            total_by(groups, sizes, count), np.zeros(count), np.full(count, 2.0), levels
        )
        moving = self._groups < count
        for _ in range(_MOST_LEVELS):
            if not solver.attempt():
                break
            moves = solver.values[columns]
            held = moving[members] & (np.abs(solver.duals[below_level]) > 1e-9)
            moving[members[held]] = False
            if np.all(np.abs(self._to_equal_shares(self._taken + moves, moving)) < _MW_NOISE):
                break
            solver.set_bounds(members[held], moves[members[held]], moves[members[held]])
            solver.set_row_bounds(below_level[held], -np.inf, np.inf)
        return moves
