"""The network as it stands in one hour, and what an injection does to each of its lines."""

from collections.abc import Set
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sandbox.clearing.model import BackgroundHour, Case, Network

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Topology(NamedTuple):
    factors: Floats
    """By line and bus, the MW on the line for 1 MW from the bus to the first bus."""
    blocked: frozenset[str]
    """Lines that are out, but stay with a limit of 0 to keep the network in one piece."""


def shift_factors(case: Case, hour: int) -> dict[str, dict[str, float]]:
    """By line and bus, the MW on the line when 1 MW goes in at the bus and out at the loads.

    That is the reference of `Result.energy_prices`. A point's factor is its buses' average.
    """
    network, background = case.network, case.hours[hour]
    factors = topology(network, frozenset(background.lines_out)).factors
    factors = factors - (factors @ load_shares(network, background))[:, None]
    return {
        line.name: dict(zip(network.buses, by_bus, strict=True))
        for line, by_bus in zip(network.lines, (np.round(factors, 9) + 0.0).tolist(), strict=True)
    }


def load_shares(network: Network, background: BackgroundHour) -> Floats:
    load = np.array([max(0.0, background.load_mw.get(bus, 0.0)) for bus in network.buses])
    if not load.any():
        load[0] = 1.0
    return np.asarray(load / load.sum())


@lru_cache(maxsize=16)
def topology(network: Network, lines_out: frozenset[str]) -> Topology:
    blocked = _needed_to_connect(network, lines_out)
    position = {bus: index for index, bus in enumerate(network.buses)}
    incidence = np.zeros((len(network.lines), len(network.buses)))
    for index, line in enumerate(network.lines):
        if line.name not in lines_out or line.name in blocked:
            incidence[index, position[line.from_bus]] += 1
            incidence[index, position[line.to_bus]] -= 1
    susceptances = np.array([1 / line.reactance for line in network.lines])
    flow_per_angle = (susceptances[:, None] * incidence)[:, 1:]
    factors = np.zeros_like(incidence)
    factors[:, 1:] = np.linalg.solve(incidence[:, 1:].T @ flow_per_angle, flow_per_angle.T).T
    factors.flags.writeable = False
    return Topology(factors, blocked)


def _needed_to_connect(network: Network, lines_out: Set[str]) -> frozenset[str]:
    """Each is the only path between its ends, so that holding it at 0 MW bends no other flow."""
    island = {bus: {bus} for bus in network.buses}
    needed = set()
    for line in sorted(network.lines, key=lambda line: (line.name in lines_out, line.name)):
        smaller, larger = sorted((island[line.from_bus], island[line.to_bus]), key=len)
        if smaller is not larger:
            larger |= smaller
            island.update(dict.fromkeys(smaller, larger))
            needed.add(line.name)
    return frozenset(needed & lines_out)
