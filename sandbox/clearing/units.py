"""Units in the program that decides when they run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile

import numpy as np

from sandbox.clearing.book import Book, Gate, Lot, Run, Terms
from sandbox.clearing.curves import best_response, cost_of
from sandbox.clearing.network import Ints
from sandbox.clearing.program import Program

_Limit = tuple[Terms, float]
"""Columns with their coefficients, and the most that they may add up to."""


class Units:
    """Output above the minimum is a blend of points on the unit's curve.

    That takes one row for each hour however long the curve is, and a point can be added later.
    """

    def __init__(self, book: Book, program: Program, column_of_lot: Ints) -> None:
        self._book = book
        self._program = program
        self._column_of_lot: list[int] = column_of_lot.tolist()
        self._switches = {
            key: self._column_of_lot[run.switch]
            for key, run in book.runs.items()
            if run.switch is not None
        }
        self._runs = [book.runs[key] for key in self._switches]
        self._ports = [book.port(run.account) for run in self._runs]
        solver = program.solver
        blends = [([(switch, -1.0)], 0.0) for switch in self._switches.values()]
        self._blend_rows: list[int] = solver.add_limits(blends).tolist()

        counted = {key: run for key, run in book.runs.items() if self._start_matters(run)}
        starts = program.add_lots([Lot(run.startup_cost) for run in counted.values()])
        self._starts: dict[tuple[str, int], int] = dict(zip(counted, starts.tolist(), strict=True))
        solver.add_limits([*self._count_starts(), *self._one_configuration(), *self._least_times()])
        solver.add_limits([self._gate(gate) for gate in book.gates])

        self._points = [
            list(
                zip(
                    accumulate(ramp.mw for ramp in run.ramps),
                    accumulate(cost_of([ramp]) for ramp in run.ramps),
                    strict=True,
                )
            )
            for run in self._runs
        ]
        self._add_points([(i, point) for i, points in enumerate(self._points) for point in points])

    def refine(self) -> bool:
        """Adds each curve's best point at the last prices, if it earns more than those there."""
        prices = self._program.prices()[np.array(self._ports, np.int64)].tolist()
        added = []
        for index, (run, price) in enumerate(zip(self._runs, prices, strict=True)):
            mw, cost = best_response(run.ramps, price)
            known = max((price * x - y for x, y in self._points[index]), default=0.0)
            if price * mw - cost > max(known, 0.0) + 0.01:
                self._points[index].append((mw, cost))
                added.append((index, (mw, cost)))
        self._add_points(added)
        return bool(added)

    def _gate(self, gate: Gate) -> _Limit:
        """A unit that is a tenth on may sell a tenth of each block, however much room it has."""
        upper = self._book.lots[gate.lots[0]].upper
        sign = -1.0 if gate.needs_on else 1.0
        terms = [(self._column_of_lot[lot], 1.0) for lot in gate.lots]
        terms += [(self._column_of_lot[switch], sign * upper) for switch in gate.switches]
        return terms, 0.0 if gate.needs_on else upper

    def _add_points(self, points: Sequence[tuple[int, tuple[float, float]]]) -> None:
        self._program.add_lots(
            [
                Lot(cost, 1.0, (), [(self._ports[index], mw)], [(self._blend_rows[index], 1.0)])
                for index, (mw, cost) in points
            ]
        )

    def _start_matters(self, run: Run) -> bool:
        unit = run.unit
        if run.switch is None:
            return bool(run.startup_cost) and (unit.id, run.hour - 1) in self._switches
        return bool(run.startup_cost) or max(unit.min_up_hours, unit.min_down_hours) > 1

    def _running(self, run: Run, hour: int, coefficient: float) -> tuple[Terms, float]:
        """Whether the unit is on in some hour, times the coefficient: terms and a constant."""
        key = (run.unit.id, hour)
        if key in self._switches:
            return [(self._switches[key], coefficient)], 0.0
        is_on = run.unit.initially_on if hour < 0 else key in self._book.runs
        return [], coefficient * is_on

    def _count_starts(self) -> Iterator[_Limit]:
        """A start is at least the rise in running from the hour before."""
        for key, start in self._starts.items():
            run = self._book.runs[key]
            now, on_now = self._running(run, run.hour, 1.0)
            before, on_before = self._running(run, run.hour - 1, -1.0)
            yield [*now, *before, (start, -1.0)], -on_now - on_before

    def _one_configuration(self) -> Iterator[_Limit]:
        plants: defaultdict[tuple[str, int], list[int | None]] = defaultdict(list)
        for key, run in self._book.runs.items():
            if run.unit.plant is not None:
                plants[run.unit.plant, run.hour].append(self._switches.get(key))
        for rivals in plants.values():
            yield [(rival, 1.0) for rival in rivals if rival is not None], float(None not in rivals)

    def _least_times(self) -> Iterator[_Limit]:
        """A recent start means on now; on a while ago means no start since. Forced starts aside."""
        for run in self._runs:
            unit, hour = run.unit, run.hour
            if unit.min_up_hours > 1:
                recent = range(hour, max(-1, hour - unit.min_up_hours), -1)
                offered = takewhile(unit.hours.__contains__, recent)
                now, _ = self._running(run, hour, -1.0)
                yield [*self._chosen_starts(unit.id, offered), *now], 0.0
            if unit.min_down_hours > 1:
                recent = range(hour, max(-1, hour - unit.min_down_hours), -1)
                # A forced start is not counted, so the hours that it brings need their own row.
                for back in self._last_chances(run):
                    then, was_on = self._running(run, back, 1.0)
                    since = takewhile(back.__lt__, recent)
                    yield [*self._chosen_starts(unit.id, since), *then], 1.0 - was_on

    def _last_chances(self, run: Run) -> list[int]:
        """The hours from which a stop would forbid a start now, less those that another implies."""
        name, furthest = run.unit.id, max(-1, run.hour - run.unit.min_down_hours)
        forced = [
            hour
            for hour in range(furthest + 1, run.hour)
            if (name, hour) in self._book.runs and (name, hour) not in self._switches
        ]
        return [furthest, *forced[-1:]]

    def _chosen_starts(self, name: str, hours: Iterator[int]) -> Terms:
        keys = ((name, hour) for hour in hours)
        return [(self._starts[key], 1.0) for key in keys if key in self._switches]
