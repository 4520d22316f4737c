"""Where energy enters the network, and the rows that it enters there.

A location is a bus or a weighted set of buses. A slot is a location in an hour, as one number.
Each hour has one row of balance, then one for each line that is limited in any hour.
"""

import numpy as np

from sandbox.clearing.model import Case
from sandbox.clearing.network import Floats, Ints, topology


class Locations:
    def __init__(self, case: Case) -> None:
        self.hours = len(case.hours)
        self.of_bus = {bus: index for index, bus in enumerate(case.network.buses)}
        self.of_point: dict[str, int] = {}
        known: dict[tuple[tuple[int, float], ...], int]
        known = {((index, 1.0),): index for index in self.of_bus.values()}
        for point, weights in sorted(case.points.items()):
            total = sum(sorted(weights.values()))
            shares = tuple(sorted((self.of_bus[bus], w / total) for bus, w in weights.items()))
            self.of_point[point] = known.setdefault(shares, len(known))
        self.count = len(known)
        self.slots = self.hours * self.count

        spread = np.zeros((self.count, len(self.of_bus)))
        for shares, location in known.items():
            for bus, share in shares:
                spread[location, bus] = share
        outages: dict[frozenset[str], int] = {}
        states = [outages.setdefault(frozenset(h.lines_out), len(outages)) for h in case.hours]
        self._state_of_hour = np.array(states, np.int64)
        topologies = [topology(case.network, lines_out) for lines_out in outages]
        # Rounding hides the last bits, in which linear algebra libraries differ.
        self._factors = np.round([spread @ each.factors.T for each in topologies], 12)

        limits = _limits(case, [topologies[state].blocked for state in states])
        self.limited: list[int] = np.flatnonzero(np.isfinite(limits).any(axis=0)).tolist()
        self.width = 1 + len(self.limited)
        self.room: Floats = np.column_stack([np.zeros(self.hours), limits[:, self.limited]]).ravel()
        """How far each row may be from 0."""
        balance = np.ones((len(topologies), self.count, 1))
        self._effects = np.concatenate([balance, self._factors[:, :, self.limited]], axis=2)

    def slot(self, point: str, hour: int) -> int:
        if point not in self.of_point:
            raise ValueError(f"{point} is not a settlement point of this case")
        self.check_hour(hour)
        return hour * self.count + self.of_point[point]

    def check_hour(self, hour: int) -> None:
        if not 0 <= hour < self.hours:
            raise ValueError(f"hour {hour} is not in a day of {self.hours} hours")

    def bus_slot(self, bus: str, hour: int) -> int:
        return hour * self.count + self.of_bus[bus]

    def entries(self, slots: Ints) -> tuple[Ints, Floats]:
        """For 1 MW into each of these slots, its hour's rows and what it adds to them."""
        hours, locations = np.divmod(slots, self.count)
        rows = hours[:, None] * self.width + np.arange(self.width)
        return rows, self._effects[self._state_of_hour[hours], locations]

    def row_totals(self, injections: Floats) -> Floats:
        """By row, from the net MW into each slot."""
        return self._by_hour(injections, self._effects).ravel()

    def flows(self, injections: Floats) -> Floats:
        """By hour and line, from the net MW into each slot."""
        return self._by_hour(injections, self._factors)

    def prices(self, duals: Floats) -> Floats:
        """By slot, from the duals of all rows."""
        return self._by_hour(duals[: len(self.room)], self._effects.transpose(0, 2, 1)).ravel()

    def _by_hour(self, vectors: Floats, matrices: Floats) -> Floats:
        """Each hour's vector times the matrix of that hour's topology."""
        products = np.empty((self.hours, matrices.shape[2]))
        for state, matrix in enumerate(matrices):
            hours = self._state_of_hour == state
            products[hours] = vectors.reshape(self.hours, -1)[hours] @ matrix
        return products


def _limits(case: Case, blocked: list[frozenset[str]]) -> Floats:
    """By hour and line."""
    lines = case.network.lines
    usual = [np.inf if line.limit_mw is None else line.limit_mw for line in lines]
    limits = np.tile(np.array(usual, float), (len(case.hours), 1))
    position = {line.name: index for index, line in enumerate(lines)}
    for hour, background in enumerate(case.hours):
        for name, mw in {**background.line_limits, **dict.fromkeys(blocked[hour], 0.0)}.items():
            if name in position:
                limits[hour, position[name]] = max(0.0, mw)
    return limits
