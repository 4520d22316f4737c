"""With the yes-or-no decisions held, finds the quantities and the prices."""

from typing import Final, NamedTuple

import numpy as np

from sandbox.clearing.book import Book
from sandbox.clearing.network import Floats, Ints
from sandbox.clearing.program import Program
from sandbox.clearing.ties import share_ties

_MOST_REFINEMENTS: Final = 60
_MOST_WASTE_CHECKS: Final = 8
_MW_NOISE: Final = 1e-5


class Solution(NamedTuple):
    program: Program
    columns: Floats
    lots: Floats
    """The value of each of the book's lots."""


def price(book: Book, taken: frozenset[int]) -> Solution:
    for run in book.runs.values():
        if run.switch in taken:
            book.add_ramps(run.account, 0.0, run.ramps)
    program = Program(book, [book.lots[lot] for lot in sorted(taken)])
    shut = {
        lot
        for gate in book.gates
        if gate.needs_on == taken.isdisjoint(gate.switches)
        for lot in gate.lots
    }
    numbers = [n for n, lot in enumerate(book.lots) if not lot.whole and n not in shut]
    lots = [book.lots[number] for number in numbers]
    column_of_lot = np.full(len(book.lots), -1)
    columns = column_of_lot[numbers] = program.add_lots(lots)
    _solve(program)
    followers = {
        int(column_of_lot[lot]): book.lots[lot].upper
        for _, levels in book.levels.values()
        for lot in levels
    }
    if book.losses:
        followers |= _stop_waste(book, program, column_of_lot)

    values = share_ties(program, lots, columns, followers)
    lot_values = np.zeros(len(book.lots))
    lot_values[sorted(taken)] = 1.0
    lot_values[numbers] = values[columns]
    return Solution(program, values, lot_values)


def _solve(program: Program) -> None:
    program.solver.solve()
    for _ in range(_MOST_REFINEMENTS):
        if not program.refine():
            break
        program.solver.solve()


def _stop_waste(book: Book, program: Program, column_of_lot: Ints) -> dict[int, float]:
    """A full store could go on buying by charging and discharging at once, to lose energy.

    Each hour that does so is held to the direction of its net flow. Gives the columns of MW
    charged that may still move, with their upper bounds.
    """
    solver = program.solver
    columns = column_of_lot[[loss.lot for loss in book.losses]]
    upper = np.array([book.lots[loss.lot].upper for loss in book.losses])
    rows = np.array([loss.row for loss in book.losses])
    nothing_discharged, _ = solver.row_bounds(rows)
    free = np.ones(len(rows), bool)
    movable = np.ones(len(rows), bool)
    for checks_left in reversed(range(_MOST_WASTE_CHECKS)):
        charged = solver.values[columns]
        discharged = solver.row_values()[rows] - nothing_discharged
        wasteful = np.minimum(charged, discharged) > _MW_NOISE
        if not wasteful.any():
            break
        held = free & (wasteful | (checks_left == 0))
        charging = held & (charged > discharged + _MW_NOISE)
        discharging = held & ~charging
        bounds = nothing_discharged[charging]
        solver.set_row_bounds(rows[charging], bounds, bounds)
        solver.set_bounds(columns[discharging], 0, 0)
        if not solver.attempt():
            # A whole block of a service can need a flow in the other direction.
            solver.set_row_bounds(rows[charging], bounds, np.inf)
            solver.set_bounds(columns[discharging], 0, upper[discharging])
            _solve(program)
            break
        free &= ~held
        movable &= ~discharging
        _solve(program)
    return dict(zip(columns[movable].tolist(), upper[movable].tolist(), strict=True))
