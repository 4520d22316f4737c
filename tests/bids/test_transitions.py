"""Each row of the state machine, and what the QSE is told of it."""

import pytest

from sandbox.testing.bids import bid_set, moment
from tests.bids.builders import (
    OFFER_ID,
    Inbox,
    headings,
    history,
    limit_credit,
    offer,
    operating_plan,
    remarks,
    statuses,
    trade,
    trade_id,
    unknown,
)
from tests.support.qse import DAY, Qse, rules_broken

EARLY = "2026-03-02T06:00:00-06:00"
TRADE = trade("CapacityTrade", (9, 10, 5))
SIDE, OTHER_SIDE = (trade_id("CapacityTrade", name) for name in ("QALPHA", "QBRAVO"))

ACTS = {
    "start early": lambda qse: qse.world.reset(EARLY),
    "delay": lambda qse: qse.world.change(validation_delay="PT5M"),
    "no credit": lambda qse: limit_credit(qse.world, 1),
    "offer": lambda qse: qse.submit(offer()),
    "offer above the cap": lambda qse: qse.submit(offer(price=6000)),
    "trade": lambda qse: qse.submit(TRADE),
    "they match": lambda qse: Qse(qse.world, "QBRAVO").submit(TRADE),
    "they change": lambda qse: Qse(qse.world, "QBRAVO").submit(trade("CapacityTrade", (9, 10, 6))),
    "they cancel": lambda qse: Qse(qse.world, "QBRAVO").cancel(OTHER_SIDE),
    "cancel": lambda qse: qse.cancel(qse.world.bids(participant="QALPHA")[0]["mrid"]),
    "a day passes": lambda qse: qse.world.advance(by="P1D"),
    "phase 2": lambda qse: qse.world.advance(until="phase_2"),
}


@pytest.mark.parametrize(
    ("story", "path"),
    [
        ("offer above the cap", "ERRORS"),
        ("start early, offer above the cap", "ERRORS"),
        ("start early, offer", "PENDING"),
        ("offer", "ACCEPTED"),
        ("no credit, offer", "REJECTED"),
        ("trade", "UNCONFIRMED"),
        ("start early, trade, phase 2", "UNCONFIRMED"),
        ("they match, trade", "ACCEPTED"),
        ("start early, offer, phase 2", "PENDING ACCEPTED"),
        ("start early, no credit, offer, phase 2", "PENDING REJECTED"),
        ("trade, they match", "UNCONFIRMED ACCEPTED"),
        ("trade, a day passes", "UNCONFIRMED REJECTED"),
        ("they match, trade, they cancel", "ACCEPTED UNCONFIRMED"),
        ("they match, trade, they change", "ACCEPTED UNCONFIRMED"),
        ("delay, offer, cancel, a day passes", "CANCELED"),
        ("start early, offer, cancel, phase 2", "PENDING CANCELED"),
        ("offer, cancel", "ACCEPTED CANCELED"),
        ("trade, cancel, a day passes", "UNCONFIRMED CANCELED"),
        ("they match, trade, cancel", "ACCEPTED CANCELED"),
    ],
)
def test_a_story_leads_along_its_path(world, qse, story, path):
    for act in story.split(", "):
        ACTS[act](qse)
    [row] = world.bids(participant="QALPHA")
    assert history(row) == ["SUBMITTED", *path.split()]
    assert all(step["at"] and step["reason"] for step in row["history"])

    # A cancel is answered at once; every other change is pushed, phase 2's failure by its own noun.
    notices = Inbox(world).take()
    pushed = [bid.status for notice in notices if notice.noun == "BidSet" for bid in notice.bids]
    assert ("canceled P2ValidationSet" in headings(notices)) == ("no credit" in story)
    assert pushed == path.replace("CANCELED", "").replace("PENDING REJECTED", "PENDING").split()

    last = path.split()[-1]
    shown = [status for mrid, status in statuses(qse.get(row["mrid"])) if mrid == row["mrid"]]
    assert shown == ([] if last in ("ERRORS", "REJECTED", "CANCELED") else [last])


def test_the_reply_keeps_the_order_and_a_syntax_error_stores_nothing(world, qse):
    reply = qse.submit(
        offer(bid_id="ZZ"),
        offer(bid_id="B1", price="dear", external_id="mine"),
        offer(bid_id="B2").replace("<sp>HB_NORTH</sp>", ""),
        offer(bid_id="AA"),
    )
    first, last = (f"QALPHA.20260303.EOO.HB_NORTH.{name}" for name in ("ZZ", "AA"))
    assert (reply.code, reply.errors) == ("ERROR", ["Bid syntax errors"])
    assert statuses(reply) == [
        (first, "SUBMITTED"),
        (None, "ERRORS"),
        (None, "ERRORS"),
        (last, "SUBMITTED"),
    ]
    assert (reply.bids[1].external_id, reply.bids[1].errors) == ("mine", ["Bad schema"])
    assert [row["mrid"] for row in world.bids()] == [first, last]


def test_one_notification_gives_the_outcome_of_a_whole_set(world, qse):
    good, bad = offer(external_id="good"), offer(bid_id="B2", price=6000, external_id="bad")
    qse.send("create", "BidSet", bid_set(DAY, good, bad), message_id="request-7")
    [notice] = Inbox(world).take()
    assert (notice.code, headings([notice])) == ("OK", ["changed BidSet"])
    assert b"MessageID>request-7<" in notice.envelope
    accepted, failed = notice.bids
    assert (accepted.external_id, failed.external_id) == ("good", "bad")
    assert remarks(accepted) == [
        ("INFORMATIVE", "Successfully processed the ERCOT Energy-Only Offer.")
    ]
    assert failed.errors[0] == "Validation of the Energy Only Offer Or Bid failed."


def test_a_mixed_set_is_fatal(world, qse):
    assert (qse.submit(offer(), TRADE).code, world.bids()) == ("FATAL", [])


def test_a_bid_for_a_later_date_is_pending_until_its_own_phase_two(world, qse):
    qse.submit(offer(day="2026-03-05"), day="2026-03-05")
    world.advance(to="2026-03-04T06:59:59-06:00")
    assert world.bids()[0]["status"] == "PENDING"
    world.advance(by="PT1S")
    assert world.bids()[0]["status"] == "ACCEPTED"


def test_a_cop_is_never_cancelled(world, qse):
    [receipt] = qse.submit(operating_plan()).bids
    reply = qse.cancel(receipt.mrid)
    assert (reply.code, rules_broken(world, reply)) == ("ERROR", ["cancel.never"])
    assert statuses(qse.get(receipt.mrid)) == [(receipt.mrid, "ACCEPTED")]


@pytest.mark.parametrize(("time", "status"), [("09:59:59", "CANCELED"), ("10:00:00", "ACCEPTED")])
def test_a_day_ahead_offer_can_be_cancelled_until_ten(world, qse, time, status):
    qse.submit(offer())
    world.advance(to=time)
    assert qse.cancel(OFFER_ID).code == ("OK" if status == "CANCELED" else "ERROR")
    assert world.bids()[0]["status"] == status


def test_one_closed_hour_refuses_its_id_and_the_other_ids_proceed(world, qse):
    for side in (qse, Qse(world, "QBRAVO")):
        side.submit(trade("CapacityTrade", (0, 24, 5)))
    world.advance(to=moment(DAY, 3))  # Hour ending 5 begins in 60 minutes.
    reply = qse.cancel(f"{SIDE}.05-08", f"{SIDE}.06")
    assert statuses(reply) == [(f"{SIDE}.05-08", "ERRORS"), (f"{SIDE}.06", "CANCELED")]
    [finding] = world.findings(reply)
    assert (reply.code, finding["rule"]) == ("ERROR", "window.closed")
    assert "06-08" in finding["hint"]
    assert world.bids()[0]["hours"] == {"ACCEPTED": "01-05, 07-24", "CANCELED": "06"}


@pytest.mark.parametrize("story", ["offer above the cap", "no credit, offer", "offer, cancel"])
def test_a_bid_that_has_ended_cannot_be_cancelled(world, qse, story):
    for act in story.split(", "):
        ACTS[act](qse)
    before = world.bids()
    assert (qse.cancel(OFFER_ID).errors, world.bids()) == (unknown(OFFER_ID), before)
