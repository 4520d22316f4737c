"""Credit and ownership."""

import pytest

from sandbox.testing.bids import energy_bid, three_part_offer
from tests.bids.builders import (
    OFFER_ID,
    Inbox,
    headings,
    limit_credit,
    linked_obligation,
    obligation,
    offer,
    service_only_offer,
    statuses,
    trade,
)
from tests.support.qse import DAY, Qse, rules_broken

EARLY = "2026-03-02T06:00:00-06:00"
UNIT = three_part_offer(DAY, [(20, 1), (100, 2)])

# Worked out from the formula in docs/bids.md.
EXPOSURES = {
    "bid": (energy_bid(DAY, [(10, "30.01")], hours=(0, 3)), "900.30"),
    "bid curve": (energy_bid(DAY, [(0, 200), (100, 0)], hours=(0, 1)), "20000.00"),
    "offer": (offer(50, (0, 2), price=900), "1000.00"),
    "service offer": (service_only_offer((5, 1), (7, 2)), "2880.00"),
    "obligation": (obligation(5, 3), "360.00"),
    "linked obligation": (linked_obligation(5, price=3), "360.00"),
    "linked obligation with no price": (linked_obligation(1), "48000.00"),
}


def outcome(qse, *bids, day=DAY):
    return [row["status"] for row in qse.outcome(*bids, day=day)]


def failures(qse, product="EnergyOnlyOffer", day=DAY):
    return qse.send("get", "P2ValidationSet", TradingDate=day, Option=product)


@pytest.mark.parametrize("name", EXPOSURES)
def test_a_bid_fits_a_limit_of_its_exposure_and_not_a_cent_less(world, qse, name):
    bid, dollars = EXPOSURES[name]
    limit_credit(world, round(float(dollars) - 0.01, 2))
    reply = qse.submit(bid)
    assert [(f["rule"], f["value"]) for f in world.findings(reply)] == [("credit.limit", dollars)]
    limit_credit(world, float(dollars))
    qse.submit(bid)
    assert [row["status"] for row in world.bids()] == ["REJECTED", "ACCEPTED"]


def test_what_has_no_exposure_needs_no_credit(world, qse):
    limit_credit(world, 0)
    for bid in (UNIT, energy_bid(DAY, [(10, -5)]), obligation(5, -3)):
        assert outcome(qse, bid) == ["ACCEPTED"]
    assert outcome(qse, trade("EnergyTrade", (0, 24, 500))) == ["UNCONFIRMED"]


def test_exposure_adds_up_over_products_but_not_over_days_or_qses(world, qse):
    limit_credit(world, 12_000)
    assert outcome(Qse(world, "QBRAVO"), offer(500)) == ["ACCEPTED"]
    assert outcome(qse, offer(50)) == ["ACCEPTED"]
    assert outcome(qse, energy_bid(DAY, [(1, 1)])) == ["REJECTED"]
    qse.submit(offer(50, day="2026-03-04"), day="2026-03-04")
    world.advance(until="phase_2")
    assert world.bids()[-1]["status"] == "ACCEPTED"


def test_an_overwrite_or_a_cancel_frees_its_hours(world, qse):
    limit_credit(world, 12_000)
    other = offer(50, (0, 1), bid_id="OTHER")
    assert outcome(qse, offer(50), offer(50), other) == ["ACCEPTED", "ACCEPTED", "REJECTED"]
    assert outcome(qse, offer(25, (0, 2)), other) == ["ACCEPTED", "ACCEPTED"]
    assert outcome(qse, offer(51, (2, 3))) == ["REJECTED"]
    qse.cancel(f"{OFFER_ID}.24")
    assert outcome(qse, offer(100, (2, 3))) == ["ACCEPTED"]


def test_a_qse_over_a_lowered_limit_may_still_reduce_its_bids(world, qse):
    qse.submit(offer(50))
    limit_credit(world, 10)
    assert outcome(qse, offer(40), offer(41)) == ["ACCEPTED", "REJECTED"]


def test_at_seven_the_bids_are_taken_in_order_of_receipt(world, qse, listener):
    world.reset(EARLY)
    limit_credit(world, 13_000)
    reply = qse.submit(
        offer(50), offer(50, bid_id="BIG", external_id="x"), offer(4, bid_id="SMALL")
    )
    first, big, small = (bid.mrid for bid in reply.bids)
    assert failures(qse).bids == []

    world.advance(until="phase_2")
    pending, accepted, failed, _ = listener.take()
    assert {bid.status for bid in pending.bids} == {"PENDING"}
    assert statuses(accepted) == [(first, "ACCEPTED"), (small, "ACCEPTED")]
    assert headings([failed]) == ["canceled P2ValidationSet"]
    assert failed.bids == failures(qse).bids
    [entry] = failed.bids
    assert (entry.mrid, entry.status, entry.external_id) == (big, "CANCELED", None)
    assert entry.errors[0] == "Validation of the Energy Only Offer Or Bid failed."
    assert "$24000.00" in entry.errors[1]
    assert rules_broken(world, reply) == ["credit.limit"]

    world.advance(until="dam_results")
    assert {award["mrid"] for award in world.awards()} == {first, small}


def test_a_bid_validated_at_seven_queues_behind_the_pending_ones(world, qse):
    world.reset(EARLY)
    limit_credit(world, 12_000)
    world.change(validation_delay="PT30M")
    for name in ("FIRST", "SECOND"):
        qse.submit(offer(50, bid_id=name))
        world.advance(by="PT30M")
    assert [row["status"] for row in world.bids()] == ["ACCEPTED", "REJECTED"]


def test_at_seven_only_the_hours_still_in_force_count(world, qse):
    world.reset(EARLY)
    limit_credit(world, 1_000)
    qse.submit(offer(900), offer(50))
    qse.cancel(f"{OFFER_ID}.03-24")
    world.advance(until="phase_2")
    assert [row["hours"] for row in world.bids()] == [
        {},
        {"ACCEPTED": "01-02", "CANCELED": "03-24"},
    ]
    assert failures(qse).bids == []


def test_a_pending_overwrite_that_fails_at_seven_leaves_nothing(world, qse):
    world.reset(EARLY)
    limit_credit(world, 12_000)
    qse.submit(offer(50), offer(900))
    world.advance(until="phase_2")
    assert qse.get(OFFER_ID).bids == []


def test_a_resource_that_changed_hands_fails_at_seven(world, qse):
    world.reset(EARLY)
    reply = qse.submit(UNIT)
    world.put_registry({"resources": [{"name": "ALPHA_CT1", "participant": "QBRAVO"}]})
    world.advance(until="phase_2")
    assert (world.bids()[0]["status"], rules_broken(world, reply)) == (
        "REJECTED",
        ["resource.owner"],
    )
    [entry] = failures(qse, "ThreePartOffer").bids
    assert entry.errors[0] == "Validation of the Energy Three Part Offer failed."


def test_the_query_is_by_qse_product_and_date_and_leaves_out_phase_one(world, qse):
    limit_credit(world, 1)
    qse.submit(offer(), offer(bid_id="DEAR", price=6000))
    assert headings(Inbox(world).take()) == [
        "changed BidSet",
        "canceled P2ValidationSet",
        "created Alert",
    ]
    assert statuses(failures(qse)) == [(OFFER_ID, "CANCELED")]
    assert failures(qse, "EnergyBid").bids == failures(qse, day="2026-03-04").bids == []
    assert failures(Qse(world, "QBRAVO")).bids == []


@pytest.mark.parametrize(
    "fields",
    [
        {"TradingDate": DAY},
        {"Option": "EnergyBid"},
        {"TradingDate": DAY, "Option": "EB"},
        {"TradingDate": DAY, "Option": "IncDecOffer"},
    ],
)
def test_the_query_needs_a_date_and_a_product_of_its_edition(qse, fields):
    [error] = qse.send("get", "P2ValidationSet", **fields).errors
    assert error.startswith("ERROR: INVALID REQUEST: ")
    assert ("Request/Option" if "TradingDate" in fields else "Request/TradingDate") in error


@pytest.mark.parametrize("digits", [40, 1_000_005])
def test_an_absurd_quantity_fails_in_a_few_words_and_spoils_no_other_bid(world, qse, digits):
    limit_credit(world, 12_000)
    absurd, ordinary = qse.outcome(offer("9" * digits, bid_id="HUGE"), offer(50))
    assert (list(absurd["hours"].values()), ordinary["status"]) == (["01-24"], "ACCEPTED")
    assert 0 < len(" ".join(absurd["errors"])) < 1_000
