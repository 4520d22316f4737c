"""Wind and solar forecasts, asked for and sent."""

import pytest

from sandbox.testing.replies import Message
from tests.support.qse import Qse
from tests.system.asking import NOON, at, get, refused, site_forecasts

SITES = {"WGRPP": "WIND1", "STWPF": "WIND1", "PVGRPP": "PV1", "STPPF": "PV1"}


def forecasts(world, noun, end=NOON, by="QALPHA", **fields):
    return site_forecasts(get(world, noun, by, EndTime=end, **fields), noun)


def add_wind(world, count):
    site = {"participant": "QALPHA", "kind": "wind", "zone": "PAN", "max_mw": 10}
    world.put_registry({"resources": [{"name": f"FARM{n}", **site} for n in range(count)]})


def sent_forecasts(world):
    return [each for each in world.notifications() if each["noun"].endswith("ForecastData")]


@pytest.mark.parametrize("noun", SITES)
def test_a_qse_sees_its_own_sites_alone(make_world, noun):
    world = make_world(now=NOON)
    site = SITES[noun]
    assert list(forecasts(world, noun)) == [f"ALPHA_{site}"]
    assert list(forecasts(world, noun, by="QBRAVO")) == [f"BRAVO_{site}"]
    for name in (f"BRAVO_{site}", "NO_SUCH_SITE", "ALPHA_CT1"):
        cause = refused(world, noun, EndTime=NOON, ids=[name])
        assert cause == f"QALPHA has no {'wind' if site == 'WIND1' else 'solar'} resource '{name}'"


def test_an_id_narrows_the_sites(make_world):
    world = make_world(now=NOON)
    add_wind(world, 2)
    every = forecasts(world, "STWPF")
    assert sorted(every) == ["ALPHA_WIND1", "FARM0", "FARM1"]
    assert forecasts(world, "STWPF", ids=["FARM1"]) == {"FARM1": every["FARM1"]}


def test_the_end_time_chooses_the_hours_issue(make_world):
    world = make_world(now=NOON)
    [site] = get(world, "STWPF", EndTime=at("09:00"))
    assert site.findtext("{*}Created") == at("08:10")
    earlier = forecasts(world, "STWPF", at("09:00"))["ALPHA_WIND1"]
    latest = forecasts(world, "STWPF")["ALPHA_WIND1"]
    assert (len(earlier), min(earlier), min(latest)) == (168, at("09:00"), NOON)


def test_the_wind_varies_and_the_sun_sets(make_world):
    world = make_world(now=NOON)
    wind, sun = forecasts(world, "STWPF")["ALPHA_WIND1"], forecasts(world, "STPPF")["ALPHA_PV1"]
    assert len(set(wind.values())) > 100
    assert 0 < min(wind.values()) < max(wind.values()) <= 200
    assert sun[at("23:00")] == 0 and 60 < sun[NOON] <= 150
    for expected, noun, part in ((wind, "WGRPP", 0.9), (sun, "PVGRPP", 0.94)):
        [dependable] = forecasts(world, noun).values()
        assert dependable == pytest.approx({t: part * mw for t, mw in expected.items()}, abs=0.06)


def test_a_large_reply_arrives_compressed(make_world):
    world = make_world(now=NOON)
    assert b"Compressed>" not in Qse(world).send("get", "STWPF", EndTime=NOON).envelope
    add_wind(world, 60)
    reply = Qse(world).send("get", "STWPF", EndTime=NOON)
    assert b"Compressed>" in reply.envelope and len(reply.envelope) < 200_000
    assert len(reply.payload) == 61


def test_each_hour_the_owners_of_sites_are_sent_what_they_could_ask_for(make_world):
    world = make_world(now=at("11:09"), routine_notices=True)
    world.put_registry({"participants": [{"name": "QTRADER"}]})
    world.advance(to=at("11:10"))
    sent = {(each["participant"], each["noun"]): each for each in sent_forecasts(world)}
    assert {qse for qse, _ in sent} == {"QALPHA", "QBRAVO", "QCHARLIE"}
    for noun, site in SITES.items():
        notice = sent["QBRAVO", "WindForecastData" if site == "WIND1" else "SolarForecastData"]
        [message] = Message.all_in(notice["xml"].encode())
        [(name, hours)] = site_forecasts(message.payload, noun).items()
        assert (message.verb, name, len(hours)) == ("create", f"BRAVO_{site}", 48)
        assert hours.items() <= forecasts(world, noun, by="QBRAVO")[name].items()
    world.advance(to=at("12:10"))
    assert len(sent_forecasts(world)) == 12


def test_forecasts_are_sent_only_as_routine_notices(world):
    world.advance(by="PT2H")
    assert sent_forecasts(world) == []
