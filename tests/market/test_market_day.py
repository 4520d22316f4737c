"""From bid to award."""

from decimal import Decimal

import pytest

from sandbox.testing import Listener
from sandbox.testing.bids import energy_bid, energy_only_offer, three_part_offer
from tests.support.qse import DAY, Qse

OFFER = energy_only_offer(DAY, [(50, 1)], external_id="mine-1")
MRID = "QALPHA.20260303.EOO.HB_NORTH.OFFER1"


def test_an_offer_is_submitted_then_accepted_then_awarded(world, qse, listener):
    [receipt] = qse.submit(OFFER).bids
    assert (receipt.mrid, receipt.status, receipt.external_id) == (MRID, "SUBMITTED", "mine-1")

    [notice] = listener.take(at_least=1)
    assert (notice.verb, notice.noun) == ("changed", "BidSet")
    assert [(bid.mrid, bid.status) for bid in notice.bids] == [(MRID, "ACCEPTED")]

    world.advance(until="dam_results")
    [push] = listener.take()
    assert (push.verb, push.noun) == ("created", "AwardedEnergyOnlyOffer")
    assert [award["awardedMWh"] for award in push.awards] == ["50.0"] * 24
    assert [float(award["spp"]) for award in push.awards] == world.prices(DAY)["dam"]["HB_NORTH"]
    assert qse.awards() == qse.awards(noun="AwardedEnergyOnlyOffer") == push.awards


def test_a_bid_before_seven_is_pending_until_phase_two(world, qse, listener):
    world.reset("2026-03-02T06:59:59-06:00")
    qse.submit(OFFER)
    assert [bid.status for bid in qse.get(MRID).bids] == ["PENDING"]

    world.advance(by="PT1S")
    assert [notice.bids[0].status for notice in listener.take()] == ["PENDING", "ACCEPTED"]
    [row] = world.bids()
    assert [(step["status"], step["at"][11:19]) for step in row["history"]] == [
        ("SUBMITTED", "06:59:59"),
        ("PENDING", "06:59:59"),
        ("ACCEPTED", "07:00:00"),
    ]


def test_the_acceptance_in_phase_two_can_be_left_unannounced(world, qse, listener):
    world.reset("2026-03-02T06:00:00-06:00")
    world.change(announce_acceptance=False)
    qse.submit(OFFER)
    world.advance(until="phase_2")
    assert [notice.bids[0].status for notice in listener.take()] == ["PENDING"]
    assert world.bids()[0]["status"] == "ACCEPTED"


@pytest.mark.parametrize(("time", "status"), [("09:59:59", "ACCEPTED"), ("10:00:00", "ERRORS")])
def test_the_market_closes_at_ten(world, qse, time, status):
    world.advance(to=time)
    assert [row["status"] for row in qse.outcome(OFFER)] == [status]
    world.advance(until="dam_results")
    assert len(qse.awards()) == (24 if status == "ACCEPTED" else 0)


def test_a_bid_stays_submitted_for_the_validation_delay(world, qse):
    world.change(validation_delay="PT5M")
    qse.submit(OFFER)
    world.advance(by="PT4M59S")
    assert [bid.status for bid in qse.get(MRID).bids] == ["SUBMITTED"]
    qse.submit(energy_only_offer(DAY, [(50, 1)], bid_id="NOON", hours=(11, 13)))
    assert world.bids()[1]["hours"] == {"SUBMITTED": "12-13"}
    world.advance(by="PT1S")
    assert [bid.status for bid in qse.get(MRID).bids] == ["ACCEPTED"]


def test_the_close_first_validates_what_was_received_in_time(world, qse):
    world.change(validation_delay="PT1H")
    world.advance(to="09:59")
    qse.submit(OFFER)
    world.advance(until="dam_results")
    assert len(qse.awards()) == 24


def test_awards_are_secret_until_the_results(world, qse):
    qse.submit(OFFER)
    world.advance(to="13:29:59")
    assert qse.send("get", "AwardedEnergyOnlyOffer", TradingDate=DAY).code == "ERROR"
    assert world.awards() == []
    world.advance(by="PT1S")
    assert len(qse.awards()) == len(world.awards()) == 24
    assert Qse(world, "QBRAVO").awards() == []


def test_a_cancelled_offer_is_not_awarded(world, qse):
    qse.submit(OFFER)
    assert [bid.status for bid in qse.cancel(MRID).bids] == ["CANCELED"]
    world.advance(until="dam_results")
    assert qse.awards() == []


def test_a_curve_is_awarded_where_it_meets_the_price(world, qse):
    qse.submit(energy_only_offer(DAY, [(0, 0), (100, 200)]))
    qse.submit(energy_bid(DAY, [(0, 200), (100, 0)], point="LZ_HOUSTON"))
    world.advance(until="dam_results")
    for award in world.awards():
        sold = award["product"] == "EnergyOnlyOffer"
        on_curve = award["price"] / 2 if sold else 100 - award["price"] / 2
        assert award["mw"] == pytest.approx(on_curve, abs=0.2)
    assert len(world.awards()) == 48


def test_out_of_the_money_gets_nothing(world, qse):
    qse.submit(energy_only_offer(DAY, [(50, 2000)]))
    qse.submit(energy_bid(DAY, [(50, "0.01")], style="FIXED"))
    world.advance(until="dam_results")
    assert {Decimal(award["awardedMWh"]) for award in qse.awards()} == {0}


def test_a_three_part_offer_is_committed_only_if_its_start_pays(world):
    for name, startup_cost in (("ALPHA", 100), ("BRAVO", 900_000)):
        Qse(world, f"Q{name}").submit(
            three_part_offer(
                DAY,
                [(20, 1), (100, 2)],
                resource=f"{name}_CT1",
                startup_cost=startup_cost,
                minimum_energy_cost=1,
            )
        )
    world.advance(until="dam_results")
    cheap = Qse(world).awards(noun="AwardedEnergyOffer")
    assert {(award["resource"], award["awardedMWh"]) for award in cheap} == {("ALPHA_CT1", "100.0")}
    assert {award["mw"] for award in world.awards(participant="QBRAVO")} == {0}


def test_the_scheduler_alone_closes_the_market_and_delivers(world, qse, listener):
    qse.submit(OFFER)
    world.change(speed=50_000)
    accepted, awarded = listener.take(at_least=2, timeout=30)
    assert accepted.bids[0].status == "ACCEPTED"
    assert len(awarded.awards) == 24


def test_two_worlds_with_the_same_bids_do_not_see_each_other(make_world):
    first, second = Qse(make_world()), Qse(make_world())
    with Listener() as listener:
        second.world.set_listeners("QALPHA", listener.url)
        first.submit(OFFER)
        assert second.get(MRID).bids == []
        second.submit(OFFER)
        second.cancel(MRID)
        first.world.advance(until="dam_results")
        second.world.settle()
        assert [notice.noun for notice in listener.take()] == ["BidSet"]

    assert len(first.awards()) == 24
    assert second.world.describe()["now"] == "2026-03-02T08:00:00-06:00"
    second.world.advance(until="dam_results")
    assert second.awards() == []
    assert [len(each.world.bids()) for each in (first, second)] == [1, 1]


def test_the_same_seed_and_bids_give_the_same_awards(make_world):
    def awards(seed):
        world = make_world(seed=seed)
        Qse(world).submit(energy_only_offer(DAY, [(0, 10), (300, 60)]))
        world.advance(until="dam_results")
        return world.awards()

    assert awards(7) == awards(7) != awards(8)


def test_prices_asked_for_late_are_those_that_held_on_the_day(make_world):
    prompt, late = make_world(), make_world()
    prompt.advance(until="dam_results")
    late.advance(by="P30D")
    late.change(seed=99)
    late.put_registry({"resources": [{"name": "HUGE", "kind": "nuclear", "max_mw": 50_000}]})
    expected, found = prompt.prices(DAY)["dam"], late.prices(DAY)["dam"]
    assert found == expected
    assert all(1 <= price <= 1000 for hourly in found.values() for price in hourly)
