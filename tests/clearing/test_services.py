"""Ancillary services, in markets small enough to clear by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import ServiceKey, ServiceResource
from tests.clearing.building import block, buying, in_hour, on_line, paying, service_offer, sold
from tests.clearing.markets import awarded, one_bus, priced_at, storage, unit


def test_the_last_block_needed_sets_the_price_and_zeros_are_reported():
    offer = service_offer("A", block(50, Up=9), block(30, Up=4), block(10, Up=15, Other=1))
    result = clear(buying(priced_at(30), "Up", 60), [offer])
    assert {key: str(mw) for key, mw in result.service_awards.items()} == {
        ServiceKey("A", 0, 0, "Up"): "30.0",
        ServiceKey("A", 0, 1, "Up"): "30.0",
        ServiceKey("A", 0, 2, "Up"): "0.0",
        ServiceKey("A", 0, 2, "Other"): "0.0",
    }
    assert result.service_prices == {"Up": (9,)}


def test_a_shortage_is_reported_at_its_price():
    case = buying(priced_at(30, 30, 30, 30), "Up", [0, 40, 50, 80], (20, 3), shortage=900)
    offer = service_offer("A", block(30, Up=7), block(99, Up=901), hours=range(4))
    result = clear(case, [offer])
    assert sold(result, "A", "Up") == [0, 20, 30, 30]
    assert result.service_prices["Up"] == (0, 7, 7, 900)
    assert result.shortages["Up"] == (0, 0, 0, 30)
    assert result.background_services["Up"] == (0, 20, 20, 20)


def test_an_offer_at_the_shortage_price_is_bought_before_going_short():
    result = clear(buying(priced_at(30), "Up", 50), [service_offer("A", block(80, Up=1000))])
    assert (sold(result, "A", "Up"), result.shortages["Up"]) == ([50], (0,))


def test_services_share_a_block_by_what_each_earns():
    case = buying(paying(priced_at(30), Spin=10), "Up", 15, (100, 20))
    result = clear(case, [service_offer("A", block(40, Up=5, Spin=2))])
    assert (sold(result, "A", "Up"), sold(result, "A", "Spin")) == ([15], [25])
    # One more MW of Up costs $5, and the $8 that it earned as Spin.
    assert result.service_prices == {"Up": (13,), "Spin": (10,)}


@pytest.mark.parametrize(("required", "expected"), [(49, 0), (50, 50), (70, 50)])
def test_a_fixed_block_is_taken_whole_or_not_at_all(required, expected):
    case = buying(priced_at(30), "Up", required, (100, 20))
    result = clear(case, [service_offer("A", block(50, fixed=True, Up=5))])
    assert sold(result, "A", "Up") == [expected]


def test_the_best_fixed_blocks_are_not_the_cheapest_first():
    blocks = [block(mw, fixed=True, Up=price) for mw, price in ((70, 1), (50, 2), (49, 3))]
    result = clear(buying(priced_at(30), "Up", 100, (100, 20)), [service_offer("A", *blocks)])
    assert list(result.service_awards.values()) == [0, 50, 49]


def test_fixed_blocks_that_do_not_both_fit_leave_the_rest_to_a_divisible_one():
    blocks = block(30, fixed=True, Up=1), block(30, fixed=True, Up=2), block(30, Up=8)
    offers = [ServiceResource("L", {0: Decimal(50)}), service_offer("A", *blocks, resource="L")]
    result = clear(paying(priced_at(30), Up=10), offers)
    assert list(result.service_awards.values()) == [30, 0, 20]


def test_a_fixed_block_goes_to_one_service():
    case = buying(buying(priced_at(30), "Up", 60, (100, 20)), "Spin", 60, (100, 18))
    result = clear(case, [service_offer("A", block(50, fixed=True, Up=5, Spin=1))])
    assert (sold(result, "A", "Up"), sold(result, "A", "Spin")) == ([0], [50])


@pytest.mark.parametrize(("fixed", "expected"), [(False, [30, 30]), (True, [0, 0])])
def test_a_multi_hour_block_is_held_to_its_weakest_hour(fixed, expected):
    case = buying(priced_at(30, 30), "Up", [30, 90], (100, 20))
    offer = service_offer("A", block(50, fixed, Up=5), hours=(0, 1), multi_hour=True)
    assert sold(clear(case, [offer]), "A", "Up") == expected


def test_equal_prices_share_pro_rata_as_far_as_each_resource_has_room():
    case = buying(priced_at(30, 30), "Up", 100, (100, 5))
    offers = [
        service_offer("A", block(100, Up=5), hours=(0, 1)),
        service_offer("B", block(200, Up=5), hours=(0, 1), resource="L"),
        ServiceResource("L", {0: Decimal(200), 1: Decimal(10)}),
    ]
    result = clear(case, offers)
    assert (sold(result, "A", "Up"), sold(result, "B", "Up")) == ([25, 45], [50, 10])


def test_twins_that_give_up_energy_for_a_service_share_both():
    offers = [on_line(unit(name, (0, 100), (100, 20))) for name in "AB"]
    offers += [service_offer(f"{name}s", block(100, Up=2), resource=name) for name in "AB"]
    result = clear(buying(priced_at(30), "Up", 60), offers)
    assert awarded(result, "A") == awarded(result, "B") == [70]
    assert sold(result, "As", "Up") == sold(result, "Bs", "Up") == [30]
    assert result.service_prices["Up"] == (12,)


def test_the_backgrounds_price_includes_the_energy_profit_given_up():
    case = one_bus([50, 150], (100, 20), (100, 35))
    result = clear(buying(case, "Up", 30, (50, 2, "G20")), [])
    assert result.service_prices["Up"] == (2, 17)
    assert result.dispatch == {"G20": (50, 70), "G35": (0, 80)}


def test_the_background_must_produce_what_it_offers_to_back_down():
    case = one_bus([50, 150], (100, 20), (100, 35))
    result = clear(buying(case, "Down", 30, (50, 2, "G35")), [])
    assert result.service_prices["Down"] == (17, 2)
    assert result.dispatch["G35"] == (30, 50)


def test_a_unit_sells_its_headroom_for_whichever_earns_more():
    offers = [
        unit("U", (20, 100), (100, 20), hours=(0, 1)),
        service_offer("S", block(30, Up=2), hours=(0, 1), resource="U"),
    ]
    result = clear(paying(priced_at(27, 29), Up=10), offers)
    assert (awarded(result, "U"), sold(result, "S", "Up")) == ([70, 100], [30, 0])


def test_a_slope_stops_where_energy_earns_as_much_as_the_service():
    offers = [
        unit("U", (0, 100), (0, 20), (100, 40)),
        service_offer("S", block(100, Up=2), resource="U"),
    ]
    result = clear(paying(priced_at(38), Up=8), offers)
    # The curve is at $38 less the $6 that Up earns.
    assert (awarded(result, "U"), sold(result, "S", "Up")) == ([60], [40])


def test_a_unit_runs_above_its_minimum_to_sell_a_downward_service():
    offers = [
        on_line(unit("U", (20, 100), (100, 33))),
        service_offer("S", block(30, Down=1), resource="U"),
    ]
    result = clear(paying(priced_at(30), Down=5), offers)
    assert (awarded(result, "U"), sold(result, "S", "Down")) == ([50], [30])


@pytest.mark.parametrize(("startup", "energy", "service"), [(195, 20, 10), (205, 0, 0)])
def test_an_online_service_must_pay_for_the_whole_start(startup, energy, service):
    offers = [
        unit("U", (20, 500), (500, 35), startup=startup),
        service_offer("S", block(10, Up=0), resource="U"),
    ]
    # It earns 10 MW x $30, and loses 20 MW x $5.
    result = clear(paying(priced_at(30), Up=30), offers)
    assert (awarded(result, "U"), sold(result, "S", "Up")) == ([energy], [service])


def test_a_unit_with_no_minimum_starts_for_a_service_alone():
    offers = [unit("U", (0, 50), (50, 99)), service_offer("S", block(10, Up=0), resource="U")]
    result = clear(paying(priced_at(30), Up=30), offers)
    assert (awarded(result, "U"), result.starts) == ([0], {("U", 0)})


def test_an_offline_service_needs_the_unit_off_and_fits_in_its_maximum():
    offers = [
        in_hour(unit("U", (20, 100), (100, 20), hours=(0, 1, 2)), 2, must_run=True),
        service_offer("S", block(150, Spare=1), hours=range(4), resource="U", offline=True),
        service_offer("T", block(10, Spare=0), hours=[3], resource="U"),
    ]
    result = clear(paying(priced_at(24, 26, 10, 50), Spare=6), offers)
    assert (awarded(result, "U"), sold(result, "S", "Spare")) == ([0, 100, 20], [100, 0, 0, 100])
    assert sold(result, "T", "Spare") == [0]


def test_an_offline_service_needs_the_whole_plant_off():
    offers = [
        unit("1x1", (50, 100), (100, 90), hours=(0, 1), plant="CC"),
        unit("2x1", (50, 200), (200, 20), hours=(0, 1), plant="CC"),
        service_offer("S", block(100, Spare=1), hours=(0, 1), resource="1x1", offline=True),
    ]
    result = clear(paying(priced_at(22, 23), Spare=6), offers)
    assert (awarded(result, "2x1"), sold(result, "S", "Spare")) == ([0, 200], [100, 0])


def test_a_resource_without_energy_fits_all_its_services_in_its_room():
    offers = [
        ServiceResource("L", {0: Decimal(40)}),
        service_offer("S", block(30, Up=1), hours=(0, 1), resource="L"),
        service_offer("T", block(30, Down=1), resource="L"),
        service_offer("X", block(30, Up=1), resource="unknown"),
    ]
    result = clear(paying(priced_at(30, 30), Up=9, Down=5), offers)
    assert (sold(result, "S", "Up"), sold(result, "T", "Down")) == ([30, 0], [10])
    assert sold(result, "X", "Up") == [0]


def test_a_load_can_only_offer_to_drop_what_it_buys():
    offers = [
        storage("L", (-50, 0), (-50, 28), hours=(0, 1)),
        service_offer("S", block(30, Up=1), hours=(0, 1), resource="L"),
    ]
    result = clear(paying(priced_at(30, 40), Up=6), offers)
    assert (awarded(result, "L"), sold(result, "S", "Up")) == ([-30, 0], [30, 0])


def test_a_battery_charges_discharges_and_sells_regulation():
    offers = [
        storage("E", (-50, 50), (-50, 20), (0, 20), (0, 40), (50, 40), hours=range(4)),
        service_offer("S", block(80, RegUp=2), hours=range(5), resource="E"),
    ]
    result = clear(paying(priced_at(10, 30, 45, 60, 60), RegUp=10), offers)
    # Reg-Up earns $8. Charging adds headroom, and only $60 makes discharging the better use.
    assert awarded(result, "E") == [-50, 0, 0, 50]
    assert sold(result, "S", "RegUp") == [80, 50, 50, 0, 50]


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(
    ("mw", "price", "share"),
    [("1e400", "-1e400", 60), ("1e30", "1e30", 0), ("1e-400", 1, 0), (-5, 1, 0)],
)
def test_absurd_offers_clear(fixed, mw, price, share):
    case = buying(priced_at(30), "Up", 60, (100, 20))
    result = clear(case, [service_offer("A", block(mw, fixed, Up=price))])
    assert sold(result, "A", "Up") == [0 if fixed else share]


def test_a_requirement_or_an_offer_outside_the_day_is_refused():
    case = buying(priced_at(30), "Up", 60)
    with pytest.raises(ValueError, match="hour 1 is not in a day of 1 hours"):
        clear(case, [service_offer("A", block(1, Up=1), hours=[1])])
    with pytest.raises(ValueError, match="requirement of Up has 1 values for 2 hours"):
        clear(replace(case, hours=case.hours * 2), [])
