"""Resubmission goes by the hour, also while a bid waits to be validated."""

import pytest

from sandbox.testing.bids import bid_set, moment, three_part_offer
from tests.bids.builders import (
    OFFER_ID,
    Inbox,
    limit_credit,
    offer,
    output_schedule,
    statuses,
    stretches,
    unknown,
)
from tests.support.qse import DAY, rules_broken


@pytest.mark.parametrize("verb", ["create", "change", "update"])
def test_a_resubmission_overwrites_its_hours_and_no_others(world, qse, verb):
    qse.submit(offer(50))
    reply = qse.send(verb, "BidSet", bid_set(DAY, offer(70, (6, 9))))
    assert statuses(reply) == [(OFFER_ID, "SUBMITTED")]
    merged = qse.get(OFFER_ID)
    assert len(merged.bids) == 1
    assert stretches(merged) == [
        ("ACCEPTED", 0, 6, 50),
        ("ACCEPTED", 6, 9, 70),
        ("ACCEPTED", 9, 24, 50),
    ]


def test_awards_follow_the_hours_in_force(world, qse):
    qse.submit(offer(50), offer(70, (6, 9)))
    qse.cancel(f"{OFFER_ID}.1", f"{OFFER_ID}.09-23")
    world.advance(until="dam_results")
    assert {row["hour_ending"]: row["mw"] for row in world.awards()} == {
        **dict.fromkeys(["02", "03", "04", "05", "06", "24"], 50),
        **dict.fromkeys(["07", "08"], 70),
    }


def test_a_set_that_repeats_an_mrid_is_taken_in_order(qse):
    qse.submit(*(offer(n + 1, (n % 3, n % 3 + 1)) for n in range(30)))
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", n, n + 1, 28 + n) for n in range(3)]


def test_the_hours_of_a_bid_are_those_of_its_curves_not_its_own_times(qse):
    qse.submit(offer(50))
    qse.submit(offer(70, (0, 2)).replace(moment(DAY, 2), moment(DAY, 24), 1))
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 0, 2, 70), ("ACCEPTED", 2, 24, 50)]


def test_a_resubmission_that_fails_leaves_the_last_valid_bid(world, qse):
    limit_credit(world, 20_000)
    rows = qse.outcome(offer(50), offer(70, price=6000), offer(900))
    assert [row["status"] for row in rows] == ["ACCEPTED", "ERRORS", "REJECTED"]
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 0, 24, 50)]


def test_a_cancel_does_not_bring_back_what_was_overwritten(qse):
    qse.submit(offer(50), offer(70, (0, 12)))
    qse.cancel(f"{OFFER_ID}.01-12")
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 12, 24, 50)]
    qse.submit(offer(30, (3, 4)))
    assert stretches(qse.get(f"{OFFER_ID}.01-12")) == [("ACCEPTED", 3, 4, 30)]


@pytest.mark.parametrize(("hours", "warnings"), [("08-12", ["cancel.splits-block"]), ("07-12", [])])
def test_cancelling_a_part_of_a_multi_hour_block_is_warned_of(world, qse, hours, warnings):
    end = "</EnergyOfferCurve>"
    qse.submit(offer(50, (6, 9)).replace(end, f"<multiHourBlock>true</multiHourBlock>{end}"))
    reply = qse.cancel(f"{OFFER_ID}.{hours}")
    assert (reply.bids[0].status, rules_broken(world, reply, "warning")) == ("CANCELED", warnings)


def test_a_part_of_an_hour_overwrites_the_whole_hour(qse):
    [receipt] = qse.submit(output_schedule((0, 2, 40))).bids
    qse.submit(output_schedule((0.25, 0.5, 60)))
    assert stretches(qse.get(receipt.mrid)) == [("ACCEPTED", 0.25, 0.5, 60), ("ACCEPTED", 1, 2, 40)]


def test_get_gives_one_element_for_each_status(world, qse):
    qse.submit(offer(50))
    world.change(validation_delay="PT5M")
    qse.submit(offer(70, (6, 9), price=6000))
    reply = qse.get(OFFER_ID)
    assert statuses(reply) == [(OFFER_ID, "ACCEPTED"), (OFFER_ID, "SUBMITTED")]
    assert stretches(reply)[-1] == ("SUBMITTED", 6, 9, 70)
    world.advance(by="PT5M")
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 0, 24, 50)]


def test_hours_can_be_cancelled_before_validation(world, qse):
    world.change(validation_delay="PT5M")
    qse.submit(offer(50, (0, 6)))
    assert qse.cancel(f"{OFFER_ID}.02", f"{OFFER_ID}.07").errors == unknown(f"{OFFER_ID}.07")
    world.advance(by="PT5M")
    assert world.bids()[0]["hours"] == {"ACCEPTED": "01, 03-06", "CANCELED": "02"}


def test_the_bid_received_last_wins_though_it_is_validated_first(world, qse):
    world.change(validation_delay="PT5M")
    qse.submit(offer(50))
    world.change(validation_delay="PT0S")
    qse.submit(offer(70, (0, 12)))
    world.advance(by="PT5M")
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 0, 12, 70), ("ACCEPTED", 12, 24, 50)]


def test_a_close_does_not_let_a_later_bid_overtake_an_earlier_one(world, qse):
    world.change(validation_delay="PT10M")
    world.advance(to="22:55")  # The schedule's first hour closes at 23:00; the offer's does not.
    qse.submit(three_part_offer(DAY, [(20, 1), (100, 2)]))
    qse.submit(output_schedule((0, 24, 40)))
    world.advance(by="PT10M")
    assert [row["status"] for row in world.bids()] == ["ACCEPTED", "ACCEPTED"]
    assert [n.bids[0].product for n in Inbox(world).take()] == ["ThreePartOffer", "OutputSchedule"]


FAR_OFF = [
    "0001-01-01T00:00:00Z",
    "1800-01-01T00:00:00Z",
    "9999-12-31T23:59:59Z",
    "12000-01-01T00:00:00Z",
    "-0044-03-15T12:00:00Z",
]
MISFITS = {
    "no length": offer(70, (3, 3)),
    "backwards": offer(70, (5, 3)),
    "the next day": offer(70, (24, 30)),
    **{f"from {time}": offer(70).replace(moment(DAY, 0), time) for time in FAR_OFF},
    **{f"to {time}": offer(70).replace(moment(DAY, 24), time) for time in FAR_OFF},
}


@pytest.mark.parametrize("name", MISFITS)
def test_a_waiting_bid_that_misses_its_day_is_listed_but_hides_nothing(world, qse, name):
    qse.submit(offer(50))
    world.change(validation_delay="PT5M")
    qse.submit(MISFITS[name])
    reply = qse.get(OFFER_ID)
    assert statuses(reply) == [(OFFER_ID, "ACCEPTED"), (OFFER_ID, "SUBMITTED")]
    assert stretches(reply) == [("ACCEPTED", 0, 24, 50)]

    assert qse.cancel(f"{OFFER_ID}.01").errors == []
    world.advance(by="PT5M")
    assert [row["status"] for row in world.bids()] == ["ACCEPTED", "ERRORS"]
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 1, 24, 50)]


@pytest.mark.parametrize("name", ["no length", "the next day", f"from {FAR_OFF[0]}"])
def test_a_waiting_bid_that_misses_its_day_can_be_cancelled(world, qse, name):
    world.change(validation_delay="PT5M")
    qse.submit(MISFITS[name])
    assert statuses(qse.cancel(OFFER_ID)) == [(OFFER_ID, "CANCELED")]
    world.advance(by="PT5M")
    assert (world.bids()[0]["status"], world.notifications()) == ("CANCELED", [])
