"""Where energy enters the network, and what that does to each line.

A location is a bus or a weighted set of buses. A slot is a location in an hour, as one number.
"""

import numpy as np
from numpy.typing import NDArray

from sandbox.clearing.model import Case, Network

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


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

        spread = np.zeros((self.count, len(self.of_bus)))
        for shares, location in known.items():
            for bus, share in shares:
                spread[location, bus] = share
        # Rounding hides the last bits, in which linear algebra libraries differ.
        self.shift_factors: Floats = np.round(spread @ _shift_factors(case.network).T, 12)
        """The MW on each line for 1 MW from each location to the reference bus."""
        lines = case.network.lines
        self.limited = [index for index, line in enumerate(lines) if line.limit_mw is not None]
        self.limits: Floats = np.array([lines[index].limit_mw for index in self.limited], float)

    def slot(self, point: str, hour: int) -> int:
        if point not in self.of_point:
            raise ValueError(f"{point} is not a settlement point of this case")
        if not 0 <= hour < self.hours:
            raise ValueError(f"hour {hour} is not in a day of {self.hours} hours")
        return hour * self.count + self.of_point[point]

    def bus_slot(self, bus: str, hour: int) -> int:
        return hour * self.count + self.of_bus[bus]

    def total_by_slot(self, slots: Ints, mw: Floats) -> Floats:
        return np.bincount(slots, mw, self.hours * self.count).astype(np.float64)

    def flows(self, injections: Floats) -> Floats:
        """By hour and line, from the net MW into each slot."""
        return injections.reshape(self.hours, self.count) @ self.shift_factors


def _shift_factors(network: Network) -> Floats:
    incidence = np.zeros((len(network.lines), len(network.buses)))
    for index, line in enumerate(network.lines):
        incidence[index, network.buses.index(line.from_bus)] += 1
        incidence[index, network.buses.index(line.to_bus)] -= 1
    susceptances = np.array([1 / line.reactance for line in network.lines])
    flow_per_angle = (susceptances[:, None] * incidence)[:, 1:]
    factors = np.zeros_like(incidence)
    factors[:, 1:] = np.linalg.solve(incidence[:, 1:].T @ flow_per_angle, flow_per_angle.T).T
    return factors
