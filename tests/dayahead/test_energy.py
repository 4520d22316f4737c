"""Energy and congestion, in markets that can be worked by hand."""

import pytest

from sandbox.testing import bids
from sandbox.testing.bids import moment
from tests.dayahead.support import FIRST_HOUR, awarded, entries, place
from tests.support.qse import DAY, Qse

CT1 = "ALPHA_CT1_RN"


def pin_hours(world, point, *prices, day=DAY):
    """The day's first hours; the rest are at $0."""
    world.pin_prices(day, dam={point: [*prices, *[0] * (24 - len(prices))]})


def test_an_offer_at_a_pinned_point_is_awarded_where_its_curve_meets_the_pin(world, qse):
    world.pin_prices(DAY, dam={"HB_NORTH": 30})
    place(qse, bids.energy_only_offer(DAY, [(0, 20), (100, 40)]))
    world.advance(until="dam_results")
    assert [(each["awardedMWh"], each["spp"]) for each in qse.awards()] == [("50.0", "30.00")] * 24
    assert world.prices(DAY)["dam"]["HB_NORTH"] == [30] * 24


def test_a_multi_hour_bid_goes_by_the_mean_price(world, qse):
    pin_hours(world, "HB_NORTH", 10, 40, 35, 20)
    for name, hours in (("CHEAP", (0, 2)), ("DEAR", (2, 4))):
        block = {"style": "FIXED", "multi_hour": True}
        place(qse, bids.energy_bid(DAY, [(8, 26)], bid_id=name, hours=hours, **block))
    world.advance(until="dam_results")
    assert awarded(world, "EnergyBid", bidId="CHEAP") == [8, 8]
    assert awarded(world, "EnergyBid", bidId="DEAR") == [0, 0]


# At $50 the unit earns 100 x 50 - 20 x 40 - 80 x 30 = $1,800. At $20 its minimum loses $400.
@pytest.mark.parametrize(
    ("startup_cost", "expected", "starts"),
    [(300, [100, 0, 100], 2), (500, [100, 20, 100], 1), (3300, [0, 0, 0], 0)],
)
def test_a_unit_weighs_its_starts_against_its_minimum_energy(
    world, qse, startup_cost, expected, starts
):
    pin_hours(world, CT1, 50, 20, 50)
    costs = {"startup_cost": startup_cost, "minimum_energy_cost": 40}
    place(qse, bids.three_part_offer(DAY, [(20, 30), (100, 30)], hours=(0, 3), **costs))
    world.advance(until="dam_results")
    assert awarded(world, "ThreePartOffer") == expected
    assert [each["startType"] for each in qse.awards() if "startType" in each] == ["HOT"] * starts


def test_a_unit_that_runs_until_midnight_needs_no_start_the_next_day(world, qse):
    for day, hours, cost in ((DAY, (23, 24), 100), ("2026-03-04", FIRST_HOUR, 99_000)):
        world.pin_prices(day, dam={CT1: 50})
        curve = [(20, 30), (100, 30)]
        qse.submit(bids.three_part_offer(day, curve, hours=hours, startup_cost=cost), day=day)
    world.advance(until="dam_results", trading_date="2026-03-04")
    assert [(row["mw"], row["details"].get("startType")) for row in world.awards()] == [
        (100, "HOT"),
        (100, None),
    ]


def test_the_operating_plan_limits_a_unit(world, qse):
    pin_hours(world, CT1, 50, 50, 50)
    place(
        qse,
        bids.three_part_offer(DAY, [(20, 30), (100, 30)], hours=(0, 3)),
        bids.cop(DAY, hsl=70, hours=(0, 1)),
        bids.cop(DAY, status="OUT", hours=(1, 2)),
    )
    world.advance(until="dam_results")
    assert awarded(world, "ThreePartOffer") == [70, 0, 100]


@pytest.mark.parametrize(("expires", "count"), [("09:59:59", 0), ("10:00:00", 24)])
def test_an_offer_that_has_expired_by_the_close_takes_no_part(world, qse, expires, count):
    offer = bids.energy_only_offer(DAY, [(50, 1)])
    late, early = (f"<expirationTime>{t}" for t in (moment(DAY, 24), f"2026-03-02T{expires}-06:00"))
    place(qse, offer.replace(late, early))
    world.advance(until="dam_results")
    assert len(qse.awards()) == count


def test_a_ptp_obligation_pays_the_sink_less_the_source(make_world):
    """In the textbook case, D is at $39.94 and E at $10.00."""
    world = make_world(fixture="pjm5")
    qse, path = Qse(world), {"source": "BUS_E", "sink": "BUS_D", "hours": FIRST_HOUR}
    place(qse, bids.ptp_obligation(DAY, 10, 30, bid_id="IN", **path))
    place(qse, bids.ptp_obligation(DAY, 10, 29.9, bid_id="OUT", **path))
    world.advance(until="dam_results")
    found = qse.awards(noun="AwardedPTPObligation")
    assert [(a["bidId"], a["awardedMW"], a["price"], a["source"], a["sink"]) for a in found] == [
        ("IN", "10.0", "29.94", "BUS_E", "BUS_D"),
        ("OUT", "0.0", "29.94", "BUS_E", "BUS_D"),
    ]
    row = world.awards()[0]
    assert (row["point"], row["price"]) == (None, 29.94)
    assert row["details"] == {"bidId": "IN", "source": "BUS_E", "sink": "BUS_D"}


@pytest.mark.parametrize(("multi_hour", "expected"), [(False, [10, 0]), (True, [10, 10])])
def test_a_multi_hour_ptp_obligation_goes_by_the_mean_spread(world, qse, multi_hour, expected):
    pin_hours(world, "HB_WEST", 20, 20)
    pin_hours(world, "HB_NORTH", 21, 27)
    place(qse, bids.ptp_obligation(DAY, 10, 5, hours=(0, 2), multi_hour=multi_hour))
    world.advance(until="dam_results")
    assert awarded(world, "PTPObligation") == expected


def test_a_crr_is_sold_at_or_above_its_reservation_price(make_world):
    world = make_world(fixture="pjm5")
    qse, path = Qse(world), {"source": "BUS_E", "sink": "BUS_D", "hours": FIRST_HOUR}
    for name, price in (("A1", 29), ("B2", 31), ("C3", None)):
        place(qse, bids.crr(DAY, 10, price, offer_id=name, **path))
    world.advance(until="dam_results")
    found = qse.awards(noun="AwardedCRR")
    assert [(a["offerId"], a["awardedMW"]) for a in found] == [
        ("A1", "10.0"),
        ("B2", "0.0"),
        ("C3", "0.0"),
    ]
    assert {(a["price"], a["crrId"], a["crrOwnerName"]) for a in found} == {
        ("29.94", "1001", "XALPHA")
    }


def test_the_totals_hold_the_background_and_the_awards(make_world):
    """30 MW more are bought at B and 50 MW are sold at C, where they displace C1."""
    world = make_world(fixture="pjm5")
    qse = Qse(world)
    place(qse, bids.energy_bid(DAY, [(30, 100)], point="BUS_B", hours=FIRST_HOUR))
    place(qse, bids.energy_only_offer(DAY, [(50, 1)], point="BUS_C", hours=FIRST_HOUR))
    world.advance(until="dam_results")

    def totals(noun, option):
        found = entries(qse.send("get", noun, OperatingDate=moment(DAY), Option=option))
        return [float(each["value1"]) for each in found]

    bought, sold = (totals("MarketTotals", f"Energy{side}InDAM") for side in ("Bought", "Sold"))
    assert bought[:10] == [0, 330, 300, 400, 0, 0, 300, 300, 400, 0]
    assert sum(sold[:5]) == pytest.approx(1030, abs=0.2)
    assert sold[5:10] == [210, 0, 323.5, 0, 466.5]
    assert totals("TotalEnergys", "EnergySoldInDAM") == sold
