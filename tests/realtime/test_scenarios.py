"""Scarcity and congestion, as real time shows them."""

from statistics import mean

import pytest

from sandbox.testing import bids
from tests.realtime.asking import accept, ask, at, between, point_prices
from tests.support.qse import DAY, Qse


def after_the_day(make_world, **settings):
    return Qse(make_world(now=at(24), **settings))


def column(rows, name):
    return [float(row[name]) for row in rows]


def test_falling_reserves_raise_the_nodal_adder_which_is_in_the_price(make_world):
    qse = after_the_day(make_world, scenario="scarcity", edition="nodal")
    runs = [ask(qse, "SCEDORDCPriceAdders", **between(h, h + 0.25)) for h in (3, 15, 16, 18)]
    calm, tight, tighter, short = (each[0] for each in runs)
    assert float(calm["RTOLCAP"]) > float(tight["RTOLCAP"]) > float(tighter["RTOLCAP"])
    assert 0 == float(calm["RTORPA"]) < float(tight["RTORPA"]) < float(tighter["RTORPA"])
    assert (short["SystemLambda"], short["RTORPA"]) == ("5000.00", "0.00")

    adder = mean(column(runs[1], "RTORPA"))
    [interval] = ask(qse, "RT15minORDCReservePrices", **between(15, 15.25))
    assert float(interval["RTRSVPOR"]) == pytest.approx(adder, abs=0.006)
    lmps = ask(qse, "LMPs", MarketType="RTM", **between(15, 15.25))
    lmp = mean(float(row["value1"]) for row in lmps if row["bus"] == "AUSTIN")
    assert point_prices(qse, "LZ_AEN", 15, 15.25) == [pytest.approx(lmp + adder, abs=0.006)]


def test_scarcity_interrupts_load_and_reaches_the_cap_under_rtcb(make_world):
    qse = after_the_day(make_world, scenario="scarcity")
    calm, tight, short = (ask(qse, "RTSCEDPriceAdders", **between(h, h + 1)) for h in (3, 16, 18))
    assert set(column(calm, "RTDNCLR") + column(calm, "RTRDPA")) == {0}
    assert min(column(tight, "RTDNCLR")) > 0 and max(column(tight, "RTRDPA")) > 0
    assert min(column(short, "RTDERS")) > 0
    assert point_prices(qse, "HB_NORTH", 18, 19) == [2000] * 4
    prices = [ask(qse, "RTPricesCap15Min", **between(h, h + 0.25)) for h in (3, 18)]
    reg_up = [float(row["MCPC"]) for each in prices for row in each if row["ASType"] == "REGUP"]
    assert reg_up[0] < 50 and reg_up[1] > 1000


def test_congestion_binds_more_lines_at_higher_prices(make_world):
    ordinary, congested = (
        ask(after_the_day(make_world, scenario=name), "SCEDViolatedConstraints", **between(17, 18))
        for name in (None, "congestion")
    )
    assert len(congested) > len(ordinary)
    assert sum(column(congested, "shadowPrice")) > 2 * sum(column(ordinary, "shadowPrice"))


def test_scarcity_has_ruc_commit_a_turbine_for_the_evening(make_world):
    qse = Qse(make_world(scenario="scarcity"))
    accept(qse, bids.cop(DAY, status="OFF"))
    qse.world.advance(to=at(-8))
    rows = ask(qse, "StartupShutdownInstructions", MarketType="DRUC", TradingDate=DAY)
    hours = {int(row["hourEnding"]) for row in rows}
    assert {18, 19, 20} <= hours and 3 not in hours
