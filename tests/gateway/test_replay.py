"""A Nonce and Created are good once."""

from concurrent.futures import ThreadPoolExecutor

from lxml import etree

from sandbox.testing import bids, messages
from tests.gateway.caller import MRID, Caller, keys_of, offer, status, with_text
from tests.support.qse import DAY, NOW


def assert_replay(answer):
    answer.assert_fault("Replay detected", "replay.repeated")
    assert answer.warnings == []


def test_a_replay_does_not_bring_back_a_cancelled_bid(world, caller):
    signed = caller.sign(offer())
    caller.post(signed).assert_ok()
    caller.send(messages.request("cancel", "BidSet", ids=[MRID])).assert_ok()
    before = world.bids(), world.notifications()

    assert_replay(caller.post(signed))

    assert (world.bids(), world.notifications()) == before
    assert [row["status"] for row in world.bids()] == ["CANCELED"]


def test_a_replay_has_none_of_the_handlers_findings(world, caller):
    good, bad = (bids.energy_only_offer(DAY, [(mw, 25)]) for mw in (50, "fifty"))
    signed = caller.sign(messages.request("create", "BidSet", bids.bid_set(DAY, good, bad)))
    first = caller.post(signed)
    assert first.outcome == (200, "ERROR", "Bid syntax errors") and first.errors

    assert_replay(caller.post(signed))
    assert len(world.bids()) == 1


def test_a_replay_is_a_replay_even_if_the_handler_would_now_refuse_it(world, caller):
    world.set_listeners("QALPHA", "http://127.0.0.1:1/a", "http://127.0.0.1:1/b")
    signed = caller.sign(messages.request("change", "ActiveNotificationURL", Option="Backup"))
    caller.post(signed).assert_ok()
    world.call("DELETE", "/participants/QALPHA/listeners")
    assert_replay(caller.post(signed))


def test_a_message_that_the_handler_refused_cannot_succeed_later(world, caller):
    signed = caller.sign(messages.request("change", "ActiveNotificationURL", Option="Backup"))
    assert caller.post(signed).outcome == (200, "ERROR", "ERROR: INVALID REQUEST")
    world.set_listeners("QALPHA", "http://127.0.0.1:1/a", "http://127.0.0.1:1/b")

    assert_replay(caller.post(signed))
    assert world.call("GET", "/participants/QALPHA/listeners").json()["active"] == "primary"


def test_a_replay_is_named_beside_other_faults(caller):
    signed = caller.sign(offer())
    caller.post(signed).assert_ok()
    answer = caller.post(with_text(signed, "y1value", "26"))
    answer.assert_fault("does not match", "security.digest-mismatch", "replay.repeated")


def test_signing_again_or_spelling_the_time_otherwise_makes_nothing_new(caller):
    request = with_text(status(), "Created", NOW)
    caller.send(request).assert_ok()
    assert_replay(caller.send(with_text(request, "Created", "2026-03-02T14:00:00.000Z")))


def test_a_nonce_with_a_new_created_is_only_a_warning(caller):
    caller.send(with_text(status(), "Nonce", "1234")).assert_ok()
    again = with_text(with_text(status(), "Nonce", "1234"), "Created", NOW)
    caller.send(again).assert_ok(warnings=["replay.nonce"])


def test_nobody_else_can_use_up_a_nonce(world, make_world, caller, open_caller):
    request = status()
    open_caller.post(request).assert_ok()
    assert caller.post(with_text(caller.sign(request), "Revision", "2")).http_status == 500
    Caller(world, keys_of(world, "QBRAVO")).send(with_text(request, "Source", "QBRAVO")).assert_ok()
    Caller(make_world()).send(request).assert_ok()

    caller.send(request).assert_ok()


def test_of_copies_sent_at_once_one_is_taken(world, caller):
    root = etree.fromstring(offer())
    # So large that the handler lets go of the database while it reads the payload.
    root.find(".//{*}BidSet").text = " " * 50_000
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(caller.post, [caller.sign(etree.tostring(root))] * 4))
    assert sorted(answer.message.code for answer in answers) == ["FAULT"] * 3 + ["OK"]
    assert len(world.bids()) == 1


def test_a_reset_forgets_no_nonce(world, caller):
    signed = caller.sign(offer())
    caller.post(signed).assert_ok()
    world.reset()
    assert_replay(caller.post(signed))
