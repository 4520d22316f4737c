from datetime import date, timedelta
from decimal import Decimal

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.world.background import day_ahead_case, service_obligation, system_scale
from sandbox.world.registry import Registry, load_fixture, read_registry
from tests.clearing.markets import fixture_case, hour_starts, order

DEFAULT = load_fixture("default").registry
SAMPLE_DAY = date(2009, 8, 6)


def with_fleet(zone):
    rows = "".join(f"R{n},ct,{50 + n},{zone}\n" for n in range(300))
    data = f"name,kind,mw,zone\n{rows}".encode()
    return read_registry(data, source="fleet", media_type=None, base=DEFAULT)


def test_ercots_printed_samples_fall_on_both_sides_of_the_price():
    prices = clear(fixture_case("default", SAMPLE_DAY), []).prices["HB_BUSAVG"]
    assert 37 < sum(prices) / 24 < 39
    assert min(prices) < 33 and max(prices) > 41


def test_prices_move_congest_and_stay_ordinary_over_years_and_seeds():
    congested = 0
    for n in range(40):
        result = clear(fixture_case("default", date(2020, 1, 1) + timedelta(67 * n), seed=n), [])
        assert all(1 < price < 1000 for hourly in result.prices.values() for price in hourly)
        assert all(15 < price < 90 for price in result.prices["HB_BUSAVG"])
        assert len(set(result.prices["HB_NORTH"])) > 5
        congested += any(map(any, result.shadow_prices.values()))
    assert congested >= 38


@pytest.mark.parametrize("zone", [None, "", "West"], ids=["default", "spread", "in one zone"])
def test_a_fleet_that_offers_everything_at_the_floor_does_not_swamp_the_market(zone):
    registry = DEFAULT if zone is None else with_fleet(zone)
    day = date(2026, 4, 5)
    offers = [
        order(r.name, "SELL", "VARIABLE", (r.max_mw, -250), at=r.point, hours=range(24))
        for r in registry.resources.values()
    ]
    result = clear(day_ahead_case(registry, 0, day, hour_starts(day)), offers)
    assert min(min(hourly) for hourly in result.prices.values()) >= 1
    assert sum(result.prices["HB_BUSAVG"]) / 24 > 15
    assert sum(result.prices["HB_WEST"]) / 24 > 2


def test_the_system_grows_only_for_a_large_fleet():
    assert system_scale(DEFAULT) == 1
    assert 10 < system_scale(with_fleet("")) < system_scale(with_fleet("West"))


def test_a_case_follows_from_the_seed_and_the_day_alone():
    first = fixture_case("default", SAMPLE_DAY)
    assert fixture_case("default", SAMPLE_DAY, seed=1) != first
    assert fixture_case("default", SAMPLE_DAY + timedelta(7)) != first
    stored = Registry.from_json(DEFAULT.to_json())
    assert day_ahead_case(stored, 0, SAMPLE_DAY, hour_starts(SAMPLE_DAY)) == first


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 8), 23), (date(2026, 11, 1), 25)])
def test_days_when_the_clocks_change(day, hours):
    assert len(clear(fixture_case("default", day), []).prices["HB_NORTH"]) == hours


def test_an_obligation_is_a_share_of_the_plan():
    starts = hour_starts(SAMPLE_DAY)
    assert service_obligation(DEFAULT, "QALPHA", "Reg-Up", starts[4]) == Decimal("200.0")
    assert min(service_obligation(DEFAULT, "QALPHA", "RRS", start) for start in starts) == 650
    data = b'{"participants": [{"name": "QALPHA", "load_ratio_share": 0.01}]}'
    small = read_registry(data, source="body", media_type=None, base=DEFAULT)
    assert service_obligation(small, "QALPHA", "ECRS", starts[23]) == 16
