"""The textbook case, and a second formulation (bus angles, even steps) solved through SciPy."""

import itertools
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.optimize import linprog

from sandbox.clearing.day_ahead import clear
from tests.clearing.markets import fixture_case, order, random_orders, random_units

DAY = date(2026, 3, 3)


def only_hours(case, start, stop):
    return replace(case, hours=case.hours[start:stop])


def independent(case, orders, fixed=()):
    """Prices, awards and cost in a one-hour case. `fixed` are orders that are taken in full."""
    buses, [hour] = list(case.network.buses), case.hours
    columns = []  # Owner, injection at each bus, cost, MW.

    def spread(weights):
        return np.array([weights.get(bus, 0) for bus in buses]) / sum(weights.values())

    for step in hour.supply:
        columns.append((None, spread({step.bus: 1}), step.price, step.mw))
    for bus in buses:
        columns.append((None, spread({bus: 1}), case.price_cap, None))
        columns.append((None, -spread({bus: 1}), -case.price_floor, None))
    load, cost = np.array([hour.load_mw[bus] for bus in buses], float), 0
    for bid in [*orders, *fixed]:
        sign = 1 if bid.side == "SELL" else -1
        injection, points = sign * spread(case.points[bid.point]), np.array(bid.curve, float)
        if bid in fixed:
            load -= injection * points[0, 0]
            cost += sign * points[0].prod()
            continue
        for (x0, p0), (x1, p1) in itertools.pairwise([(0, points[0, 1]), *points]):
            count = 1 + int(abs(p1 - p0) / 0.05)
            for n in range(count):
                price = p0 + (p1 - p0) * (n + 0.5) / count
                columns.append((bid.id, injection, sign * price, (x1 - x0) / count))

    lines = case.network.lines
    ends = np.array([spread({line.from_bus: 1}) - spread({line.to_bus: 1}) for line in lines])
    flows = ends / np.array([[line.reactance] for line in lines])
    limited = [n for n, line in enumerate(lines) if line.limit_mw is not None]
    limit_rows = np.hstack([np.zeros((len(limited), len(columns))), flows[limited]])
    solved = linprog(
        [column[2] for column in columns] + [0] * len(buses),
        A_ub=np.vstack([limit_rows, -limit_rows]),
        b_ub=[lines[n].limit_mw for n in limited] * 2,
        A_eq=np.hstack([np.array([column[1] for column in columns]).T, -ends.T @ flows]),
        b_eq=load,
        bounds=[(0, column[3]) for column in columns]
        + [(None, None)] * (len(buses) - 1)
        + [(0, 0)],
    )
    prices = {name: spread(at) @ solved.eqlin.marginals for name, at in case.points.items()}
    awards = dict.fromkeys((bid.id for bid in orders), 0)
    for (owner, *_), mw in zip(columns, solved.x, strict=False):
        if owner:
            awards[owner] += mw
    return prices, awards, solved.fun + cost


@pytest.mark.parametrize("reference", range(5))
def test_pjm5_gives_the_textbook_answer_from_any_reference_bus(reference):
    case = fixture_case("pjm5", DAY, seed=reference)
    buses = case.network.buses[reference:] + case.network.buses[:reference]
    result = clear(replace(case, network=replace(case.network, buses=buses)), [])
    for hour in range(24):
        prices = [str(result.prices[f"BUS_{bus}"][hour]) for bus in "ABCDE"]
        assert prices == ["16.98", "26.38", "30.00", "39.94", "10.00"]
        dispatch = [mw[hour] for mw in result.dispatch.values()]
        assert dispatch == pytest.approx([40, 170, 323.49, 0, 466.51], abs=0.01)
        flows = [mw[hour] for mw in result.flows.values()]
        assert flows == pytest.approx([249.72, 186.79, -226.51, -50.28, -26.79, -240], abs=0.01)
        assert [str(price[hour]) for price in result.shadow_prices.values()] == ["0.00", "62.32"]


@pytest.mark.parametrize("fixture", ["pjm5", "default"])
@pytest.mark.parametrize("seed", range(12))
def test_continuous_orders_agree_with_an_independent_program(fixture, seed):
    case = only_hours(fixture_case(fixture, DAY, seed), 2 * seed, 2 * seed + 1)
    orders = random_orders(seed, case, 12, ("VARIABLE", "CURVE"), most_mw=400)
    prices, awards, _ = independent(case, orders)
    result = clear(case, orders)
    assert {at: float(p) for at, [p] in result.prices.items()} == pytest.approx(prices, abs=0.07)
    assert {name: float(mw) for (name, _), mw in result.awards.items()} == pytest.approx(
        awards, abs=1.5
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_blocks_taken_are_the_best_of_all_combinations(seed):
    case = only_hours(fixture_case("pjm5", DAY), 0, 1)
    blocks = random_orders(seed, case, 5, ("FIXED",), most_mw=700)
    costs = {
        taken: independent(case, [], taken)[2]
        for size in range(6)
        for taken in itertools.combinations(blocks, size)
    }
    awards = clear(case, blocks).awards
    assert costs[tuple(b for b in blocks if awards[b.id, 0])] <= min(costs.values()) + 1


@pytest.mark.parametrize("seed", range(4))
def test_every_continuous_award_fits_the_published_price(seed):
    case = only_hours(fixture_case("default", DAY, seed), 12, 18)
    orders = random_orders(seed, case, 60)
    result = clear(case, orders + random_units(seed, case, 3))
    for bid in orders:
        if bid.style == "FIXED" or bid.multi_hour:
            continue
        sign = 1 if bid.side == "SELL" else -1
        mw, asked = (np.array(bid.curve, float) * (1, sign)).T
        for hour, price in enumerate(result.prices[bid.point]):
            least, most = (np.interp(sign * float(price) + d, asked, mw, 0) for d in (-1e-6, 1e-6))
            assert least - 0.051 <= result.awards[bid.id, hour] <= most + 0.051
    for line in case.network.lines:
        assert max(map(abs, result.flows[line.name])) <= (line.limit_mw or np.inf) + 0.001


def test_results_depend_on_neither_the_order_of_offers_nor_other_threads():
    case = only_hours(fixture_case("default", DAY), 6, 12)
    twins = [order(name, "SELL", "FIXED", (3000, 26), at="HB_NORTH") for name in "XYZ"]
    offers = random_orders(1, case, 12) + random_units(1, case, 4) + twins
    shuffles = [random.Random(seed).sample(offers, len(offers)) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda shuffled: clear(case, shuffled), shuffles))
    assert results == [clear(case, offers)] * 4


def test_the_model_and_the_registry_load_no_solver():
    code = "import sys, sandbox.world.background; print({'highspy', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
