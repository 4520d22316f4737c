"""The only module that calls HiGHS. Each Solver is private to the thread that made it."""

from collections.abc import Sequence
from typing import Final

import highspy
import numpy as np
from numpy.typing import ArrayLike

from sandbox.clearing.network import Floats, Ints

_LINEAR_OPTIONS: Final[dict[str, bool | int | str]] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    # These programs have few rows, and are solved again from their last basis.
    "presolve": "off",
}
# Below this size, presolving a search takes longer than it saves.
_PRESOLVE_FROM_COLUMNS: Final = 10_000
_SEARCH_OPTIONS: Final[dict[str, bool | int | float | str]] = {
    "solver": "choose",
    # The cost is that of the whole system, so any relative gap would hide a small offer.
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    # The search starts from a good solution, and these take seconds. Older versions lack them.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

Entries = tuple[Ints, Ints, Floats]
"""Columns, rows and coefficients."""


class Solver:
    """A minimisation that can grow between solves."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _LINEAR_OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self.values: Floats = np.empty(0)
        self.duals: Floats = np.empty(0)
        self.cost = 0.0

    def add_rows(self, lower: Floats, upper: Floats) -> Ints:
        first, count = self._highs.getNumRow(), len(lower)
        starts, nothing = np.zeros(count, np.int32), np.empty(0, np.int32)
        self._highs.addRows(count, lower, upper, 0, starts, nothing, np.empty(0))
        return np.arange(first, first + count)

    def add_limits(self, limits: Sequence[tuple[Sequence[tuple[int, float]], float]]) -> Ints:
        """Rows over columns that exist: each one's columns and coefficients, and its most."""
        first, count = self._highs.getNumRow(), len(limits)
        starts = np.cumsum([0, *(len(terms) for terms, _ in limits)], dtype=np.int32)[:-1]
        columns, values = np.array([term for terms, _ in limits for term in terms]).reshape(-1, 2).T
        bounds = np.full(count, -np.inf), np.array([most for _, most in limits], float)
        status = self._highs.addRows(
            count, *bounds, len(values), starts, columns.astype(np.int32), values.astype(float)
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the market's rows")
        return np.arange(first, first + count)

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: Entries) -> Ints:
        """The columns in `entries` are counted from the first new one."""
        first, count = self._highs.getNumCol(), len(costs)
        columns, rows, coefficients = entries
        kept = np.flatnonzero(np.abs(coefficients) > 1e-9)
        kept = kept[np.argsort(columns[kept], kind="stable")]
        starts = np.searchsorted(columns[kept], np.arange(count)).astype(np.int32)
        indices = rows[kept].astype(np.int32)
        status = self._highs.addCols(
            count, costs, lower, upper, len(kept), starts, indices, coefficients[kept]
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the market's columns")
        return np.arange(first, first + count)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = (np.full(len(columns), bound, float) for bound in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = (np.full(len(rows), bound, float).tolist() for bound in (lower, upper))
        for row, least, most in zip(rows.tolist(), *bounds, strict=True):
            self._highs.changeRowBounds(row, least, most)

    def solve(self) -> None:
        if self.attempt():
            return
        # With millions of MW the last basis can be too ill-conditioned to go on from.
        self._highs.clearSolver()
        if not self.attempt():
            status = self._highs.getModelStatus().name
            if status != "kUnknown":
                raise ArithmeticError(f"HiGHS ended with {status}")
            self._read_solution()

    def attempt(self) -> bool:
        """Solves a program that may have no solution. If it has none, the last one is kept."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self._read_solution()
        return True

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def row_values(self) -> Floats:
        return np.array(self._highs.getSolution().row_value)

    def row_bounds(self, rows: Ints) -> tuple[Floats, Floats]:
        """`rows` must rise."""
        _, _, lower, upper, _ = self._highs.getRows(len(rows), rows.astype(np.int32))
        return lower[: len(rows)], upper[: len(rows)]

    def entries(self, columns: Ints) -> Entries:
        """Of these columns, which must rise, and are counted from 0."""
        chosen = columns.astype(np.int32)
        count = self._highs.getCols(len(chosen), chosen)[-1]
        _, starts, rows, coefficients = self._highs.getColsEntries(len(chosen), chosen)
        owners = np.repeat(np.arange(len(chosen)), np.diff(starts, append=count))
        return owners, rows[:count].astype(np.int64), coefficients[:count]

    def search(self, integers: Ints, gap: float, nodes: int) -> float:
        """Improves on the last solution, with these columns whole.

        Gives a cost that no such solution is below.
        """
        start = self.values
        options = _SEARCH_OPTIONS | {"mip_abs_gap": gap, "mip_max_nodes": nodes}
        options["presolve"] = "on" if len(start) >= _PRESOLVE_FROM_COLUMNS else "off"
        for option, value in options.items():
            self._highs.setOptionValue(option, value)
        whole = np.ones(len(integers), np.uint8)
        self._highs.changeColsIntegrality(len(integers), integers.astype(np.int32), whole)
        self._highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        self._highs.run()
        if not self._highs.getSolution().value_valid:
            return -np.inf
        self._read_solution()
        return float(self._highs.getInfo().mip_dual_bound)

    def _read_solution(self) -> None:
        solution = self._highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.cost = self._highs.getObjectiveValue()
