import time
from datetime import UTC, datetime, timedelta

import pytest

from sandbox.testing import messages
from sandbox.testing.bids import energy_only_offer
from tests.control.refusals import refusal
from tests.support.qse import DAY, NOW, Qse

OFFER = energy_only_offer(DAY, [(10, 5)])


def test_a_new_world_is_described_with_its_settings_and_urls(server, make_world):
    described = make_world("described", seed=3, validation_delay="PT5M").describe()
    expected = {
        "name": "described",
        "now": NOW,
        "speed": 0,
        "seed": 3,
        "fixture": "default",
        "edition": "auto",
        "validation_delay": "PT5M",
        "auto_register": False,
        "lenient": False,
        "signatures": "documented",
        "compress": "auto",
        "routine_notices": False,
        "scenario": None,
        "delivery_attempts": 10,
        "delivery_backoff": "PT1S",
        "delivery_timeout": "PT2S",
        "ttl": None,
        "ercot_url": f"{server.url}/w/described/NodalAPI/EWS/",
        "secure_ercot_url": f"{server.secure_url}/w/described/NodalAPI/EWS/",
        "caiso_url": f"{server.url}/w/described/soa",
        "secure_caiso_url": f"{server.secure_url}/w/described/soa",
    }
    assert {name: described[name] for name in expected} == expected
    assert described in server.client.call("GET", "/control/worlds").json()


def test_with_no_now_a_world_runs_on_real_time(make_world):
    described = make_world(now=None).describe()
    assert described["speed"] == 1
    assert abs(datetime.fromisoformat(described["now"]) - datetime.now(UTC)) < timedelta(minutes=1)


def test_a_time_of_day_is_central(make_world):
    assert make_world(now="08:00").describe()["now"][10:] in ("T08:00:00-06:00", "T08:00:00-05:00")


def test_a_description_makes_a_like_world(server, make_world):
    described = make_world(seed=9, ttl="PT1H").describe()
    twin = make_world(**{**described, "name": "twin"}).describe()
    assert (twin["seed"], twin["ttl"], twin["now"]) == (9, "PT1H", NOW)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"sped": 1}, "sped is unknown; did you mean speed?"),
        ({"speed": -1}, "speed: Input should be greater than or equal to 0"),
        ({"speed": "NaN"}, "speed"),
        ({"speed": True}, "speed"),
        ({"seed": 2**63}, "seed"),
        ({"now": "noon"}, "'noon' is not a time"),
        ({"now": "0001-01-01T00:00:00Z"}, "0001"),
        ({"now": 5}, "now"),
        ({"edition": "zonal"}, "'auto', 'nodal' or 'rtcb'"),
        ({"validation_delay": "5 minutes"}, "write a duration such as PT1H30M"),
        ({"validation_delay": "-PT1S"}, "validation_delay"),
        ({"fixture": "fixtures/pjm5.toml"}, "it must be one of default, pjm5"),
        ({"scenario": "drought"}, "scenario: Input should be 'scarcity'"),
        ({"name": "a/b"}, "a world's name is"),
        ({"name": ""}, "a world's name is"),
    ],
)
def test_bad_settings_make_no_world(server, settings, cause):
    status, text = refusal(server.client.create_world, **{"name": "never", **settings})
    assert (status, cause in text) == (400, True), text
    assert refusal(server.client.world, "never") == (404, "there is no world named never")


@pytest.mark.parametrize(
    "body", [b"{", b"[]", b"\xff", b'{"name": "\\ud800"}', b"[" * 100_000, b'{"speed": NaN}']
)
def test_a_body_that_is_no_json_object_is_refused(server, body):
    assert refusal(server.client.call, "POST", "/control/worlds", content=body)[0] == 400


def test_a_name_is_taken_once(server, world):
    assert refusal(server.client.create_world, world.name)[0] == 409


def test_a_change_is_all_or_nothing(world):
    before = world.describe()
    assert refusal(world.change, lenient=True, fixture="nowhere")[0] == 400
    assert "clock/advance" in refusal(world.change, now=NOW)[1]
    assert "name cannot be changed" in refusal(world.change, name="other")[1]
    assert world.describe() == before
    assert world.change(lenient=True) == {**before, "lenient": True}


def test_changing_the_fixture_changes_the_registry(world):
    world.change(fixture="pjm5")
    assert "BUS_A" in [point["name"] for point in world.registry()["points"]]


def test_reset_clears_the_market_and_keeps_the_set_up(world, qse, listener):
    world.change(seed=4)
    registry = world.put_registry({"participants": [{"name": "QNEW"}]})
    qse.submit(OFFER)
    world.advance(until="dam_results")
    first_awards = [(award["mw"], award["price"]) for award in world.awards()]
    listener.take()

    assert world.reset(NOW)["now"] == NOW
    assert world.bids() == world.awards() == world.exchanges() == world.notifications() == []
    assert refusal(world.prices, DAY)[0] == 409
    assert (world.registry(), world.describe()["seed"]) == (registry, 4)

    qse.submit(OFFER)
    world.advance(until="dam_results")
    assert [notice.noun for notice in listener.take()] == ["BidSet", "AwardedEnergyOnlyOffer"]
    assert [(award["mw"], award["price"]) for award in world.awards()] == first_awards


def test_a_deleted_world_is_gone_and_its_name_starts_empty(make_world):
    world = make_world("reused")
    Qse(world).submit(OFFER)
    world.delete()
    assert refusal(world.describe)[0] == 404
    assert world.send(messages.request("get", "SystemStatus")).code == "FAULT"
    assert make_world("reused").bids() == []


def test_the_world_default_cannot_be_deleted(server):
    assert refusal(server.client.world().delete)[0] == 409


def test_an_idle_world_is_deleted_after_its_ttl(server, make_world):
    def names():
        return [each["name"] for each in server.client.call("GET", "/control/worlds").json()]

    brief, lasting = make_world(ttl="PT0.01S"), make_world(ttl="PT1H")
    deadline = time.monotonic() + 30
    while brief.name in names() and time.monotonic() < deadline:
        time.sleep(0.05)  # A ttl runs on real time, which no call can move.
    assert (brief.name in names(), lasting.name in names()) == (False, True)


def test_the_limits_on_worlds_and_the_journal(start_server):
    client = start_server("--max-worlds", 2, "--journal-exchanges", 3, "--journal-mb", 1).client
    qse = Qse(client.create_world(now=NOW))
    assert refusal(client.create_world) == (
        409,
        "the limit of 2 worlds is reached; delete some first",
    )

    sent = [qse.send("get", "SystemStatus").exchange for _ in range(5)]
    assert [row["id"] for row in qse.world.exchanges()] == sent[-3:]
    large = [qse.send("get", "SystemStatus", Option="x" * 600_000).exchange for _ in range(2)]
    assert [row["id"] for row in qse.world.exchanges()] == large[-1:]
