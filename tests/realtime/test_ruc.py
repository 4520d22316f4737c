"""RUC in the PJM 5-bus case. With C1 cut to 200 MW and D1 at $300, D lacks 83 MW."""

import pytest

from sandbox.testing import bids
from tests.realtime.asking import (
    accept,
    alerts,
    ask,
    at,
    base_points,
    between,
    point_prices,
    pushed,
    refusal,
    rows_of,
)
from tests.realtime.equipment import set_parameters
from tests.support.qse import DAY, Qse

NOUN = "StartupShutdownInstructions"
OFF = bids.cop(DAY, status="OFF", hours=(16, 18))


@pytest.fixture
def world(make_world):
    return make_world(fixture="pjm5", now=at(-13))


def generators(world, **changes):
    changed = [{"name": name, **each} for name, each in changes.items()]
    world.put_registry({"background": {"generators": changed}})


def tighten(world):
    generators(world, C1={"max_mw": 200}, D1={"price": 300})


def orders(rows):
    return [(row["hourEnding"], row["clearedCommit"], row["clearedDecommit"]) for row in rows]


def of_hruc(qse, hour_ending, day=DAY):
    return ask(qse, NOUN, MarketType="HRUC", TradingDate=day, Option=hour_ending)


def test_druc_commits_a_unit_that_is_needed_and_sced_runs_it(world, qse):
    tighten(world)
    accept(qse, OFF, bids.three_part_offer(DAY, [(100, 30)], hours=(16, 18)))
    world.advance(to=at(-8.01))
    assert pushed(world, NOUN) == []
    assert "not published until" in refusal(qse, NOUN, MarketType="DRUC", TradingDate=DAY)

    world.advance(to=at(16.25))
    rows = ask(qse, NOUN, MarketType="DRUC", TradingDate=DAY)
    assert orders(rows) == [("17", "true", "false"), ("18", "true", "false")]
    assert {(r["resource"], r["rucType"], r["reportDate"]) for r in rows} == {
        ("ALPHA_CT1", "DRUC", at(-8))
    }
    assert [(each.verb, rows_of(each)) for each in pushed(world, NOUN)] == [("created", rows)]
    assert alerts(world, "DRUC-AWD") == [
        (at(-8), "DRUC-AWD-RPT Reports on DRUC Awards for operating date 03/03/2026 are available.")
    ]
    # Its offer is raised to $250, and replaces D1 at $300.
    assert point_prices(qse, "BUS_D", 15.75, 16.25) == [300, 250]
    assert 20 < base_points(qse, "ALPHA_CT1", 16)[1] < 100
    assert ask(qse, "RTSCEDPriceAdders", **between(16, 16))[0]["RTRRUC"] == "20.0"
    [(time, text)] = alerts(world, "CM-CONSCK")
    assert time == "2026-03-03T15:55:00-06:00"
    assert text.endswith("Operating Hour: 17, Cop Status: OFF, Telemetered Status: ONRUC")


def test_the_adder_gives_back_what_a_commitment_took_off_the_price(world, qse):
    """C1 falls 3.5 MW short, which 2.3 MW at D make good. The turbine's 20 MW hide that."""
    generators(world, C1={"max_mw": 320}, D1={"price": 100})
    accept(qse, OFF)
    world.advance(to=at(16.25))
    before, during = (ask(qse, "RTSCEDPriceAdders", **between(h, h))[0] for h in (15, 16))
    adder = float(before["SystemLambda"]) - 32.89
    assert (during["SystemLambda"], float(during["RTRDPA"])) == ("32.89", pytest.approx(adder))
    assert point_prices(qse, "BUS_D", 16, 16.25) == [pytest.approx(39.94 + adder)]


@pytest.mark.parametrize(
    ("tight", "submitted"),
    [
        pytest.param(False, [OFF, bids.three_part_offer(DAY, [(100, 1)])], id="not needed"),
        pytest.param(True, [bids.cop(DAY, status="OUT")], id="not available"),
        pytest.param(True, [bids.cop(DAY, hours=(16, 18))], id="on line already"),
        pytest.param(
            True,
            [
                OFF,
                bids.three_part_offer(DAY, [(100, 1)], startup_cost=30_000, minimum_energy_cost=1),
            ],
            id="$301 a MWh with its start",
        ),
    ],
)
def test_a_unit_that_ruc_leaves_alone(world, qse, tight, submitted):
    if tight:
        tighten(world)
    accept(qse, *submitted)
    world.advance(to=at(-8))
    assert ask(qse, NOUN, MarketType="DRUC", TradingDate=DAY) == pushed(world, NOUN) == []


def test_hruc_commits_and_releases_as_things_change(world, qse):
    accept(qse, OFF)
    world.advance(to=at(9.5))
    tighten(world)
    world.advance(to=at(12.5))
    generators(world, C1={"max_mw": 520})
    world.advance(to=at(16))
    assert orders(of_hruc(qse, 11)) == [("17", "true", "false"), ("18", "true", "false")]
    assert orders(of_hruc(qse, 14)) == [("17", "false", "true"), ("18", "false", "true")]
    assert of_hruc(qse, 10) == of_hruc(qse, 12) == []
    assert [rows_of(each) for each in pushed(world, NOUN)] == [of_hruc(qse, 11), of_hruc(qse, 14)]
    assert [(time, text[-31:]) for time, text in alerts(world, "HRUC-AWD")] == [
        (at(10), "03/03/2026 hr 11 are available."),
        (at(13), "03/03/2026 hr 14 are available."),
    ]
    assert base_points(qse, "ALPHA_CT1", 16) == {}


def test_the_last_hruc_of_a_day_studies_the_next(world, qse):
    tighten(world)
    world.advance(to=at(-5))
    accept(qse, OFF)
    world.advance(to=at(-1))
    rows = of_hruc(qse, 24, "2026-03-02")
    assert [(row["deliveryDate"], row["hourEnding"]) for row in rows] == [(DAY, "17"), (DAY, "18")]


def test_a_commitment_lasts_the_unit_s_minimum_time(world, qse):
    tighten(world)
    set_parameters(qse, "ALPHA_CT1", least_hours=3)
    accept(qse, bids.cop(DAY, status="OFF", hours=(16, 22)))
    dear = bids.three_part_offer(DAY, [(100, 1)], minimum_energy_cost=400, hours=(17, 22))
    accept(qse, dear)
    world.advance(to=at(-8))
    rows = ask(qse, NOUN, MarketType="DRUC", TradingDate=DAY)
    assert [row["hourEnding"] for row in rows] == ["17", "18", "19"]


def test_a_unit_is_started_no_more_often_than_it_allows(world, qse):
    tighten(world)
    set_parameters(qse, "ALPHA_CT1", starts=1)
    accept(qse, bids.cop(DAY, status="OFF", hours=(6, 7)), OFF)
    world.advance(to=at(-8))
    assert orders(ask(qse, NOUN, MarketType="DRUC", TradingDate=DAY)) == [("7", "true", "false")]


def test_a_unit_is_shut_down_where_energy_is_in_surplus(world, qse):
    generators(world, E1={"price": -5, "max_mw": 2000})
    world.put_registry({"resources": [{"name": "ALPHA_CT1", "point": "BUS_E"}]})
    accept(qse, bids.cop(DAY, hours=(0, 1)))
    world.advance(to=at(0))
    [row] = ask(qse, NOUN, MarketType="DRUC", TradingDate=DAY)
    assert (*orders([row]), row["decommitReasonCode"]) == (
        ("1", "false", "true"),
        "Surplus generation",
    )
    assert base_points(qse, "ALPHA_CT1", 0) == {}


def test_the_repeated_hour_is_written_with_a_star(make_world):
    day = "2026-11-01"
    qse = Qse(world := make_world(fixture="pjm5", now=at(-13, day)))
    tighten(world)
    accept(qse, bids.cop(day, status="OFF", hours=(1, 3)), day=day)
    world.advance(to=at(1.5, day))
    accept(qse, bids.cop(day, status="OFF", hours=(5, 6)), day=day)
    world.advance(to=at(3, day))
    rows = ask(qse, NOUN, MarketType="DRUC", TradingDate=day)
    assert [row["hourEnding"] for row in rows] == ["2", "2*"]
    assert (orders(of_hruc(qse, "2*", day)), of_hruc(qse, 2, day)) == ([("5", "true", "false")], [])
    text = refusal(qse, NOUN, MarketType="HRUC", TradingDate="2026-03-08", Option=3)
    assert "it must be an hour ending of 2026-03-08: 1, 2, 4, 5" in text
