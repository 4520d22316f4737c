"""What each side of a trade is told."""

import pytest

from tests.bids.builders import Inbox, headings, remarks, statuses, stretches, trade, trade_id
from tests.support.qse import Qse

ENERGY = "EnergyTrade"
OURS, THEIRS = trade_id(ENERGY, "QALPHA"), trade_id(ENERGY, "QBRAVO")
PARTIES = "for Trade Date: 03/03/2026, Buyer: QALPHA, Seller: QBRAVO"


def summary(alert):
    return alert.payload.findtext("{*}summary")


@pytest.mark.parametrize(
    ("kind", "opening", "ending"),
    [
        (ENERGY, "CM-ENGTRD-NOTF Energy Trade", ", Settlement Point: HB_NORTH"),
        ("CapacityTrade", "CM-CAPTRD-NOTF Capacity Trade", ""),
        ("ASTrade", "CM-ASTRD-NOTF AS Reg-Up Trade", ""),
    ],
)
def test_the_counterparty_hears_of_a_submission_and_a_cancel(world, qse, kind, opening, ending):
    inbox, ours = Inbox(world, "QBRAVO"), trade_id(kind, "QALPHA")
    qse.submit(trade(kind, (0, 24, 5)).replace("<buyer>", "<externalId>secret</externalId><buyer>"))
    listing, alert = notices = inbox.take()
    assert headings(notices) == ["created UnconfirmedTrades", "created Alert"]
    assert statuses(listing) == [(ours, "UNCONFIRMED")]
    assert b"secret" not in listing.envelope
    assert (
        summary(alert) == f"{opening} Submission update by QALPHA: Confirmed: NO, {PARTIES}{ending}"
    )

    qse.cancel(ours)
    listing, alert = notices = inbox.take()
    assert headings(notices) == ["canceled UnconfirmedTrades", "created Alert"]
    assert statuses(listing) == [(ours, "CANCELED")]
    assert summary(alert) == f"{opening} Cancel update by QALPHA: Confirmed: NO, {PARTIES}{ending}"
    assert world.notifications(participant="QCHARLIE") == []


def test_the_first_side_hears_of_the_match_and_of_its_undoing(world, qse, listener):
    seller = Qse(world, "QBRAVO")
    qse.submit(trade(ENERGY, (0, 24, 5)))
    seller.submit(trade(ENERGY, (0, 24, 5)))
    _, listing, alert, change = listener.take(at_least=4)
    assert (listing.noun, statuses(listing)) == ("ConfirmedTrades", [(THEIRS, "ACCEPTED")])
    assert "by QBRAVO: Confirmed: YES" in summary(alert)
    assert statuses(change) == [(OURS, "ACCEPTED")]

    seller.cancel(f"{THEIRS}.03-06")
    listing, _, change = notices = listener.take(at_least=3)
    assert headings(notices) == ["canceled ConfirmedTrades", "created Alert", "changed BidSet"]
    assert statuses(change) == [(OURS, "UNCONFIRMED")]
    for notice in (listing, change):
        assert remarks(notice.bids[0])[0][1].endswith("for hours ending 03-06")


def test_a_partial_match_is_told_with_its_hours(world, qse):
    Qse(world, "QBRAVO").submit(trade(ENERGY, (0, 6, 5)))
    qse.submit(trade(ENERGY, (0, 24, 5)))
    [outcome] = Inbox(world).take()[-1].bids
    assert outcome.status == "UNCONFIRMED"
    assert ("INFORMATIVE", "Matched only for hours ending 01-06") in remarks(outcome)
    told = {notice.noun: stretches(notice) for notice in Inbox(world, "QBRAVO").take()}
    assert told["ConfirmedTrades"] == [("ACCEPTED", 0, 6, 5)]
    assert told["UnconfirmedTrades"] == [("UNCONFIRMED", 6, 24, 5)]


def test_a_trade_that_fails_or_is_withdrawn_unvalidated_is_never_mentioned(world, qse):
    qse.submit(trade(ENERGY, (0, 24, -5)))
    world.change(validation_delay="PT5M")
    qse.submit(trade(ENERGY, (0, 24, 5)))
    qse.cancel(OURS)
    world.advance(by="PT2H")
    assert Inbox(world, "QBRAVO").take() == []


@pytest.mark.parametrize(("settings", "count"), [({}, 3), ({"trade_reminder": "PT30M"}, 6)])
def test_reminders_recur_until_the_match(make_world, settings, count):
    world = make_world(**settings)
    inbox = Inbox(world, "QBRAVO")
    Qse(world).submit(trade(ENERGY, (0, 24, 5)))
    inbox.take()
    world.advance(by="PT3H")
    reminders = inbox.take()
    assert headings(reminders) == ["created UnconfirmedTrades"] * count
    assert statuses(reminders[-1]) == [(OURS, "UNCONFIRMED")]

    Qse(world, "QBRAVO").submit(trade(ENERGY, (0, 24, 5)))
    inbox.take()
    world.advance(by="P3D")
    assert inbox.take() == []


def test_expiry_is_told_to_the_submitter_and_ends_the_reminders(world, qse):
    qse.submit(trade("CapacityTrade", (0, 1, 5)))
    world.advance(by="P3D")
    [expired] = Inbox(world).take()[-1].bids
    assert (expired.status, len(expired.errors)) == ("REJECTED", 1)
    reminders = world.notifications(participant="QBRAVO", noun="UnconfirmedTrades")
    assert reminders[-1]["created_at"][:16] == "2026-03-02T22:00"


def test_a_lone_client_hears_what_a_real_counterparty_would_cause(make_world):
    def heard(automatic):
        world = make_world()
        world.put_registry({"participants": [{"name": "QBRAVO", "auto_confirm_trades": automatic}]})
        for name in ["QALPHA"] if automatic else ["QALPHA", "QBRAVO"]:
            Qse(world, name).submit(trade(ENERGY, (0, 24, 5)))
        return [(notice.verb, notice.noun, statuses(notice)) for notice in Inbox(world).take()]

    assert heard(True) == heard(False)
    assert heard(True)[-1] == ("changed", "BidSet", [(OURS, "ACCEPTED")])
