"""Three-part offers, in markets small enough to clear by hand."""

import pytest

from sandbox.clearing.day_ahead import clear
from tests.clearing.markets import awarded, one_bus, priced_at, unit


@pytest.mark.parametrize(("startup", "expected"), [(1999, [100, 100]), (2001, [0, 0])])
def test_a_unit_runs_only_if_it_earns_its_start(startup, expected):
    offer = unit("U", (20, 100), (100, 20), startup=startup, minimum=20, hours=(0, 1))
    result = clear(priced_at(30, 30), [offer])
    assert awarded(result, "U") == expected
    assert result.starts == ({("U", 0)} if any(expected) else set())


@pytest.mark.parametrize(("startup", "expected"), [(245, [50]), (255, [0])])
def test_what_a_slope_earns_counts_towards_the_start(startup, expected):
    offer = unit("U", (0, 100), (0, 20), (100, 40), startup=startup)
    assert awarded(clear(priced_at(30), [offer]), "U") == expected


@pytest.mark.parametrize(
    ("startup", "expected", "starts"), [(300, [100, 20, 100], [0]), (100, [100, 0, 100], [0, 2])]
)
def test_a_unit_rides_through_a_dip_if_that_is_cheaper_than_a_start(startup, expected, starts):
    offer = unit("U", (20, 100), (100, 20), startup=startup, minimum=20, hours=range(3))
    result = clear(priced_at(50, 10, 50), [offer])
    assert awarded(result, "U") == expected
    assert result.starts == {("U", hour) for hour in starts}


def test_a_unit_is_off_in_hours_that_it_does_not_offer():
    offer = unit("U", (20, 100), (100, 20), startup=10, hours=(0, 2))
    assert clear(priced_at(50, 50, 50), [offer]).starts == {("U", 0), ("U", 2)}


def test_a_unit_cannot_run_below_its_minimum():
    offer = unit("U", (80, 100), (100, 20), minimum=20, hours=(0, 1))
    result = clear(one_bus([30, 90], (500, 50)), [offer])
    assert (awarded(result, "U"), result.prices["P"]) == ([0, 90], (50, 20))


@pytest.mark.parametrize(
    ("offer", "expected"),
    [
        (unit("U", (20, 100), minimum=25, hours=(0, 1)), [0, 20]),
        (unit("U", (20, 100), (60, 25), hours=(0, 1)), [0, 60]),
        (unit("U", (20, 100), (5, 25), hours=(0, 1)), [0, 20]),
        (unit("U", (20, 100), (0, 25), (400, 29), hours=(0, 1)), [0, 100]),
        (unit("U", (0, 100), (100, 25), hours=(0, 1)), [0, 100]),
        (unit("U", (20, "1e30"), ("1e30", 999999), startup="1e30", hours=(0, 1)), [0, 0]),
    ],
    ids=["no curve", "no costs", "curve below minimum", "curve cut", "no minimum", "absurd"],
)
def test_parts_of_the_offer_may_be_missing_or_out_of_range(offer, expected):
    result = clear(priced_at(20, 30), [offer])
    assert awarded(result, "U") == expected
    assert result.starts == ({("U", 1)} if any(expected) else set())


def test_one_configuration_of_a_plant_runs_at_a_time():
    offers = [
        unit("1x1", (50, 200), (200, 20), hours=(0, 1), plant="CC"),
        unit("2x1", (100, 400), (400, 26), hours=(0, 1), plant="CC"),
    ]
    result = clear(priced_at(30, 60), offers)
    assert (awarded(result, "1x1"), awarded(result, "2x1")) == ([200, 0], [0, 400])
