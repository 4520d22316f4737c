"""Each fault on a notification: what the listener sees, and what was stored."""

import time

import pytest
import xmlsec

from sandbox.ercot.pushed import PUSHED_NOUNS
from sandbox.testing import Listener
from tests.faults.callers import an_offer, struck
from tests.support.oracle import assert_official
from tests.support.qse import Qse
from tests.support.signing import verify_reply

LONG = 300


def submit(qse, *bid_ids):
    for bid_id in bid_ids:
        qse.submit(an_offer(bid_id))


def posts(messages):
    """The ids of the bids that were heard of, as one list for each Notify."""
    by_post = []
    for message in (each for each in messages if each.noun == "BidSet"):
        if not by_post or by_post[-1][0] is not message.envelope:
            by_post.append((message.envelope, []))
        by_post[-1][1].append(message.bids[0].mrid.rpartition(".")[2])
    return [bid_ids for _, bid_ids in by_post]


def stored(world):
    return [(row["state"], row["attempts"]) for row in world.notifications(noun="BidSet")]


def verify(world, message):
    return verify_reply(message.envelope, world.credentials("QALPHA")["signing_certificate"])


def test_batch_puts_two_messages_in_one_signed_notify(world, qse, listener):
    world.add_fault("batch", notification="BidSet", seconds=LONG)
    submit(qse, "B1", "B2", "B3")
    heard = listener.take(3)
    assert posts(heard) == [["B1", "B2"], ["B3"]]
    verify(world, heard[0])
    assert_official(heard[0].envelope)
    world.settle()
    assert stored(world) == [("delivered", 1)] * 3
    assert (struck(world), world.faults()[0]["left"]) == (["fault.batch"] * 2, 0)


def test_reorder_sends_a_group_backwards(world, qse, listener):
    world.add_fault("reorder", notification="BidSet", size=3, skip=1, seconds=LONG)
    submit(qse, "B1", "B2", "B3", "B4", "B5")
    world.settle()
    assert posts(listener.take()) == [["B1"], ["B4"], ["B3"], ["B2"], ["B5"]]
    assert stored(world) == [("delivered", 1)] * 5
    assert struck(world) == ["fault.reorder"] * 3


@pytest.mark.parametrize(
    ("effect", "expected"), [("batch", [["B1", "B2"]]), ("reorder", [["B2"], ["B1"]])]
)
def test_the_barrier_sends_a_group_that_is_not_full(world, qse, listener, effect, expected):
    world.add_fault(effect, notification="*", size=5, seconds=LONG)
    submit(qse, "B1", "B2")
    world.advance(by="PT1M")
    assert posts(listener.take()) == expected
    submit(qse, "B3")
    assert posts(listener.take(1)) == [["B3"]]


def test_a_lone_message_goes_out_and_does_not_spend_the_fault(world, qse, listener):
    world.add_fault("batch", notification="BidSet", seconds=LONG)
    submit(qse, "B1")
    world.settle()
    assert (posts(listener.take()), world.faults()[0]["left"]) == ([["B1"]], 1)
    submit(qse, "B2", "B3")
    world.settle()
    assert posts(listener.take()) == [["B2", "B3"]]


def test_a_lone_message_goes_out_with_no_barrier_too(world, qse, listener):
    world.add_fault("reorder", notification="BidSet", seconds=0.1)
    submit(qse, "B1")
    assert posts(listener.take(1)) == [["B1"]]


def test_two_events_can_share_a_notify(world, listener):
    world.add_fault("batch", notification="Alert", seconds=LONG)
    for _ in range(2):
        world.raise_event("notice", code="CM-MKTOPEN-NOTF", values={"day": "2026-03-10"})
    first, second = listener.take(2, daily=True)
    assert first.envelope is second.envelope


@pytest.mark.parametrize(
    ("effect", "refused", "accepted"),
    [("batch", [["B1", "B2"]], [["B1", "B2"]]), ("reorder", [["B2"]], [["B2"], ["B1"]])],
)
def test_a_refused_group_is_retried_as_it_was(world, qse, listener, effect, refused, accepted):
    world.change(delivery_backoff="PT1M")
    world.add_fault(effect, notification="BidSet", seconds=LONG)
    listener.reply_code = "ERROR"
    submit(qse, "B1", "B2")
    world.settle()
    world.settle()
    assert posts(listener.take()) == refused
    listener.reply_code = "OK"
    world.call("POST", "/notifications/retry")
    assert posts(listener.take()) == accepted
    assert [state for state, _ in stored(world)] == ["delivered"] * 2


def test_duplicate_sends_the_same_message_twice(world, qse, listener):
    world.add_fault("duplicate", notification="BidSet")
    submit(qse, "B1", "B2")
    world.settle()
    heard = listener.take()
    assert posts(heard) == [["B1"], ["B1"], ["B2"]]
    assert heard[0].envelope == heard[1].envelope
    assert stored(world) == [("delivered", 2), ("delivered", 1)]
    assert struck(world) == ["fault.duplicate"]


def test_a_lost_notification_is_never_sent_but_the_bid_stands(world, qse, listener):
    world.add_fault("lose", notification="BidSet")
    submit(qse, "B1", "B2")
    world.settle()
    assert posts(listener.take()) == [["B2"]]
    assert stored(world) == [("lost", 0), ("delivered", 1)]
    assert [bid["status"] for bid in world.bids()] == ["ACCEPTED"] * 2
    [line] = world.exchanges(id=world.notifications(noun="BidSet")[0]["id"])
    assert (line["port"], line["participant"], line["noun"]) == ("listener", "QALPHA", "BidSet")
    assert [each["rule"] for each in line["findings"]] == ["fault.lose"]


def test_the_barrier_waits_out_a_delay_and_the_order_is_kept(world, qse, listener):
    world.add_fault("delay", notification="BidSet", seconds=0.4)
    began = time.monotonic()
    submit(qse, "B1", "B2")
    world.settle()
    assert time.monotonic() - began >= 0.4
    assert posts(listener.take()) == [["B1"], ["B2"]]
    assert (stored(world), struck(world)) == ([("delivered", 1)] * 2, ["fault.delay"])


@pytest.mark.parametrize(
    ("method", "path"), [("DELETE", "/faults"), ("POST", "/notifications/retry")]
)
def test_a_long_delay_can_be_ended(world, qse, listener, method, path):
    world.add_fault("delay", notification="BidSet", seconds=LONG)
    submit(qse, "B1")
    assert (stored(world), listener.take()) == ([("waiting", 0)], [])
    world.call(method, path)
    assert posts(listener.take(1)) == [["B1"]]


def test_a_snapshot_holds_nothing_back(make_world, world, qse, listener):
    world.add_fault("batch", notification="BidSet", size=3, seconds=LONG)
    submit(qse, "B1", "B2")
    make_world(now=None, snapshot=world.snapshot())
    assert posts(listener.take(2)) == [["B1", "B2"]]


def test_a_bad_signature_is_mended_when_the_listener_refuses_it(world, qse, listener):
    world.change(delivery_backoff="PT1M")
    world.add_fault("bad_signature", notification="BidSet")
    listener.reply_code = "ERROR"
    submit(qse, "B1")
    world.settle()
    listener.reply_code = "OK"
    world.call("POST", "/notifications/retry")
    broken, sound = listener.take()
    assert_official(broken.envelope)
    with pytest.raises(xmlsec.VerificationError):
        verify(world, broken)
    verify(world, sound)
    assert (stored(world), struck(world)) == ([("delivered", 2)], ["fault.bad_signature"])


def test_noun_and_participant_must_match(world, qse, listener):
    world.add_fault("lose", notification="AwardedEnergyOnlyOffer", times=None, participant="QBRAVO")
    with Listener() as bravos:
        world.set_listeners("QBRAVO", bravos.url)
        world.pin_prices("2026-03-03", dam={"HB_NORTH": 30})
        submit(qse, "B1")
        submit(Qse(world, "QBRAVO"), "B1")
        world.advance(until="dam_results")
        alpha, bravo = ({each.noun for each in ear.take(daily=True)} for ear in (listener, bravos))
    assert alpha ^ bravo == {"AwardedEnergyOnlyOffer"}
    assert "BidSet" in bravo
    assert alpha <= PUSHED_NOUNS
