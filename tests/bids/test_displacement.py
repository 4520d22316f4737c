"""Bids that ERCOT cancels by itself."""

import pytest

from sandbox.testing.bids import three_part_offer
from tests.bids.builders import Inbox, headings, output_schedule, remarks, service_offer, statuses
from tests.support.qse import DAY

OFFER, SCHEDULE = (f"QALPHA.20260303.{code}.ALPHA_CT1" for code in ("TPO", "OS"))


def unit(price=2, **options):
    return three_part_offer(DAY, [(20, 1), (100, price)], **options)


def hours(world):
    return [row["hours"] for row in world.bids()]


def test_an_offer_cancels_the_output_schedule_in_its_hours(world, qse):
    qse.submit(output_schedule((0, 24, 40)), output_schedule((0, 24, 40), resource="ALPHA_CC1"))
    qse.submit(unit(hours=(6, 9)))
    assert hours(world)[:2] == [
        {"ACCEPTED": "01-06, 10-24", "CANCELED": "07-09"},
        {"ACCEPTED": "01-24"},
    ]
    _, outcome, displaced = Inbox(world).take()
    assert ("INFORMATIVE", "Successfully Cancelled the Output Schedule") in remarks(outcome.bids[0])
    assert statuses(displaced) == [(SCHEDULE, "CANCELED")]


def test_an_offer_that_fails_or_misses_the_hours_cancels_nothing(world, qse):
    qse.submit(output_schedule((0, 6, 40)))
    qse.submit(unit(6000), unit(hours=(6, 9)))
    assert hours(world)[0] == {"ACCEPTED": "01-06"}
    assert not any(b"Cancelled" in notice.envelope for notice in Inbox(world).take())


@pytest.mark.parametrize(
    ("delete", "left"),
    [(False, {"ACCEPTED": "01-24"}), (True, {"CANCELED": "01-06", "ACCEPTED": "07-24"})],
)
def test_a_schedule_cancels_the_offer_only_if_it_asks_to(world, qse, delete, left):
    qse.submit(unit())
    qse.submit(output_schedule((0, 6, 40), delete_offers=delete))
    assert hours(world) == [left, {"ACCEPTED": "01-06"}]
    world.advance(until="dam_results")
    assert len(qse.awards()) == (18 if delete else 24)


def test_asking_to_cancel_an_offer_that_is_not_there_is_a_warning(qse):
    [row] = qse.outcome(output_schedule((0, 1, 40), delete_offers=True))
    assert row["status"] == "ACCEPTED"
    assert "Energy Offer Curve for ALPHA_CT1 does not exist for cancellation." in row["warnings"]


def test_offers_above_the_real_time_cap_are_cancelled_at_half_past_two(world, qse):
    qse.submit(unit(2000, hours=(0, 12)), unit("2000.01", hours=(12, 24)))
    qse.submit(service_offer("2000.01"))
    inbox = Inbox(world)
    world.advance(to="14:29:59")
    assert [row["status"] for row in world.bids()] == ["ACCEPTED"] * 3
    inbox.take()

    world.advance(by="PT1S")
    assert hours(world) == [{"ACCEPTED": "01-12"}, {"CANCELED": "13-24"}, {"CANCELED": "01-24"}]
    _, alert, *changes = inbox.take()
    assert alert.payload.findtext("{*}summary") == (
        "CM-1430CK-NOTF AS Offer for Resource: ALPHA_CT1, DATE: 03/03/2026, exceeds the RTSWCAP "
        "of: 2000 for AS for one or more hours and has been canceled."
    )
    assert [statuses(change) for change in changes] == [
        [(OFFER, "CANCELED")],
        [("QALPHA.20260303.ASO.ALPHA_CT1.Reg-Down", "CANCELED")],
    ]
    assert len(qse.awards(noun="AwardedEnergyOffer")) == 24


def test_an_offer_still_waiting_at_half_past_two_does_not_slip_through(world, qse):
    world.change(validation_delay="PT1H")
    world.advance(to="14:29")
    qse.submit(unit(3000))
    world.advance(by="PT1M")
    assert hours(world) == [{"CANCELED": "01-24"}]


def test_an_offer_lowered_in_time_stands_without_an_alert(world, qse):
    qse.submit(unit(3000), unit(1999))
    world.advance(to="15:00")
    assert hours(world) == [{}, {"ACCEPTED": "01-24"}]
    assert "created Alert" not in headings(Inbox(world).take())


def test_nodal_has_one_cap(world, qse):
    world.change(edition="nodal")
    qse.submit(unit(3000))
    world.advance(to="15:00")
    assert hours(world) == [{"ACCEPTED": "01-24"}]


def test_a_change_after_the_close_stands_but_moves_no_award(world, qse):
    qse.submit(unit())
    world.advance(until="dam_close")
    qse.submit(unit(1999), unit(resource="ALPHA_CC1"))
    qse.cancel(f"{OFFER}.01")
    world.advance(until="dam_results")
    assert hours(world)[1:] == [{"ACCEPTED": "02-24", "CANCELED": "01"}, {"ACCEPTED": "01-24"}]
    assert [(a["resource"], a["awardedMWh"]) for a in qse.awards()] == [("ALPHA_CT1", "100.0")] * 24
