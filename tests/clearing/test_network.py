"""Paths, outages and the parts of a price, in markets small enough to clear by hand."""

from dataclasses import replace

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import BackgroundHour, Case, Line, Network, Supply
from sandbox.clearing.network import shift_factors
from tests.clearing.building import path, two_towns
from tests.clearing.markets import awarded, one_bus


def triangle(*changes):
    """Equal lines join A ($10), B ($40) and 300 MW of load at C. Each change makes an hour."""
    lines = (Line("AB", "A", "B", 1), Line("BC", "B", "C", 1), Line("CA", "C", "A", 1, 150))
    hour = BackgroundHour({"C": 300}, (Supply("GA", "A", 999, 10), Supply("GB", "B", 999, 40)))
    hours = tuple(replace(hour, **change) for change in changes)
    return Case(Network(("A", "B", "C"), lines), {bus: {bus: 1} for bus in "ABC"}, hours)


def test_a_price_splits_into_energy_and_congestion():
    case = triangle({})
    result = clear(case, [])
    # A third of B's energy and two thirds of A's take CA, so a MW at C is 2 from B less 1 from A.
    assert result.bus_prices == {"A": (10,), "B": (40,), "C": (70,)}
    assert result.energy_prices == (70,)
    assert (result.flows["CA"], result.signed_shadow_prices) == ((-150,), {"CA": (-90,)})
    assert result.shadow_prices == {"CA": (90,)}
    assert shift_factors(case, 0)["CA"] == pytest.approx({"A": -2 / 3, "B": -1 / 3, "C": 0})


def test_a_line_out_moves_flows_and_prices_in_its_hours_only():
    case = triangle({}, {"lines_out": {"CA"}}, {"lines_out": {"AB", "unknown"}})
    result = clear(case, [])
    assert result.prices == {"A": (10, 10, 10), "B": (40, 10, 40), "C": (70, 10, 40)}
    assert result.flows == {"AB": (0, 300, 0), "BC": (150, 300, 150), "CA": (-150, 0, -150)}
    assert shift_factors(case, 1)["CA"] == {"A": 0, "B": 0, "C": 0}


def test_limits_go_by_the_hour():
    result = clear(
        triangle({"line_limits": {"CA": 500}}, {"line_limits": {"CA": 500, "AB": 50}}), []
    )
    assert result.dispatch == {"GA": (300, 225), "GB": (0, 75)}
    assert result.shadow_prices == {"AB": (0, 45), "CA": (0, 0)}


def test_an_island_serves_itself_or_goes_unserved():
    result = clear(triangle({"lines_out": {"AB", "CA"}}, {"lines_out": {"BC", "CA"}}), [])
    assert result.prices["C"] == (40, 5001)
    assert result.flows == {"AB": (0, 0), "BC": (300, 0), "CA": (0, 0)}
    assert result.backstop_mw == {"A": (0, 0), "B": (0, 0), "C": (0, 300)}


def test_the_backstop_reports_unserved_load_and_surplus():
    result = clear(one_bus([130, -20], (100, 20)), [])
    assert (result.backstop_mw, result.prices["P"]) == ({"B": (30, -20)}, (5001, -251))


def test_a_path_is_bought_while_sink_less_source_is_within_its_price():
    result = clear(two_towns(25, 30, 35), [path("P", "W", "E", 40, 10, hours=range(3))])
    assert awarded(result, "P") == [40, 40, 0]
    assert [result.path_prices["P", hour] for hour in range(3)] == [5, 10, 15]
    assert result.dispatch["GW"] == (60, 60, 100)


def test_paths_that_fill_a_line_set_its_price_and_share_it():
    bids = [path("P", "W", "E", 1000, 45), path("Q", "W", "E", 3000, 45)]
    case = two_towns(50)
    case = replace(case, hours=(replace(case.hours[0], load_mw={"W": 500, "E": 300}),))
    result = clear(case, bids)
    # The line's 100 MW, and the 500 MW of W's load that the paths can serve.
    assert awarded(result, "P") + awarded(result, "Q") == [150, 450]
    assert result.prices == {"W": (5,), "E": (50,), "HUB": (27.5,)}


@pytest.mark.parametrize(("price", "expected"), [(10.5, [40, 40]), (9.5, [0, 0])])
def test_a_multi_hour_path_goes_by_the_average_price(price, expected):
    bid = path("P", "W", "E", 40, price, hours=(0, 1), multi_hour=True)
    assert awarded(clear(two_towns(25, 35), [bid]), "P") == expected


def test_a_path_against_the_congestion_is_paid():
    bids = [path("P", "E", "HUB", 40, -14), path("Q", "E", "HUB", 40, -16)]
    result = clear(two_towns(50), bids)
    assert (awarded(result, "P"), awarded(result, "Q")) == ([40], [0])
    assert result.path_prices == {("P", 0): -15, ("Q", 0): -15}


def test_a_right_is_sold_while_it_fetches_its_reservation_price():
    offer = path("R", "W", "E", 40, 10, hours=range(3), side="SELL")
    result = clear(two_towns(25, 30, 35), [offer])
    assert awarded(result, "R") == [0, 40, 40]
    assert result.dispatch["GW"] == (100, 140, 140)


@pytest.mark.parametrize(
    ("mw", "price", "expected"), [("1e400", "1e400", 1e6), (10, "-1e400", 0), (-5, 100, 0)]
)
def test_absurd_paths_clear(mw, price, expected):
    assert awarded(clear(two_towns(50), [path("P", "W", "E", mw, price)]), "P") == [expected]
