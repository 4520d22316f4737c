"""A world saved as one document, and worlds started from it."""

import json

import pytest

from sandbox.testing import ControlError, Listener, bids
from sandbox.world import snapshot
from tests.support.qse import DAY, Qse

OFFER = bids.energy_only_offer(DAY, [(0, 20), (100, 40)])


@pytest.fixture
def restore(make_world):
    return lambda saved, **settings: make_world(now=None, snapshot=saved, **settings)


def all_that_shows(world):
    return world.bids(), world.awards(), world.exchanges(), world.registry(), world.notifications()


def resealed(saved, change):
    """Edited by somebody who has also mended the checksum."""
    content = json.loads(json.dumps(saved))
    head = {key: content.pop(key) for key in ("format", "version", "checksum")}
    change(content)
    return {**head, **content, "checksum": snapshot._checksum(content)}


def test_worlds_from_a_snapshot_go_on_as_the_original_does_and_apart(world, qse, restore):
    world.put_registry({"points": [{"name": "EXTRA_RN"}]})
    world.pin_prices(DAY, dam={"HB_NORTH": 30})
    mrid = qse.submit(OFFER).bids[0].mrid
    saved = world.snapshot()
    same, changed = restore(saved), restore(saved)
    assert all_that_shows(same) == all_that_shows(world)
    assert same.snapshot() == saved

    Qse(changed).cancel(mrid)
    for each in (world, same, changed):
        each.advance(until="dam_results")
    assert {award["mw"] for award in same.awards()} == {50}
    assert (same.awards(), same.prices(DAY)) == (world.awards(), world.prices(DAY))
    assert changed.awards() == []


def test_a_cleared_day_is_kept_and_not_announced_again(world, qse, restore):
    qse.submit(OFFER)
    world.advance(to="2026-03-03T00:30")
    prices = world.prices(DAY)
    copy = restore(world.snapshot(), seed=9)
    copy.settle()
    assert (copy.prices(DAY), copy.describe()["seed"]) == (prices, 9)
    assert all_that_shows(copy) == all_that_shows(world)


def test_a_waiting_notification_is_delivered_by_the_copy(make_world, restore):
    world = make_world(delivery_backoff="PT1H")
    with Listener() as listener:
        listener.reply_code = "ERROR"
        world.set_listeners("QALPHA", listener.url)
        Qse(world).submit(OFFER)
        world.settle()
        listener.reply_code = "OK"
        copy = restore(world.snapshot())
        copy.settle()
    assert [each["delivered"] for each in world.notifications(noun="BidSet")] == [False]
    assert [each["delivered"] for each in copy.notifications(noun="BidSet")] == [True]


def test_it_holds_no_private_key_or_token(make_world):
    world = make_world(private=True)
    credentials = world.credentials("QALPHA")
    token = world.call("POST", "/token").json()["token"]
    Qse(world).send("get", "SystemStatus", message_id=credentials["private_key"])
    text = json.dumps(world.snapshot())
    assert "SystemStatus" in text
    for secret in ("PRIVATE KEY", credentials["private_key"].splitlines()[3], token):
        assert secret not in text


def test_the_journal_can_be_left_out(world, qse, restore):
    qse.submit(OFFER)
    copy = restore(world.snapshot(journal=False))
    assert (copy.exchanges(), copy.bids()) == ([], world.bids())


def test_it_survives_another_json_tool(world, restore):
    text = json.dumps(world.snapshot(), indent=2, sort_keys=True)
    assert '"speed": 0.0' in text
    copy = restore(json.loads(text.replace('"speed": 0.0', '"speed": 0')))
    assert copy.describe()["now"] == world.describe()["now"]


def set_listener(content):
    urls = {"primary_url": "ftp://listener.invalid/", "backup_url": None, "ca": None}
    content["tables"]["listeners"] = [{"participant": "QALPHA", "active": "primary", **urls}]


DAMAGE = {
    "from a newer iso-sandbox": lambda saved: {**saved, "version": snapshot.VERSION + 1},
    "version must be a whole number": lambda saved: {**saved, "version": "1"},
    "must be the JSON object": lambda saved: {"tables": saved["tables"]},
    "checksum does not match": lambda saved: {**saved, "tables": {**saved["tables"], "bids": []}},
    "'agenda' is missing": lambda s: resealed(s, lambda c: c["tables"].pop("agenda")),
    "bids.id cannot be 'x'": lambda s: resealed(s, lambda c: c["tables"]["bids"][0].update(id="x")),
    "unknown event": lambda s: resealed(s, lambda c: c["tables"]["agenda"][0].update(kind="x")),
    "refuses its rows": lambda s: resealed(
        s, lambda c: c["tables"]["bids"].extend(s["tables"]["bids"])
    ),
    "the URL is refused": lambda saved: resealed(saved, set_listener),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_damaged_or_newer_snapshot_is_refused_and_leaves_no_world(server, world, qse, cause):
    qse.submit(OFFER)
    name = f"copy-of-{world.name}"
    with pytest.raises(ControlError, match=cause) as refused:
        server.client.create_world(name, snapshot=DAMAGE[cause](world.snapshot()))
    assert refused.value.status == 400
    with pytest.raises(ControlError, match="no world named"):
        server.client.world(name)


def test_a_snapshot_brings_its_own_clock(server, world):
    with pytest.raises(ControlError, match="its own clock"):
        server.client.create_world(snapshot=world.snapshot(), now="08:00")
