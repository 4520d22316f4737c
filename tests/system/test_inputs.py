"""What the markets are given: services, limits, outages and the weather."""

from datetime import date, timedelta
from decimal import Decimal
from typing import get_args
from zoneinfo import ZoneInfo

import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.ercot.calendar import HOUR, trading_day
from sandbox.ercot.outages.effects import Effect
from sandbox.world.background import System, day_ahead_case
from sandbox.world.scenarios import SCENARIOS
from sandbox.world.settings import ScenarioName
from tests.support.qse import DAY
from tests.system.asking import MIDNIGHT, get, load_forecast, site_forecasts
from tests.system.systems import inputs

TODAY = trading_day(DAY)
TEN = TODAY.hour_starts[10]


def limits(given, name, start=TEN, market="dam"):
    return given.limits(given.registry.resources[name], start, market)


def derate(name, mw):
    return Effect(name, TEN + HOUR / 2, TEN + HOUR, Decimal(mw))


def test_each_name_that_the_setting_takes_is_a_scenario():
    assert set(get_args(ScenarioName)) == set(SCENARIOS)


def test_services_leave_the_textbook_prices_alone():
    given = inputs("pjm5")
    for case in (given.day_ahead_case(TODAY), given.real_time_case([TEN])):
        result = clear(case, [])
        prices = [set(map(float, result.prices[f"BUS_{bus}"])) for bus in "ABCDE"]
        assert prices == [{16.98}, {26.38}, {30.00}, {39.94}, {10.00}]
        assert len(result.service_prices) == 5


def test_an_ordinary_day_has_ordinary_prices_that_move():
    for seed in range(6):
        day = trading_day(date(2026, 2, 1) + timedelta(61 * seed))
        given = inputs(seed=seed)
        result = clear(given.day_ahead_case(day), [])
        static = clear(day_ahead_case(given.registry, seed, day.date, day.hour_starts), [])
        assert all(1 < price < 1000 for hourly in result.prices.values() for price in hourly)
        mean, static_mean = (float(sum(r.prices["HB_BUSAVG"])) for r in (result, static))
        assert mean == pytest.approx(static_mean, rel=0.03)
        for service, hourly in result.service_prices.items():
            assert 1 < min(hourly) < max(hourly) < 30, service
            assert not any(result.shortages[service])


def test_only_rtcb_buys_services_in_real_time():
    last, first = trading_day("2025-12-04"), trading_day("2025-12-05")
    assert inputs().real_time_case([last.start]).services == ()
    assert {each.shortage_price for each in inputs().real_time_case([first.start]).services} == {
        2000
    }


@pytest.mark.parametrize(
    ("name", "mw", "expected"),
    [
        ("ALPHA_CT1", 60, (20, 60)),
        ("ALPHA_CT1", 20, (20, 20)),
        ("ALPHA_CT1", 19, (0, 0)),
        ("ALPHA_CT1", 500, (20, 100)),
        ("ALPHA_ESR1", 10, (-10, 10)),
    ],
)
def test_a_derate_narrows_the_periods_that_it_touches(name, mw, expected):
    given, whole = inputs(derates=(derate(name, mw),)), limits(inputs(), name)
    assert limits(given, name) == limits(given, name, TEN + HOUR / 2, "sced") == expected
    assert limits(given, name, TEN + HOUR) == limits(given, name, TEN, "sced") == whole


def test_outages_reach_the_background_and_the_network():
    lines = tuple(Effect(name, TEN, TEN + HOUR) for name in ("D-E", "GONE"))
    case = inputs("pjm5", derates=(derate("E1", 250),), lines_out=lines).day_ahead_case(TODAY)
    for hour, mw, out in ((9, 600, set()), (10, 250, {"D-E"}), (11, 600, set())):
        assert [step.mw for step in case.hours[hour].supply if step.generator == "E1"] == [mw]
        assert case.hours[hour].lines_out == out


def test_the_markets_use_the_published_forecasts(make_world):
    world, given = make_world(now=MIDNIGHT), inputs()
    load = [sum(hour.load_mw.values()) for hour in given.ruc_case(TODAY.hour_starts).hours]
    assert list(load_forecast(world)["System"].values())[:24] == pytest.approx(load, abs=0.06)
    wind = list(site_forecasts(get(world, "STWPF", EndTime=MIDNIGHT))["ALPHA_WIND1"].values())
    assert wind[:24] == [
        float(limits(given, "ALPHA_WIND1", at, "ruc")[1]) for at in TODAY.hour_starts
    ]
    assert limits(given, "ALPHA_WIND1", market="dam") == (0, 200)


def test_the_wind_passes_nine_tenths_of_its_forecast_about_four_times_in_five():
    given, starts = inputs(), [TODAY.start + n * HOUR for n in range(1000)]
    passed = sum(
        limits(given, "ALPHA_WIND1", start + HOUR / 2, "sced").max_mw
        >= Decimal("0.9") * limits(given, "ALPHA_WIND1", start, "ruc").max_mw
        for start in starts
    )
    assert 760 < passed < 900


def test_the_days_shapes_follow_a_time_zone():
    central = inputs().system
    pacific = System(central.registry, 0, time_zone=ZoneInfo("America/Los_Angeles"))
    later = pacific.load(pacific.weather.forecast(TEN + 2 * HOUR))
    assert later == central.load(central.weather.forecast(TEN))


def test_an_obligation_is_a_quarter_of_what_the_market_requires():
    given = inputs()
    required = {each.name: each.required_mw[10] for each in given.day_ahead_case(TODAY).services}
    assert required["RRS"] == given.service_plan("RRS", TEN) == 2800
    assert given.obligation("QALPHA", "RRS", TEN) == 700
