"""The yes-or-no decisions: which whole blocks are taken, and in which hours each unit runs."""

from collections.abc import Iterator
from typing import Final, NamedTuple

import numpy as np

from sandbox.clearing.book import Book
from sandbox.clearing.network import Flags, Floats, Ints
from sandbox.clearing.program import Program
from sandbox.clearing.solver import Solver
from sandbox.clearing.units import Units

_GAP_DOLLARS: Final = 1.0
_MOST_NODES: Final = 200
_MOST_SEARCHED: Final = 150
# With more rows for services and resources, a search takes tens of seconds to gain a few dollars.
_MOST_SEARCHED_ROWS: Final = 10_000
_MOST_REFINEMENTS: Final = 6
_PATIENT_ROUNDS: Final = 3
_MOST_ROUNDS: Final = 100
_WHOLE: Final = 1e-7


class Commitment(NamedTuple):
    lots: frozenset[int]
    """The whole lots taken."""
    gap: float


def commit(book: Book) -> Commitment:
    """The decisions with the greatest welfare found. To take nothing is always possible."""
    whole = np.array([lot.whole for lot in book.lots], bool)
    if not whole.any():
        return Commitment(frozenset(), 0.0)
    program = Program(book)
    # Divisible lots, then blocks, then units.
    ranks = whole.astype(int)
    ranks[[run.switch for run in book.runs.values() if run.switch is not None]] = 2
    order = np.argsort(ranks, kind="stable")
    columns = np.empty(len(order), np.int64)
    columns[order] = program.add_lots([book.lots[lot] for lot in order.tolist()])
    units = Units(book, program, columns)
    program.solver.solve()
    for _ in range(_MOST_REFINEMENTS):
        if not units.refine() | program.refine():
            break
        program.solver.solve()

    decided = order[whole[order]]
    bound = _decide(book, program, columns, decided)
    taken = decided[program.solver.values[columns[decided]] > 0.5]
    gap = max(0.0, program.solver.cost - bound) * book.case.period_hours
    return Commitment(frozenset(taken.tolist()), round(gap, 2))


def _decide(book: Book, program: Program, columns: Ints, lots: Ints) -> float:
    """Makes these lots whole in a solved program. Gives a cost that no decisions are below."""
    solver, decisions = program.solver, columns[lots]
    relaxed, bound = solver.values[decisions], solver.cost
    undecided = np.abs(relaxed - np.round(relaxed)) > _WHOLE
    if not undecided.any():
        return bound
    regrets = np.where(undecided, -1.0, np.abs(solver.reduced_costs()[decisions]))

    services = [lot for _, lot, _ in book.service_lots if lot is not None]
    _round_off(solver, decisions, np.isin(lots, services))
    gap, enough = solver.cost - bound, _GAP_DOLLARS / book.case.period_hours
    if gap <= enough or len(book.row_bounds) > _MOST_SEARCHED_ROWS:
        return bound

    # To overturn a decision costs at least its regret, so only those below the gap can help.
    by_regret = np.argsort(regrets, kind="stable")
    closest = by_regret[:_MOST_SEARCHED]
    searched = np.sort(closest[regrets[closest] < gap])
    start, rounded = solver.values, np.round(solver.values[decisions])
    solver.set_bounds(decisions, rounded, rounded)
    solver.set_bounds(decisions[searched], 0, 1)
    hours = book.coupled_hours.union(*(book.lots[lot].hours for lot in lots[searched].tolist()))
    idle_steps = ~np.isin(program.ports.hours[program.steps.ports], list(hours))
    idle_lots = [not lot.whole and hours.isdisjoint(lot.hours) for lot in book.lots]
    settled = np.concatenate([program.step_columns[idle_steps], columns[np.array(idle_lots)]])
    solver.set_bounds(settled, start[settled], start[settled])
    searched_bound = solver.search(decisions[searched], enough, _MOST_NODES)
    least_left_out = np.min(regrets[by_regret[_MOST_SEARCHED:]], initial=np.inf)
    return max(bound, min(searched_bound, bound + float(least_left_out)))


def _round_off(solver: Solver, decisions: Ints, is_service: Flags) -> None:
    """Rounds what is undecided and lets the rest adapt, a few times; then rounds everything."""
    free = np.ones(len(decisions), bool)
    for done in range(_MOST_ROUNDS):
        values = solver.values[decisions]
        if np.all(np.abs(values - np.round(values)) <= _WHOLE):
            return
        for chosen, rounded in _roundings(values, free, is_service, done >= _PATIENT_ROUNDS):
            solver.set_bounds(decisions[chosen], rounded[chosen], rounded[chosen])
            if solver.attempt():
                free[chosen] = False
                break
            solver.set_bounds(decisions[chosen], 0, 1)
        else:
            break
    solver.set_bounds(decisions, 0, 0)
    solver.solve()


def _roundings(
    values: Floats, free: Flags, is_service: Flags, hurried: bool
) -> Iterator[tuple[Ints, Floats]]:
    """Which decisions to fix, and at what: the boldest first, since a limit may forbid any."""
    # Rounding a half down keeps a plant to one configuration.
    nearest = (values > 0.5 + _WHOLE).astype(float)
    undecided = np.abs(values - nearest) > _WHOLE
    if hurried:
        yield np.flatnonzero(free), nearest
    yield np.flatnonzero(undecided), nearest
    for downward in (undecided & is_service, undecided & (nearest == 0)):
        if downward.any():
            yield np.flatnonzero(downward), np.zeros(len(values))
    yield np.flatnonzero(undecided), np.zeros(len(values))
    yield np.argmax(values * undecided, keepdims=True), np.ones(len(values))
