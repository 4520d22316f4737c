"""Shares energy pro rata among flat steps that are marginal at the same price."""

from collections import defaultdict

import numpy as np

from sandbox.clearing.locations import Floats, Locations
from sandbox.clearing.program import Program
from sandbox.clearing.steps import PRICE_TICK


def share_ties(program: Program, locations: Locations) -> tuple[Floats, Floats]:
    """The MW of each step, and the flows by hour and line, once ties are shared.

    The solver fills tied steps in any order. Moving energy between them changes neither cost nor
    prices, so each tie goes as far towards equal shares as the line limits let it.
    """
    steps = program.steps
    taken = program.solver.values[program.step_columns]
    flows = locations.flows(program.injections())
    marginal = np.abs(steps.low - program.prices()[steps.slots]) < PRICE_TICK
    ties: defaultdict[tuple[int, float], list[int]] = defaultdict(list)
    for step in np.flatnonzero(marginal & (steps.low == steps.high)).tolist():
        ties[steps.slots[step] // locations.count, steps.low[step]].append(step)

    for (hour, _), tied in ties.items():
        if len(tied) == 1:
            continue
        moves = steps.mw[tied] * (taken[tied].sum() / steps.mw[tied].sum()) - taken[tied]
        shifts = moves @ locations.shift_factors[steps.slots[tied] % locations.count]
        pushes = shifts[locations.limited]
        room = np.maximum(locations.limits - np.sign(pushes) * flows[hour, locations.limited], 0)
        pushed = np.abs(pushes) > 1e-6
        part = np.min(room[pushed] / np.abs(pushes[pushed]), initial=1.0)
        taken[tied] += part * moves
        flows[hour] += part * shifts
    return taken, flows
