"""The PJM 5-bus case (Li and Bo, IEEE PES General Meeting 2010), through the wire."""

import numpy as np
import pytest
from scipy.optimize import linprog

from sandbox.testing.bids import energy_bid, energy_only_offer
from tests.support.qse import DAY, Qse

POINTS = ["BUS_A", "BUS_B", "BUS_C", "BUS_D", "BUS_E"]
LOAD = [0, 300, 300, 400, 0]
# From, to, reactance, limit.
LINES = [
    (0, 1, 0.0281, 400),
    (0, 3, 0.0304, None),
    (0, 4, 0.0064, None),
    (1, 2, 0.0108, None),
    (2, 3, 0.0297, None),
    (3, 4, 0.0297, 240),
]
# Bus, price, MW. Negative MW buy.
GENERATORS = [(0, 14, 40), (0, 15, 170), (2, 30, 520), (3, 40, 200), (4, 10, 600)]
TEXTBOOK = [16.98, 26.38, 30.00, 39.94, 10.00]


def independent_clearing(extra):
    """Prices, and the MW of `extra`, from a model in voltage angles that shares no code."""
    units = [*GENERATORS, extra]
    balance = np.zeros((5, len(units) + 5))
    for column, (bus, _, _) in enumerate(units):
        balance[bus, column] = 1
    flows, limits = [], []
    for source, sink, reactance, limit in LINES:
        flow = np.zeros(len(units) + 5)
        flow[[len(units) + source, len(units) + sink]] = 1 / reactance, -1 / reactance
        balance[source] -= flow
        balance[sink] += flow
        if limit:
            flows += [flow, -flow]
            limits += [limit, limit]
    bounds = [sorted((0, mw)) for _, _, mw in units] + [(0, 0)] + [(None, None)] * 4
    costs = [price for _, price, _ in units] + [0] * 5
    solution = linprog(costs, flows, limits, balance, LOAD, bounds)
    return list(solution.eqlin.marginals), abs(solution.x[len(units) - 1])


def prices_in(world, hour):
    return [world.prices(DAY)["dam"][point][hour] for point in POINTS]


def test_it_clears_to_the_textbook_prices(make_world):
    world = make_world(fixture="pjm5")
    world.advance(until="dam_results")
    assert [prices_in(world, hour) for hour in range(24)] == [TEXTBOOK] * 24


@pytest.mark.parametrize(
    ("bus", "price", "mw"), [(3, 20, 300), (1, 12, 500), (2, 25, 450), (3, 45, -150), (4, 28, -200)]
)
def test_a_participant_moves_the_prices_as_an_independent_model_says(make_world, bus, price, mw):
    world = make_world(fixture="pjm5")
    build = energy_only_offer if mw > 0 else energy_bid
    Qse(world).submit(build(DAY, [(abs(mw), price)], point=POINTS[bus], hours=(11, 12)))
    world.advance(until="dam_results")

    prices, awarded = independent_clearing((bus, price, mw))
    assert prices != pytest.approx(TEXTBOOK, abs=0.01)
    assert prices_in(world, 11) == pytest.approx(prices, abs=0.01)
    assert [award["mw"] for award in world.awards()] == pytest.approx([awarded], abs=0.1)
    assert prices_in(world, 12) == TEXTBOOK
