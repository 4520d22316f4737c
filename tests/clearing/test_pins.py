"""Offers take a pinned price, whatever the market would have made it."""

import random
from dataclasses import astuple, replace
from decimal import Decimal

import pytest

from sandbox.clearing.day_ahead import clear
from tests.clearing.building import (
    block,
    buying,
    holding,
    path,
    paying,
    pinned,
    service_offer,
    sold,
    two_towns,
)
from tests.clearing.markets import awarded, one_bus, order, priced_at, random_units, storage, unit


def pinned_at(*prices):
    """A market of 10 MW at $25, which any of these offers would swamp."""
    return pinned(one_bus([10] * len(prices), (20, 25)), P=prices)


def test_a_curve_is_read_at_the_pin_also_beyond_the_floor_and_the_cap():
    offers = [
        order("A", "SELL", "CURVE", (0, 20), (100, 40), hours=range(3)),
        order("B", "SELL", "CURVE", (0, 8000), (100, 10000), hours=range(3)),
        order("C", "BUY", "CURVE", (0, -300), (100, -500), hours=range(3)),
    ]
    result = clear(pinned_at(30, 9000, -325), offers)
    assert result.prices["P"] == (30, 9000, -325)
    assert [awarded(result, name) for name in "ABC"] == [[50, 100, 0], [0, 50, 0], [0, 0, 12.5]]


@pytest.mark.parametrize("style", ["FIXED", "VARIABLE", "CURVE"])
@pytest.mark.parametrize(("side", "expected"), [("SELL", [0, 500, 500]), ("BUY", [500, 500, 0])])
@pytest.mark.parametrize("price", [30, 9000, -900])
def test_an_order_is_awarded_up_to_and_at_the_pin(style, side, expected, price):
    case = pinned_at(price - 0.01, price, price + 0.01)
    offer = order("A", side, style, (500, price), hours=range(3))
    assert awarded(clear(case, [offer]), "A") == expected


@pytest.mark.parametrize("style", ["FIXED", "VARIABLE"])
@pytest.mark.parametrize(("price", "expected"), [(6000, [5, 5]), (6020, [0, 0])])
def test_a_multi_hour_block_averages_pinned_and_market_hours(style, price, expected):
    offer = order("A", "SELL", style, (5, price), hours=(0, 1), multi_hour=True)
    result = clear(pinned_at(12000, None), [offer])
    assert (awarded(result, "A"), result.prices["P"]) == (expected, (12000, 25))


@pytest.mark.parametrize(("startup", "expected"), [(2999, [100, 20, 100]), (3901, [0, 0, 0])])
def test_a_unit_runs_if_the_pins_repay_its_start(startup, expected):
    offer = unit("U", (20, 100), (100, 20), startup=startup, hours=range(3))
    assert awarded(clear(pinned_at(40, 15, 40), [offer]), "U") == expected


def test_a_battery_follows_the_pins():
    battery = storage("E", (-50, 50), (-50, 20), (0, 20), (0, 40), (50, 40), hours=range(5))
    result = clear(pinned_at(-999, 20, 30, 40, 9999), [battery])
    assert awarded(result, "E") == [-50, -50, 0, 50, 50]


def test_a_store_keeps_its_charge_for_the_best_pin():
    battery = holding(storage("E", (-50, 50), (-50, 0), (50, 0), hours=range(3)), 0, 30)
    assert awarded(clear(pinned_at(6000, 7000, 9000), [battery]), "E") == [-30, 0, 30]


def test_other_points_keep_the_markets_prices():
    case = replace(two_towns(50), points={"W": {"W": 1}, "W2": {"W": 1}, "E": {"E": 1}})
    offers = [order(at, "SELL", "VARIABLE", (30, 35), at=at) for at in ("W", "W2")]
    result = clear(pinned(case, W=[99], ELSEWHERE=[1]), offers)
    assert result.prices == {"W": (99,), "W2": (20,), "E": (50,)}
    assert (awarded(result, "W"), awarded(result, "W2")) == ([30], [0])
    assert result.bus_prices == {"W": (20,), "E": (50,)}


def test_a_path_takes_the_pin_at_either_end_or_both():
    case = pinned(two_towns(50, 50, 50, 50), W=[41, 39, None, 9000], E=[None, None, 29, 9010])
    result = clear(case, [path("P", "W", "E", 40, 10, hours=range(4))])
    assert awarded(result, "P") == [40, 0, 40, 40]
    assert list(result.path_prices.values()) == [9, 11, 9, 10]


@pytest.mark.parametrize("fixed", [False, True])
def test_a_service_is_bought_at_its_pin_whatever_is_required(fixed):
    case = pinned(buying(priced_at(30, 30, 30, 30), "Up", 20), {"Up": [6.99, 7, 8000, None]})
    result = clear(case, [service_offer("A", block(50, fixed, Up=7), hours=range(4))])
    assert sold(result, "A", "Up") == [0, 50, 50, 0 if fixed else 20]
    assert result.service_prices["Up"] == (Decimal("6.99"), 7, 8000, 1000 if fixed else 7)
    assert result.shortages["Up"] == (0, 0, 0, 20 if fixed else 0)


@pytest.mark.parametrize(
    "case",
    [
        pinned(paying(priced_at(99, 99), Up=10), P=[27, 29]),
        pinned(paying(priced_at(27, 29), Up=99), {"Up": [10, 10]}),
        pinned(paying(priced_at(99, 99), Up=99), {"Up": [10, 10]}, P=[27, 29]),
        pinned(paying(priced_at(99, 99), Up=99), {"Up": [9010, 9010]}, P=[9027, 9029]),
    ],
    ids=["energy", "service", "both", "beyond the cap"],
)
def test_a_service_is_weighed_against_the_energy_given_up(case):
    offers = [
        unit("U", (20, 100), (100, 20), hours=(0, 1)),
        service_offer("S", block(30, Up=2), hours=(0, 1), resource="U"),
    ]
    result = clear(case, offers)
    assert (awarded(result, "U"), sold(result, "S", "Up")) == ([70, 100], [30, 0])


@pytest.mark.exhaustive
def test_300_units_each_earn_the_most_that_a_pinned_25_hour_day_allows():
    chance = random.Random(0)
    pins = [chance.randint(10, 70) for _ in range(25)]
    case = pinned_at(*pins)
    units = [replace(offer, plant=None) for offer in random_units(0, case, 300, most_points=1)]
    result = clear(case, units)
    for offer in units:
        [(_, cost)], startup, minimum = astuple(offer.hours[0])[:3]
        best_off, best_on, earned = 0, -startup, 0
        for hour, pin in enumerate(pins):
            at_minimum = offer.min_mw * (pin - minimum)
            at_best = at_minimum + (offer.max_mw - offer.min_mw) * max(0, pin - cost)
            best_off, best_on = max(best_off, best_on), max(best_off - startup, best_on) + at_best
            if mw := result.awards[offer.id, hour]:
                earned += at_minimum + (mw - offer.min_mw) * (pin - cost)
            earned -= startup * ((offer.id, hour) in result.starts)
        assert earned == max(best_off, best_on)


def test_pins_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="the pin of P has 2 values for 1 hours"):
        clear(pinned(priced_at(30), P=[1, 2]), [])
