"""Resources' limits by hour and across hours, in markets small enough to clear by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest

from sandbox.clearing.day_ahead import clear
from tests.clearing.building import block, holding, in_hour, on_line, paying, service_offer, sold
from tests.clearing.markets import awarded, one_bus, priced_at, storage, unit


def at_twenty(hours, **terms):
    """A unit of 20 to 100 MW whose energy costs $20."""
    return replace(unit("U", (20, 100), (100, 20), hours=range(hours)), **terms)


def battery(hours, initial, most, **terms):
    """50 MW each way, indifferent at $30."""
    offer = storage("E", (-50, 50), (-50, 30), (50, 30), hours=range(hours))
    return holding(offer, initial, most, **terms)


def test_limits_go_by_the_hour():
    offer = in_hour(in_hour(at_twenty(3), 1, max_mw=60), 2, max_mw=5)
    store = storage("E", (-50, 50), (-50, 30), (50, 30), hours=range(3))
    store = replace(store, limits={1: (Decimal(-5), Decimal(10))})
    result = clear(priced_at(50, 50, 50), [offer, store])
    assert (awarded(result, "U"), awarded(result, "E")) == ([100, 60, 5], [50, 10, 50])


def test_a_unit_that_must_run_does_so_at_a_loss():
    offer = in_hour(at_twenty(3), 1, must_run=True)
    offer = in_hour(offer, 2, must_run=True, min_mw=70, max_mw=70)
    result = clear(priced_at(5, 5, 5), [offer])
    assert awarded(result, "U") == [0, 20, 70]
    assert (result.starts, result.running) == ({("U", 1)}, {("U", 1), ("U", 2)})


def test_a_start_that_is_forced_later_is_free_earlier():
    offer = in_hour(unit("U", (20, 100), (100, 20), startup=9999, hours=range(3)), 1, must_run=True)
    assert awarded(clear(priced_at(21, 5, 21), [offer]), "U") == [100, 20, 100]


def test_a_configuration_that_must_run_keeps_the_others_off():
    offers = [on_line(at_twenty(1, plant="CC")), unit("V", (20, 500), (500, 1), plant="CC")]
    assert clear(priced_at(30), offers).running == {("U", 0)}


@pytest.mark.parametrize(("initially_on", "expected"), [(True, [100, 0]), (False, [0, 0])])
def test_a_unit_that_is_already_on_needs_no_start(initially_on, expected):
    offer = unit("U", (20, 100), (100, 20), startup=9999, hours=(0, 1))
    result = clear(priced_at(30, 5), [replace(offer, initially_on=initially_on)])
    assert (awarded(result, "U"), result.starts) == (expected, set())


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ((5, 30, 15, 15, 15), [0, 100, 20, 20, 0]),
        ((5, 21, 15, 15, 15), [0, 0, 0, 0, 0]),
        ((5, 5, 5, 5, 21), [0, 0, 0, 0, 100]),
    ],
)
def test_a_start_commits_a_unit_for_its_minimum_time(prices, expected):
    assert awarded(clear(priced_at(*prices), [at_twenty(5, min_up_hours=3)]), "U") == expected


@pytest.mark.parametrize(
    ("prices", "terms", "expected"),
    [
        ((30, 15, 30, 30), {}, [100, 20, 100, 100]),
        ((30, 15, 15, 30), {}, [100, 0, 0, 100]),
        ((15, 30, 30, 30), {}, [0, 100, 100, 100]),
        ((15, 30, 30, 30), {"initially_on": True}, [20, 100, 100, 100]),
    ],
)
def test_a_stop_keeps_a_unit_off_for_its_minimum_time(prices, terms, expected):
    offer = at_twenty(4, min_down_hours=2, **terms)
    assert awarded(clear(priced_at(*prices), [offer]), "U") == expected


def test_minimum_times_yield_to_must_run_but_follow_from_it():
    offer = at_twenty(5, min_up_hours=4, min_down_hours=4)
    offer = in_hour(in_hour(offer, 0, must_run=True), 2, must_run=True)
    assert awarded(clear(priced_at(5, 5, 5, 5, 21), [offer]), "U") == [20, 0, 20, 0, 0]


def test_a_unit_ramps_from_its_initial_output_and_ahead_of_a_fall():
    ramps = {"ramp_up_mw": Decimal(30), "ramp_down_mw": Decimal(50)}
    offer = on_line(at_twenty(4, initially_on=True, initial_mw=Decimal(25), **ramps))
    assert awarded(clear(priced_at(30, 30, 30, 0), [offer]), "U") == [55, 85, 70, 20]


def test_starts_and_stops_are_not_ramps():
    offer = at_twenty(3, ramp_up_mw=Decimal(1), ramp_down_mw=Decimal(1))
    assert awarded(clear(priced_at(0, 30, 0), [offer]), "U") == [0, 100, 0]


def test_an_hours_limits_win_over_the_ramp():
    offer = at_twenty(2, initially_on=True, initial_mw=Decimal(100), ramp_down_mw=Decimal(10))
    offer = on_line(in_hour(offer, 1, max_mw=30))
    assert awarded(clear(priced_at(30, 30), [offer]), "U") == [90, 30]


def test_a_slow_unit_makes_a_peak_dear_and_the_hour_before_cheap():
    offer = on_line(at_twenty(2, ramp_up_mw=Decimal(10)))
    result = clear(one_bus([40, 90], (500, 50)), [offer])
    # One more MW in hour 0 costs $20, and lets the unit save $30 in hour 1.
    assert (awarded(result, "U"), result.prices["P"]) == ([40, 50], (-10, 50))


def test_a_store_buys_in_the_cheapest_hours_and_sells_in_the_dearest():
    result = clear(priced_at(12, 10, 50, 60), [battery(4, 20, 100, min_mwh=10)])
    assert awarded(result, "E") == [-30, -50, 40, 50]
    assert result.stored_mwh == {"E": (50, 100, 60, 10)}


def test_charging_loses_energy_and_a_full_store_buys_no_more():
    result = clear(priced_at(-100, -10, 60), [battery(3, 0, 20, efficiency=0.5)])
    assert awarded(result, "E") == [-40, 0, 20]
    assert result.stored_mwh["E"] == (20, 20, 0)


def test_an_upward_service_needs_charge_behind_it():
    offers = [
        holding(storage("E", (-50, 50)), 30, 100, min_mwh=10, sustain_hours=2),
        service_offer("S", block(50, Up=1), resource="E"),
    ]
    assert sold(clear(paying(priced_at(30), Up=9), offers), "S", "Up") == [10]


def test_a_full_store_clears_with_a_fixed_block_that_needs_it_to_charge():
    offers = [
        battery(1, 20, 20, efficiency=0.5),
        service_offer("S", block(55, fixed=True, Up=1), resource="E"),
    ]
    result = clear(paying(priced_at(31), Up=9), offers)
    assert awarded(result, "E")[0] + sold(result, "S", "Up")[0] <= 50
    assert result.stored_mwh["E"][0] <= 20


def test_short_periods_move_less_energy_and_earn_less_towards_a_start():
    case = replace(priced_at(55, 45), period_hours=0.25)
    # Each unit earns 100 MW x $30 on average for half an hour.
    units = [unit(f"U{n}", (20, 100), (100, 20), startup=n, hours=(0, 1)) for n in (1490, 1510)]
    result = clear(case, [*units, battery(2, 20, 100)])
    assert result.starts == {("U1490", 0)}
    assert (awarded(result, "E"), result.stored_mwh["E"]) == ([50, 30], (7.5, 0))


def test_a_reliability_run_starts_the_cheapest_unit_that_covers_the_load():
    units = [
        unit("SMALL", (10, 40), (40, 0), startup=100, minimum=30, hours=(0, 1)),
        unit("RIGHT", (10, 80), (80, 0), startup=500, minimum=30, hours=(0, 1)),
        unit("LARGE", (10, 400), (400, 0), startup=900, minimum=30, hours=(0, 1)),
    ]
    result = clear(one_bus([90, 160], (100, 0)), units)
    assert (result.running, result.backstop_mw["B"]) == ({("RIGHT", 1)}, (0, 0))
    assert result.gap <= 1
