"""The system's figures are the ones that the markets' nouns show."""

import pytest

from sandbox.testing import bids
from tests.support.qse import DAY, Qse
from tests.system.asking import MIDNIGHT, NOON, at, fields_of, get, points, rows, site_forecasts


def trip(world, **what):
    world.call("POST", "/events", json={"kind": "forced_outage", **what})


def test_the_share_of_the_plan_is_the_obligation(make_world):
    world = make_world(now=at("05:00", "2026-03-02"))
    world.put_registry({"participants": [{"name": "QALPHA", "load_ratio_share": 0.125}]})
    world.advance(by="PT1H")
    [share] = get(world, "LoadRatioShares", OperatingDate=MIDNIGHT)
    owed = get(world, "ASObligationsAdvisory", MarketType="DAM", TradingDate=DAY, ASType="RRS")
    assert points(owed[0]) == {MIDNIGHT: 3200 * points(share)[MIDNIGHT]} == {MIDNIGHT: 400}


def test_a_qse_that_registered_after_the_close_has_no_share(make_world):
    world = make_world(now=NOON)
    world.put_registry({"participants": [{"name": "QLATE"}]})
    [share] = get(world, "LoadRatioShares", "QLATE", OperatingDate=NOON)
    assert set(points(share).values()) == {0}


def test_dispatch_holds_a_line_to_its_dynamic_rating(make_world):
    world = make_world(now=at("00:04"), scenario="congestion")
    span = {"StartTime": MIDNIGHT, "EndTime": at("00:04")}
    normal = {
        line.findtext("{*}equipment"): float(line.findtext("{*}rating/{*}ratingValue"))
        for line in get(world, "DynamicRatings", **span)
    }
    binding = rows(get(world, "SCEDViolatedConstraints", **span))
    limits = {each["name"]: float(each["limit"]) for each in binding}
    assert len(limits) >= 2
    assert limits == pytest.approx({name: normal[name] for name in limits}, abs=0.06)


def test_a_wind_farm_is_dispatched_near_its_forecast(world):
    Qse(world).submit(bids.cop(DAY, resource="ALPHA_WIND1", lsl=0, hsl=200))
    world.advance(to=at("00:30"))
    forecast = site_forecasts(get(world, "STWPF", EndTime=MIDNIGHT))["ALPHA_WIND1"][MIDNIGHT]
    ahead = rows(get(world, "RTDIndicativeBasePoints", StartTime=at("00:25"), EndTime=at("00:30")))
    assert float(ahead[0]["BasePoint"]) == pytest.approx(forecast, rel=0.2)
    assert forecast < 160


def test_an_outage_reaches_the_next_forecast_and_the_reserves(make_world):
    world = make_world(now=at("00:05"))
    trip(world, resource="ALPHA_WIND1", hsl=5, until=at("03:00"))
    trip(world, resource="BRAVO_CC1")
    world.advance(to=at("00:10"))
    before, after = (
        site_forecasts(get(world, "STWPF", EndTime=end))["ALPHA_WIND1"]
        for end in (MIDNIGHT, at("00:10"))
    )
    changed = {time: mw for time, mw in after.items() if mw != before.get(time, mw)}
    assert changed == {at("01:00"): 5, at("02:00"): 5}
    assert fields_of(get(world, "SystemParameters"))["hslTOut"] == "400.0"


@pytest.mark.parametrize("noun", ["LoadRatioShares", "STWPF"])
def test_a_transmission_provider_has_no_share_and_no_sites(world, noun):
    reply = Qse(world, "TDELTA").send(
        "get", noun, OperatingDate=MIDNIGHT, EndTime=at("00:00", "2026-03-02")
    )
    assert reply.errors[0].startswith("ERROR: NOT AUTHORIZED")
