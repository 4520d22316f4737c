"""Two QSEs submit the same trade: QALPHA buys from QBRAVO."""

import pytest

from sandbox.testing.bids import moment
from tests.bids.builders import (
    TRADES,
    history,
    statuses,
    stretches,
    trade,
    trade_id,
    unknown,
)
from tests.support.qse import DAY, Qse

each_kind = pytest.mark.parametrize("kind", TRADES)
ENERGY = "EnergyTrade"
OURS, THEIRS = trade_id(ENERGY, "QALPHA"), trade_id(ENERGY, "QBRAVO")


@pytest.fixture
def seller(world):
    return Qse(world, "QBRAVO")


def hours(world):
    return [row["hours"] for row in world.bids()]


@each_kind
def test_a_trade_is_unconfirmed_until_both_sides_agree(world, qse, seller, kind):
    qse.submit(trade(kind, (0, 24, 25)))
    assert hours(world) == [{"UNCONFIRMED": "01-24"}]
    seller.submit(trade(kind, (0, 7, "25.0"), (7, 24, "025")))
    assert hours(world) == [{"ACCEPTED": "01-24"}] * 2
    assert [row["mrid"] for row in world.bids()] == [
        trade_id(kind, q) for q in ("QALPHA", "QBRAVO")
    ]


@each_kind
def test_only_the_hours_that_agree_are_confirmed(world, qse, seller, kind):
    qse.submit(trade(kind, (0, 12, 25)))
    seller.submit(trade(kind, (2, 6, 25), (6, 8, "25.1"), (8, 14, 25)))
    assert hours(world) == [
        {"ACCEPTED": "03-06, 09-12", "UNCONFIRMED": "01-02, 07-08"},
        {"ACCEPTED": "03-06, 09-12", "UNCONFIRMED": "07-08, 13-14"},
    ]
    assert stretches(qse.get(trade_id(kind, "QALPHA") + ".false")) == [
        ("UNCONFIRMED", 0, 2, 25),
        ("UNCONFIRMED", 6, 8, 25),
        ("ACCEPTED", 2, 6, 25),
        ("ACCEPTED", 8, 12, 25),
    ]


def test_each_quarter_of_an_hour_must_agree(world, qse, seller):
    qse.submit(trade(ENERGY, (0, 0.25, 10), (0.25, 3, 20), (3.5, 4, 20)))
    seller.submit(trade(ENERGY, (0, 0.25, 10), (0.25, 1.75, 20), (1.75, 2, 21), (2.25, 3, 20)))
    seller.submit(trade(ENERGY, (3.5, 4, 20)))
    assert hours(world)[0] == {"ACCEPTED": "01, 04", "UNCONFIRMED": "02-03"}


@pytest.mark.parametrize(
    "theirs",
    [
        trade(ENERGY, (0, 24, 5), buyer="QBRAVO", seller="QALPHA"),
        trade(ENERGY, (0, 24, 5), buyer="QCHARLIE"),
        trade(ENERGY, (0, 24, 5)).replace("HB_NORTH", "HB_WEST"),
        trade("CapacityTrade", (0, 24, 5)),
    ],
    ids=["the other way", "another buyer", "another point", "another kind"],
)
def test_a_different_trade_confirms_nothing(world, qse, seller, theirs):
    qse.submit(trade(ENERGY, (0, 24, 5)))
    seller.submit(theirs)
    assert hours(world) == [{"UNCONFIRMED": "01-24"}] * 2


def test_neither_oneself_nor_a_third_party_can_confirm(world, qse):
    for sender in (qse, qse, Qse(world, "QCHARLIE")):
        sender.submit(trade(ENERGY, (0, 24, 5)))
    assert hours(world) == [{}, {"UNCONFIRMED": "01-24"}, {"ERRORS": "01-24"}]


@each_kind
def test_a_change_or_a_cancel_unmatches_its_hours_alone(world, qse, seller, kind):
    for side in (qse, seller):
        side.submit(trade(kind, (0, 24, 25)))
    seller.submit(trade(kind, (0, 2, 30), (2, 4, 25)))
    seller.cancel(trade_id(kind, "QBRAVO") + ".23-24")
    seller.submit(trade(kind, (10, 12, -1)))  # It fails, and so changes nothing.
    assert hours(world)[0] == {"ACCEPTED": "03-22", "UNCONFIRMED": "01-02, 23-24"}

    qse.submit(trade(kind, (0, 2, 30)))
    seller.submit(trade(kind, (22, 24, 25)))
    assert {bid.status for bid in qse.get(trade_id(kind, "QALPHA")).bids} == {"ACCEPTED"}


def test_an_energy_trade_expires_at_half_past_two_on_the_next_day(world, qse, seller):
    qse.submit(trade(ENERGY, (0, 24, 5)))
    world.advance(to="2026-03-04T14:29:59-06:00")
    seller.submit(trade(ENERGY, (0, 6, 5)))
    assert hours(world)[0] == {"ACCEPTED": "01-06", "UNCONFIRMED": "07-24"}
    world.advance(by="PT1S")
    assert hours(world) == [{"ACCEPTED": "01-06", "REJECTED": "07-24"}, {"ACCEPTED": "01-06"}]
    assert [row["status"] for row in seller.outcome(trade(ENERGY, (6, 24, 5)))] == ["ERRORS"]
    assert qse.send("get", "P2ValidationSet", TradingDate=DAY, Option=ENERGY).bids == []


@pytest.mark.parametrize("kind", ["CapacityTrade", "ASTrade"])
def test_the_other_trades_expire_an_hour_before_each_hour(world, qse, seller, kind):
    qse.submit(trade(kind, (0, 6, 5)))
    world.advance(to=moment(DAY, 1))
    assert hours(world) == [{"REJECTED": "01-03", "UNCONFIRMED": "04-06"}]
    seller.submit(trade(kind, (3, 6, 5)))
    world.advance(by="P1D")
    assert hours(world)[0] == {"REJECTED": "01-03", "ACCEPTED": "04-06"}


def test_a_trade_that_was_unmatched_expires_too(world, qse, seller):
    for side in (seller, qse):
        side.submit(trade("CapacityTrade", (0, 1, 5)))
    seller.cancel(trade_id("CapacityTrade", "QBRAVO"))
    world.advance(by="P1D")
    assert history(world.bids()[1]) == ["SUBMITTED", "ACCEPTED", "UNCONFIRMED", "REJECTED"]


def test_a_match_received_before_the_close_counts(world, qse, seller):
    qse.submit(trade("CapacityTrade", (0, 1, 5)))
    world.change(validation_delay="PT30M")
    world.advance(to="22:59")
    seller.submit(trade("CapacityTrade", (0, 1, 5)))
    world.advance(by="PT1H")
    assert hours(world) == [{"ACCEPTED": "01"}] * 2


@each_kind
@pytest.mark.parametrize("short", [False, True])
def test_other_party_submitted_picks_a_side(qse, seller, kind, short):
    seller.submit(trade(kind, (0, 24, 6)))
    qse.submit(trade(kind, (0, 24, 5)))
    ours, theirs = trade_id(kind, "QALPHA"), trade_id(kind, "QBRAVO")
    asked = ".".join(ours.split(".")[:3]) if short else ours

    def sides(token):
        found = qse.get(asked + token).bids
        return [(bid.mrid, bid.element.findtext("{*}otherPartySubmitted")) for bid in found]

    assert sides(".false") == [(ours, "false")]
    assert sides(".true") == [(theirs, "true")]
    assert sides("") == [(ours, "false"), (theirs, "true")]


def test_hours_come_before_the_side(qse, seller):
    seller.submit(trade(ENERGY, (0, 24, 6)))
    assert stretches(qse.get(f"{OURS}.03-04.true")) == [("UNCONFIRMED", 2, 4, 6)]


def test_a_party_reads_the_other_side_only_once_it_is_valid_and_never_cancels_it(
    world, qse, seller
):
    world.change(validation_delay="PT5M")
    seller.submit(trade(ENERGY, (0, 24, 6)))
    assert qse.get(OURS).errors == unknown(OURS)
    world.advance(by="PT5M")
    seller.submit(trade(ENERGY, (0, 24, 7)))
    assert stretches(qse.get(OURS)) == [("UNCONFIRMED", 0, 24, 6)]
    ids = [THEIRS, OURS, f"{OURS}.true"]
    assert qse.cancel(*ids).errors == unknown(*ids)


def test_a_third_party_sees_no_trade(world, qse):
    qse.submit(trade(ENERGY, (0, 24, 5)))
    third = Qse(world, "QCHARLIE")
    assert third.get(OURS, trade_id(ENERGY, "QCHARLIE"), "QCHARLIE.20260303.ET.true").bids == []
    assert third.send("get", "UnconfirmedTrades", TradingDate=DAY).bids == []


def test_the_two_lists_hold_what_the_counterparties_submitted(qse, seller):
    for kind in TRADES:
        seller.submit(trade(kind, (0, 24, 5)))
    qse.submit(trade(ENERGY, (0, 6, 5)))

    def listed(reader, noun, day=DAY):
        return reader.send("get", noun, TradingDate=day)

    assert statuses(listed(qse, "UnconfirmedTrades")) == [
        (trade_id(kind, "QBRAVO"), "UNCONFIRMED") for kind in ("ASTrade", "CapacityTrade", ENERGY)
    ]
    assert stretches(listed(qse, "UnconfirmedTrades"))[-1] == ("UNCONFIRMED", 6, 24, 5)
    assert stretches(listed(qse, "ConfirmedTrades")) == [("ACCEPTED", 0, 6, 5)]
    assert statuses(listed(seller, "ConfirmedTrades")) == [(OURS, "ACCEPTED")]
    assert listed(seller, "UnconfirmedTrades").bids == []
    assert listed(qse, "ConfirmedTrades", "2026-03-04").bids == []
    assert qse.send("get", "ConfirmedTrades").errors == [
        "ERROR: INVALID REQUEST: get ConfirmedTrades needs Request/TradingDate"
    ]


@each_kind
def test_a_counterparty_can_confirm_by_itself_and_follows_each_change(world, qse, kind):
    world.put_registry({"participants": [{"name": "QBRAVO", "auto_confirm_trades": True}]})
    ours = trade_id(kind, "QALPHA")
    qse.submit(trade(kind, (0, 24, 5)), trade(kind, (0, 6, 8)))
    qse.submit(trade(kind, (4, 8, 9)))
    qse.cancel(f"{ours}.13-24")
    expected = [("ACCEPTED", 0, 4, 8), ("ACCEPTED", 4, 8, 9), ("ACCEPTED", 8, 12, 5)]
    assert stretches(qse.get(f"{ours}.false")) == stretches(qse.get(f"{ours}.true")) == expected
    assert qse.send("get", "UnconfirmedTrades", TradingDate=DAY).bids == []
