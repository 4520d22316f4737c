"""Load, its forecast and the weather behind both."""

from itertools import pairwise
from statistics import correlation, fmean

import pytest

from tests.system.asking import MIDNIGHT, NOON, at, get, load_forecast, points, refused, rows

WEATHER_ZONES = [
    *("Coast", "East", "FarWest", "North"),
    *("NorthCentral", "SouthCentral", "Southern", "West"),
]
NEXT_MIDNIGHT = at("00:00", "2026-03-04")


def actual_load(world, start=MIDNIGHT, end=NEXT_MIDNIGHT, noun="SystemLoad"):
    return points(get(world, noun, StartTime=start, EndTime=end))


def temperatures(world, day=MIDNIGHT, zone="NorthCentral"):
    infos = rows(get(world, "WeatherInfos", OperatingDate=day, Option=zone))
    return [float(info["temperature"]) for info in infos]


def test_the_zones_of_a_forecast_add_up_to_the_system(make_world):
    world = make_world(now=NOON)
    [(name, system)] = load_forecast(world).items()
    assert (name, len(system), min(system)) == ("System", 168, MIDNIGHT)
    by_weather, by_load = load_forecast(world, "WEATHER"), load_forecast(world, "LOAD")
    assert list(by_weather) == WEATHER_ZONES
    assert list(by_load) == ["North", "South", "West", "Houston"]
    assert by_load["Houston"] == by_weather["Coast"]
    for zones in (by_weather, by_load):
        assert min(min(zone.values()) for zone in zones.values()) > 0
        totals = {hour: sum(zone[hour] for zone in zones.values()) for hour in system}
        assert totals == pytest.approx(system, abs=0.5)
    assert "must be one of WEATHER, LOAD, SYSTEM" in refused(world, "LoadForecasts", Zone="Coast")


def test_the_textbook_case_has_1000_mw_in_every_hour(make_world):
    world = make_world(now=NOON, fixture="pjm5")
    assert {*load_forecast(world)["System"].values(), *actual_load(world).values()} == {1000}


def test_the_load_strays_from_its_forecast_a_little_and_smoothly(make_world):
    world = make_world(now=MIDNIGHT)
    forecast = list(load_forecast(world)["System"].values())[:24]
    world.advance(to=NEXT_MIDNIGHT)
    actual = list(actual_load(world).values())
    errors = [abs(fmean(actual[12 * h : 12 * h + 12]) / mw - 1) for h, mw in enumerate(forecast)]
    assert 0.005 < max(errors) < 0.04
    assert max(abs(after / before - 1) for before, after in pairwise(actual)) < 0.015
    assert actual_load(world, noun="TotalLoad") == actual_load(world)


def test_a_range_narrows_the_load_and_ends_at_the_present(make_world):
    world = make_world(now=at("12:07"))
    day = actual_load(world)
    assert (len(day), max(day)) == (146, at("12:05"))
    some = actual_load(world, at("10:02"), at("10:15"))
    assert some == {time: day[time] for time in (at("10:00"), at("10:05"), at("10:10"))}
    assert actual_load(world, NOON, NOON) == {NOON: day[NOON]}


def test_a_new_seed_changes_the_load_to_come_and_not_the_past(make_world):
    changed, same = make_world(now=NOON), make_world(now=NOON)
    changed.change(seed=7)
    for world in (changed, same):
        world.advance(to=NEXT_MIDNIGHT)
    one, other = actual_load(changed), actual_load(same)
    assert [time for time in one if one[time] == other[time]] == [t for t in one if t <= NOON]


@pytest.mark.parametrize(("day", "sign"), [("2026-07-15", 1), ("2026-01-14", -1)])
def test_heat_in_summer_and_cold_in_winter_raise_the_load(make_world, day, sign):
    worlds = [make_world(now=at("01:00", day), seed=seed) for seed in range(5)]
    heat = [temperatures(world, at("12:00", day))[16] for world in worlds]
    load = [[*load_forecast(world, "WEATHER")["NorthCentral"].values()][16] for world in worlds]
    assert sign * correlation(heat, load) > 0.95
    assert all(85 < degrees < 110 if sign > 0 else 45 < degrees < 70 for degrees in heat)


def test_measurements_replace_the_weather_forecast_as_hours_end(make_world):
    world = make_world(now=MIDNIGHT)
    forecast = temperatures(world)
    world.advance(to=at("12:59"))
    later = temperatures(world)
    assert later[12:] == forecast[12:]
    assert later[:12] != forecast[:12]
    assert later == pytest.approx(forecast, abs=2.6)


def test_weather_comes_for_all_zones_or_for_one(make_world):
    world = make_world(now=NOON)
    everywhere = rows(get(world, "WeatherInfos", OperatingDate=NOON))
    assert [info["area"] for info in everywhere[::24]] == WEATHER_ZONES
    assert rows(get(world, "WeatherInfos", OperatingDate=NOON, Option="East")) == everywhere[24:48]
    assert "one of Coast, East" in refused(world, "WeatherInfos", OperatingDate=NOON, Option="Waco")


def test_a_qse_sees_its_own_load_ratio_share_alone(world):
    world.put_registry({"participants": [{"name": "QBRAVO", "load_ratio_share": 0.0125}]})
    for qse, share in (("QALPHA", 0.25), ("QBRAVO", 0.0125)):
        [own] = get(world, "LoadRatioShares", qse, OperatingDate=MIDNIGHT)
        assert list(points(own).values()) == [share] * 24


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2026-03-08T00:00:00-06:00", "2026-03-09T00:00:00-05:00", 23),
        ("2026-11-01T00:00:00-05:00", "2026-11-02T00:00:00-06:00", 25),
    ],
)
def test_days_when_the_clocks_change(make_world, start, end, hours):
    world = make_world(now=start)
    forecast = list(load_forecast(world)["System"])
    assert (len(forecast), forecast.index(end)) == (168, hours)
    world.advance(to=end)
    [share] = get(world, "LoadRatioShares", OperatingDate=start)
    assert list(points(share)) == forecast[:hours]
    assert len(temperatures(world, start)) == hours
    assert list(actual_load(world, start, end))[::12] == forecast[:hours]
    ratings = rows(get(world, "DynamicRatings", StartTime=start, EndTime=end))
    assert len({rating["createTime"] for rating in ratings}) == hours * 4
    [wind] = get(world, "STWPF", EndTime=start)
    assert [value.get("timeStamp") for value in wind[2:]] == forecast
