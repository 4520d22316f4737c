"""Each physical scenario shows in day-ahead and real-time prices, whatever the date and seed."""

from datetime import date, timedelta

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.ercot.calendar import trading_day
from tests.clearing.markets import order
from tests.support.qse import DAY
from tests.system.asking import MIDNIGHT, at, get, load_forecast, rows
from tests.system.systems import inputs

HUBS = ("HB_NORTH", "HB_HOUSTON", "HB_SOUTH", "HB_WEST")
EVENING = range(17, 20)


def is_scarce(prices, cap):
    at_cap = all(prices[hub][hour] == cap for hub in HUBS for hour in EVENING)
    return at_cap and prices["HB_NORTH"][3] < 200


def is_negative_in_the_west(prices, cap):
    return max(prices["HB_WEST"]) < 0 < min(prices["HB_HOUSTON"])


def is_congested(prices, cap):
    return all(h - w > 20 for h, w in zip(prices["HB_HOUSTON"], prices["HB_WEST"], strict=True))


SHOWS = {
    "scarcity": is_scarce,
    "negative_west": is_negative_in_the_west,
    "congestion": is_congested,
}


@pytest.mark.parametrize(
    ("scenario", "edition", "real_time_cap"),
    [("scarcity", "nodal", 5000), *((scenario, "rtcb", 2000) for scenario in SHOWS)],
)
def test_a_scenario_shows_in_the_published_prices(make_world, scenario, edition, real_time_cap):
    world = make_world(scenario=scenario, edition=edition)
    world.advance(to=at("00:00", "2026-03-04"))
    prices = world.prices(DAY)
    assert SHOWS[scenario](prices["dam"], 5000)
    assert SHOWS[scenario]({hub: prices["rt"][hub][1::4] for hub in HUBS}, real_time_cap)


@pytest.mark.parametrize("scenario", SHOWS)
def test_and_in_every_season_with_any_seed(scenario):
    for seed in range(6):
        day = trading_day(date(2026, 1, 10) + timedelta(61 * seed))
        given = inputs(seed=seed, scenario=scenario)
        assert SHOWS[scenario](clear(given.day_ahead_case(day), []).prices, 5000), day.iso
        assert SHOWS[scenario](clear(given.real_time_case(day.hour_starts), []).prices, 2000)


def test_an_ordinary_day_shows_none_of_them():
    prices = clear(inputs().day_ahead_case(trading_day(DAY)), []).prices
    assert [name for name, shows in SHOWS.items() if shows(prices, 5000)] == []


def test_the_forecasts_warn_of_scarcity(make_world):
    ordinary, scarce = make_world(now=MIDNIGHT), make_world(now=MIDNIGHT, scenario="scarcity")
    evening = at("18:00")
    assert (
        load_forecast(scarce)["System"][evening] > 1.05 * load_forecast(ordinary)["System"][evening]
    )
    usual, cold = (
        rows(get(w, "WeatherInfos", OperatingDate=evening))[18] for w in (ordinary, scarce)
    )
    assert float(cold["temperature"]) < float(usual["temperature"]) - 3


def test_an_insufficiency_lasts_four_hours_and_ends_when_the_market_reopens():
    given, day = inputs(scenario="insufficiency"), trading_day(DAY)
    first = clear(given.day_ahead_case(day), [])
    # A fifth of the plan's 2,600 MW is offered.
    assert first.shortages["RRS"] == (0,) * 16 + (2080,) * 4 + (0,) * 4
    assert first.service_prices["RRS"][16:20] == (5000,) * 4
    assert not any(first.shortages["ECRS"])
    assert not any(clear(given.day_ahead_case(day, reopened=True), []).shortages["RRS"])


def test_scarcity_outlasts_all_that_the_participants_own():
    given, day = inputs(scenario="scarcity"), trading_day("2026-04-05")
    offers = [
        order(each.name, "SELL", "VARIABLE", (each.max_mw, 0), at=each.point, hours=range(24))
        for each in given.registry.resources.values()
        if not each.kind.is_load
    ]
    result = clear(given.day_ahead_case(day), offers)
    # Not every hub: an offer behind a full line lowers the price there.
    assert result.prices["HB_NORTH"][17:20] == (5000,) * 3
    assert all(sum(mw[hour] for mw in result.backstop_mw.values()) > 0 for hour in EVENING)
