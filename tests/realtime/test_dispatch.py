"""Dispatch in the PJM 5-bus case, worked by hand.

Its prices are $16.98, $26.38, $30.00, $39.94 and $10.00 from A to E, and stay so while less than
216 MW is added at D. ALPHA_CT1 is at D, and ALPHA_ESR1 at B.
"""

import pytest

from sandbox.testing import bids
from tests.realtime.asking import (
    accept,
    ask,
    at,
    base_points,
    between,
    load_bid,
    output_schedule,
    point_prices,
    with_reason,
)
from tests.realtime.equipment import force_out, set_parameters
from tests.support.qse import DAY, Qse

SLOPED = bids.three_part_offer(DAY, [(20, 20), (100, 60)], hours=(0, 2))
ON = bids.cop(DAY, hours=(0, 2))


@pytest.fixture
def world(make_world):
    """After the day-ahead market has closed."""
    return make_world(fixture="pjm5", now=at(-13))


def flat(price, mw=100):
    return bids.three_part_offer(DAY, [(mw, price)], hours=(0, 2))


def battery_plan(charge):
    return bids.cop(DAY, resource="ALPHA_ESR1", lsl=-50, hsl=50, charge=charge, hours=(0, 3))


def service_awards(qse):
    rows = ask(qse, "RTDIndicativeASAwardsRes", **between(0, 0))
    return {row["ASType"]: float(row["TotalAward"]) for row in rows if row["IntervalID"] == "1"}


def test_the_textbook_prices_and_constraint(world, qse):
    world.advance(to=at(0.25))
    lmps = ask(qse, "LMPs", MarketType="RTM", **between(0, 0))
    assert [row["value1"] for row in lmps] == ["16.98", "26.38", "30.00", "39.94", "10.00"]
    assert point_prices(qse, "BUS_D", 0, 1) == [39.94]
    [line] = ask(qse, "SCEDViolatedConstraints", **between(0, 0))
    assert (line["name"], line["limit"], line["shadowPrice"]) == ("D-E", "240.0", "62.32")
    assert (line["fromStation"], line["toStation"]) == ("E", "D")
    # (300 x 26.38 + 300 x 30 + 400 x 39.94) / 1000
    [run] = ask(qse, "RTSCEDPriceAdders", **between(0, 0))
    assert (run["SystemLambda"], run["RTRDPA"]) == ("32.89", "0.00")


@pytest.mark.parametrize("market", ["DAM", "DRUC", "HRUC"])
def test_the_same_line_binds_in_each_hourly_market(world, qse, market):
    world.advance(to=at(19))
    rows = ask(qse, "BindingConstraints", MarketType=market, OperatingDate=at(0), EndTime=at(20))
    assert {(r["name"], r["shadowPrice"], r["rucType"]) for r in rows} == {("D-E", "62.32", market)}
    assert [int(r["hourEnding"]) for r in rows] == [*range(21 if market == "HRUC" else 1, 25)]
    assert rows[-1]["deliveryTime"] == at(24)


@pytest.mark.parametrize(
    ("submitted", "mw"),
    [
        pytest.param([ON, SLOPED], 59.9, id="20 + 80 x (39.94 - 20) / 40"),
        pytest.param([bids.cop(DAY, hsl=45), SLOPED], 45, id="the COP's HSL"),
        pytest.param([bids.cop(DAY, lsl=30), flat(90)], 30, id="out of the money: the LSL"),
        pytest.param([ON], 20, id="no offer: the LSL"),
        pytest.param([ON, output_schedule(DAY, [(0, 1, 77)])], 77, id="a schedule"),
        pytest.param([output_schedule(DAY, [(0, 1, 77)])], 77, id="a schedule with no COP"),
        pytest.param([ON, SLOPED, output_schedule(DAY, [(0, 1, 77)])], 59.9, id="the curve wins"),
        pytest.param([bids.cop(DAY, status="OFF"), flat(5)], None, id="off line"),
        pytest.param([flat(5)], None, id="neither planned nor committed"),
    ],
)
def test_a_turbine_s_base_point(world, qse, submitted, mw):
    accept(qse, *submitted)
    world.advance(to=at(0))
    assert base_points(qse, "ALPHA_CT1", 0).get(1) == mw


def test_a_day_ahead_award_commits_a_unit_that_has_no_plan(make_world):
    qse = Qse(make_world(fixture="pjm5"))
    accept(qse, SLOPED)
    qse.world.advance(to=at(0))
    assert base_points(qse, "ALPHA_CT1", 0)[1] == 59.9


def test_an_offer_sets_the_price_from_the_run_after_it_is_made(world, qse):
    world.put_registry({"resources": [{"name": "ALPHA_CT1", "max_mw": 400}]})
    accept(qse, bids.cop(DAY, hsl=400), flat(90, 400))
    world.advance(to=at(0.1))
    accept(qse, with_reason(flat(32, 400)))
    world.advance(to=at(0.5))
    lmps = ask(qse, "LMPs", MarketType="RTM", **between(0, 0.25))
    assert [row["value1"] for row in lmps if row["bus"] == "D"] == ["39.94", "39.94", "32.00"]
    # (39.94 + 39.94 + 32) / 3; and C is 10 + 20 x 22 / 29.94 once D's offer is marginal.
    assert point_prices(qse, "BUS_D", 0, 0.5) == [37.29, 32]
    assert point_prices(qse, "BUS_C", 0.25, 0.5) == [24.69]


def test_a_load_consumes_up_to_the_price_of_its_bid(world, qse):
    load = {"name": "ALPHA_CLR1", "kind": "controllable_load", "point": "BUS_C", "max_mw": 100}
    world.put_registry({"resources": [{**load, "participant": "QALPHA"}]})
    accept(qse, load_bid(DAY, [(0, 60), (100, 20)]))
    world.advance(to=at(0))
    assert base_points(qse, "ALPHA_CLR1", 0)[1] == 75


@pytest.mark.parametrize(
    ("curve", "charge", "mwh_left"),
    [
        pytest.param([(-50, 5), (50, 10)], None, 25, id="from half full"),
        pytest.param([(-50, 5), (50, 10)], (10, 45, 100), 10, id="down to the COP's least"),
        pytest.param([(-50, 50), (50, 60)], (0, 50, 90), -15, id="up to the COP's most"),
    ],
)
def test_a_battery_stops_when_it_is_empty_or_full(world, qse, curve, charge, mwh_left):
    offer = bids.storage_offer(DAY, curve, hours=(0, 3))
    accept(qse, offer, *([battery_plan(charge)] if charge else []))
    world.advance(to=at(1))
    assert set(base_points(qse, "ALPHA_ESR1", 1).values()) == {0}
    # Half an hour at 50 MW has moved 25 MWh.
    planned = sum(base_points(qse, "ALPHA_ESR1", 0.5).values()) / 12
    assert planned == pytest.approx(mwh_left, abs=0.1)


def test_a_battery_s_schedule_ends_with_its_charge(world, qse):
    accept(qse, battery_plan((0, 10, 100)), output_schedule(DAY, [(0, 1, 48)], "ALPHA_ESR1"))
    world.advance(to=at(0.25))
    assert list(base_points(qse, "ALPHA_ESR1", 0).values())[:4] == [48, 48, 24, 0]
    assert base_points(qse, "ALPHA_ESR1", 0.25)[1] == 0


@pytest.mark.parametrize(("price", "mw", "reg_up"), [(20, 100, 0), (39, 70, 30)])
def test_a_service_is_sold_only_if_it_pays_more_than_energy(world, qse, price, mw, reg_up):
    accept(qse, ON, flat(price), bids.as_offer(DAY, [(30, {"REGUP": 1})], hours=(0, 2)))
    world.advance(to=at(0))
    cleared = {row["ASType"]: row["MCPC"] for row in ask(qse, "RTPricesCapSCED", **between(0, 0))}
    assert 1 + 39.94 - 39 < float(cleared["REGUP"]) < 1 + 39.94 - 20
    assert (base_points(qse, "ALPHA_CT1", 0)[1], service_awards(qse)) == (mw, {"REGUP": reg_up})


def test_a_battery_sells_no_more_reg_up_than_it_can_give_for_half_an_hour(world, qse):
    offer = bids.as_offer(DAY, [(50, {"REGUP": 0})], resource="ALPHA_ESR1", hours=(0, 2))
    accept(qse, battery_plan((0, 8, 100)), offer)
    world.advance(to=at(0))
    assert service_awards(qse) == {"REGUP": 16}


def test_a_unit_off_line_sells_non_spin(world, qse):
    accept(qse, bids.cop(DAY, status="OFF"), bids.as_offer(DAY, [(60, {"OFFNS": 0})]))
    world.advance(to=at(0))
    assert (service_awards(qse), base_points(qse, "ALPHA_CT1", 0)) == ({"NSPIN": 60}, {})


def test_nodal_keeps_the_services_of_the_plan_out_of_dispatch(make_world):
    qse = Qse(make_world(fixture="pjm5", now=at(-13), edition="nodal"))
    accept(qse, bids.cop(DAY, services={"regUp": 10, "rrsPF": 15}), flat(5))
    qse.world.advance(to=at(0))
    assert base_points(qse, "ALPHA_CT1", 0)[1] == 75
    # 1,530 MW of the background and 100 of the turbine serve 1,000 MW.
    [run] = ask(qse, "SCEDORDCPriceAdders", **between(0, 0))
    assert (run["RTOLHSL"], run["RTBP"], run["RTOLCAP"]) == ("1630.0", "1000.0", "630.0")
    assert run["RTORPA"] == "0.00"


def test_a_resource_takes_a_pinned_price(world, qse):
    accept(qse, ON, SLOPED)
    world.pin_prices(DAY, rt={"BUS_D": [30, 55, *[0] * 94]})
    world.advance(to=at(0.5))
    assert point_prices(qse, "BUS_D", 0, 0.5) == [30, 55]
    assert list(base_points(qse, "ALPHA_CT1", 0).values())[:7] == [40] * 3 + [90] * 3 + [20]
    assert point_prices(qse, "BUS_C", 0, 0.5) == [30, 30]


def test_a_unit_climbs_at_its_ramp_rate(world, qse):
    set_parameters(qse, "ALPHA_CT1", ramp=2)
    accept(qse, ON, SLOPED)
    world.pin_prices(DAY, rt={"BUS_D": [0, *[99] * 95]})
    world.advance(to=at(0.5))
    # From 20 MW at 00:10, by 10 MW a run.
    assert list(base_points(qse, "ALPHA_CT1", 0.5).values())[:6] == [60, 70, 80, 90, 100, 100]


def test_a_forced_outage_stops_a_unit_from_the_next_run(world, qse):
    accept(qse, ON, SLOPED)
    world.advance(to=at(0.4))
    force_out(world, "ALPHA_CT1")
    world.advance(to=at(0.5))
    assert [len(base_points(qse, "ALPHA_CT1", hours)) for hours in (0.25, 0.5)] == [11, 0]


def test_sced_does_not_save_a_battery_s_charge_for_a_better_price(world, qse):
    accept(qse, bids.storage_offer(DAY, [(-50, 5), (50, 10)], hours=(0, 1)))
    accept(qse, battery_plan((0, 25, 100)))
    world.pin_prices(DAY, rt={"BUS_B": [20, 20, *[900] * 94]})
    world.advance(to=at(1))
    # RTD would keep all it can sell at $900, 5 x 50 MW, and spread the other 50 MW over six runs.
    assert base_points(qse, "ALPHA_ESR1", 0)[1] == 8.3
    assert set(base_points(qse, "ALPHA_ESR1", 0.5).values()) == {0}
