"""Markets small enough to clear by hand."""

from decimal import Decimal

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import BackgroundHour, Case, Line, Network, Supply
from tests.clearing.markets import awarded, one_bus, order, priced_at, storage


def two_buses(limit):
    """100 MW of load at E, where energy costs $50; W has nothing of its own."""
    network = Network(("W", "E"), (Line("tie", "W", "E", 0.1, limit),))
    points = {"W": {"W": 1}, "E": {"E": 1}, "HUB": {"W": 1, "E": 3}}
    return Case(network, points, (BackgroundHour({"E": 100}, (Supply("G", "E", 500, 50),)),))


def test_the_last_step_needed_sets_the_price():
    result = clear(one_bus([50, 150], (100, 20), (100, 35)), [])
    assert [str(price) for price in result.prices["P"]] == ["20.00", "35.00"]
    assert result.dispatch == {"G20": (50, 100), "G35": (0, 50)}


@pytest.mark.parametrize(
    ("side", "points", "expected"),
    [
        ("SELL", [(0, 20), (100, 40)], [0, 0.1, 50, 66.9, 100]),
        ("SELL", [(40, 20), (100, 40)], [0, 40, 70, 80.1, 100]),
        ("SELL", [(10, 15), (10, 32), (60, 32), (90, 60)], [0, 10, 10, 61.5, 79.3]),
        ("BUY", [(0, 40), (100, 20)], [100, 100, 50, 33.2, 0]),
        ("BUY", [(25, 31)], [25, 25, 25, 0, 0]),
    ],
)
def test_a_curve_is_read_at_the_price(side, points, expected):
    case = priced_at(10, 20.01, 30, 33.37, 50)
    result = clear(case, [order("A", side, "CURVE", *points, hours=range(5))])
    assert awarded(result, "A") == expected


def test_slopes_that_cross_set_the_price():
    offer = order("S", "SELL", "CURVE", (0, 10), (300, 40))
    bid = order("B", "BUY", "CURVE", (0, 45), (200, 5))
    result = clear(one_bus([0]), [offer, bid])
    # 10 + q/10 = 45 - q/5
    assert result.prices["P"] == (Decimal("21.67"),)
    assert awarded(result, "S") == awarded(result, "B") == [116.7]


def test_a_nearly_flat_slope_follows_the_load_and_not_the_rounded_price():
    result = clear(one_bus([3000]), [order("S", "SELL", "CURVE", (0, 20), (10000, 20.01))])
    assert result.prices["P"] == (Decimal("20.00"),)
    assert awarded(result, "S") == [pytest.approx(3000, abs=1)]


def test_variable_is_cut_where_fixed_is_passed_over():
    case = one_bus([60], (500, 50))
    variable = clear(case, [order("A", "SELL", "VARIABLE", (100, 45))])
    fixed = clear(case, [order("A", "SELL", "FIXED", (100, 45))])
    assert (awarded(variable, "A"), variable.prices["P"]) == ([60], (45,))
    assert (awarded(fixed, "A"), fixed.prices["P"]) == ([0], (50,))


def test_the_best_set_of_blocks_is_not_the_cheapest_first():
    offers = [
        order("A", "SELL", "FIXED", (70, 10)),
        order("B", "SELL", "FIXED", (50, 12)),
        order("C", "SELL", "FIXED", (49, 13)),
    ]
    result = clear(one_bus([100], (500, 50)), offers)
    assert [awarded(result, name) for name in "ABC"] == [[0], [50], [49]]
    assert result.gap <= 1


def test_a_search_that_stops_early_reports_a_gap_that_covers_its_loss():
    blocks = {"A": (70, 10), "B": (50, 12), "C": (49, 13)}
    offers = [order(n, "SELL", "FIXED", block, hours=range(200)) for n, block in blocks.items()]
    result = clear(one_bus([100] * 200, (500, 50)), offers)
    cost = sum(sum(awarded(result, name)) * price for name, (_, price) in blocks.items())
    cost += 50 * sum(result.dispatch["G50"])
    assert 1 < cost - 200 * (50 * 12 + 49 * 13 + 1 * 50) <= result.gap


@pytest.mark.parametrize("style", ["FIXED", "VARIABLE"])
@pytest.mark.parametrize(
    ("side", "price", "multi_hour", "expected"),
    [
        ("SELL", 29, False, [0, 10]),
        ("SELL", 29, True, [10, 10]),
        ("SELL", 31, True, [0, 0]),
        ("BUY", 31, False, [10, 0]),
        ("BUY", 31, True, [10, 10]),
        ("BUY", 29, True, [0, 0]),
    ],
)
def test_a_multi_hour_block_goes_by_the_average_price(style, side, price, multi_hour, expected):
    block = order("A", side, style, (10, price), hours=(0, 1), multi_hour=multi_hour)
    assert awarded(clear(priced_at(20, 40), [block]), "A") == expected


def test_a_variable_multi_hour_block_is_held_to_its_weakest_hour():
    block = order("A", "SELL", "VARIABLE", (100, 10), hours=(0, 1), multi_hour=True)
    assert awarded(clear(one_bus([30, 80], (500, 50)), [block]), "A") == [30, 30]


def test_orders_may_share_an_id_and_zeros_are_reported():
    offers = [
        order("A", "SELL", "VARIABLE", (10, 20), hours=[0]),
        order("A", "SELL", "VARIABLE", (20, 90), hours=[2]),
    ]
    awards = clear(priced_at(30, 30, 30), offers).awards
    assert {key: str(mw) for key, mw in awards.items()} == {("A", 0): "10.0", ("A", 2): "0.0"}


@pytest.mark.parametrize(
    ("limit", "first_at", "expected"),
    [(None, "E", [25, 75]), (None, "W", [25, 75]), (10, "W", [10, 90])],
)
def test_equal_prices_share_pro_rata_as_far_as_the_lines_allow(limit, first_at, expected):
    offers = [
        order("A", "SELL", "VARIABLE", (100, 20), at=first_at),
        order("B", "SELL", "VARIABLE", (300, 20), at="E"),
    ]
    result = clear(two_buses(limit), offers)
    assert awarded(result, "A") + awarded(result, "B") == expected


def test_a_full_line_splits_prices_and_a_hub_averages_them():
    result = clear(two_buses(40), [order("A", "SELL", "VARIABLE", (100, 10), at="W")])
    assert result.prices == {"W": (10,), "E": (50,), "HUB": (40,)}
    assert (result.flows, result.shadow_prices) == ({"tie": (40,)}, {"tie": (40,)})
    assert awarded(result, "A") == [40]


def test_storage_charges_idles_and_discharges_within_its_limits():
    points = (-80, 10), (0, 26), (0, 35), (80, 51)
    battery = storage("E", (-50, 50), *points, hours=range(5))
    assert awarded(clear(priced_at(5, 22, 30, 39, 90), [battery]), "E") == [-50, -20, 0, 20, 50]


@pytest.mark.parametrize(
    ("points", "expected"), [([(-40, 25)], [-40, 0]), ([(40, 25)], [0, 40]), ([], [0, 0])]
)
def test_storage_may_offer_one_direction_only(points, expected):
    battery = storage("E", (-50, 50), *points, hours=(0, 1))
    assert awarded(clear(priced_at(20, 30), [battery]), "E") == expected


@pytest.mark.parametrize("style", ["FIXED", "VARIABLE", "CURVE"])
@pytest.mark.parametrize(
    ("side", "mw", "price", "award", "clears_at"),
    [
        ("BUY", 99999, 999999.99, 99999, 5001),
        ("BUY", "1e30", 999999.99, 1e6, 5001),
        ("SELL", "1e400", -999999.99, 1e6, -251),
        ("SELL", "1e30", 999999.99, 0, 30),
        ("SELL", "1e-400", 10, 0, 30),
        ("BUY", -5, 100, 0, 30),
    ],
)
def test_absurd_orders_clear(style, side, mw, price, award, clears_at):
    result = clear(priced_at(30), [order("A", side, style, (mw, price))])
    assert (awarded(result, "A"), result.prices["P"]) == ([award], (clears_at,))


@pytest.mark.parametrize(
    ("where", "message"), [({"at": "X"}, "X is not a settlement point"), ({"hours": [1]}, "hour 1")]
)
def test_an_order_outside_the_case_is_refused(where, message):
    with pytest.raises(ValueError, match=message):
        clear(priced_at(30), [order("A", "SELL", "CURVE", (1, 1), **where)])
