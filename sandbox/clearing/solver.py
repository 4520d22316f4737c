"""The only module that calls HiGHS. Each Solver is private to the thread that made it."""

from typing import Final

import highspy
import numpy as np
from numpy.typing import ArrayLike

from sandbox.clearing.locations import Floats, Ints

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

    def add_columns(
        self, costs: Floats, lower: Floats, upper: Floats, entries: tuple[Ints, Ints, Floats]
    ) -> Ints:
        """`entries` are columns, counted from the first new one, rows and coefficients."""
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

    def solve(self) -> None:
        self._highs.run()
        if not self._is_optimal():
            # With millions of MW the last basis can be too ill-conditioned to go on from.
            self._highs.clearSolver()
            self._highs.run()
        solution = self._highs.getSolution()
        if not self._is_optimal() and self._highs.getModelStatus().name != "kUnknown":
            raise ArithmeticError(f"HiGHS ended with {self._highs.getModelStatus().name}")
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.cost = self._highs.getObjectiveValue()

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def search(self, integers: Ints, start: Floats, gap: float, nodes: int) -> Floats:
        """The best solution found with these columns whole. It is no worse than `start`."""
        options = _SEARCH_OPTIONS | {"mip_abs_gap": gap, "mip_max_nodes": nodes}
        options["presolve"] = "on" if len(start) >= _PRESOLVE_FROM_COLUMNS else "off"
        for option, value in options.items():
            self._highs.setOptionValue(option, value)
        whole = np.ones(len(integers), np.uint8)
        self._highs.changeColsIntegrality(len(integers), integers.astype(np.int32), whole)
        self._highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        self._highs.run()
        solution = self._highs.getSolution()
        return np.array(solution.col_value) if solution.value_valid else start

    def _is_optimal(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
