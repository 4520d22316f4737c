"""When results appear, that they never change, and the days on which the clocks do."""

import random

import pytest

from sandbox.testing import bids
from tests.realtime.asking import (
    accept,
    ask,
    at,
    base_points,
    between,
    point_prices,
    refusal,
    with_reason,
)
from tests.realtime.equipment import force_out
from tests.support.qse import DAY, Qse

LONG, SHORT = "2026-11-01", "2026-03-08"
ASKED = ("SPPs", "LMPs", "RTPricesCapSCED", "RTSCEDPriceAdders", "SCEDViolatedConstraints")


def offer(curve, hours=(0, 4)):
    return with_reason(bids.three_part_offer(DAY, curve, resource="ALPHA_CC1", hours=hours))


def trading(world, *, battery):
    qse = Qse(world)
    plan = bids.cop(DAY, resource="ALPHA_CC1", lsl=100, hsl=400, hours=(0, 4))
    accept(qse, plan, offer([(100, 10), (400, 50)]))
    if battery:
        accept(qse, bids.storage_offer(DAY, [(-50, 0), (50, 40)], hours=(0, 4)))
    return qse


def results(qse, start, end):
    found = {noun: ask(qse, noun, MarketType="RTM", **between(start, end)) for noun in ASKED}
    return found | {"RTD": ask(qse, "RTDIndicativeBasePoints", **between(end - 0.1, end))}


def test_each_result_appears_at_its_time(world, qse):
    day_ahead = {"MarketType": "DAM", "OperatingDate": at(0)}
    for noun in ("SPPs", "BindingConstraints"):
        assert refusal(qse, noun, **day_ahead).endswith(f"not published until {at(-10.5)}")
    world.advance(to=at(-8.01))
    assert len(ask(qse, "SPPs", **day_ahead)) == 24 * len(world.registry()["points"])
    text = refusal(qse, "BindingConstraints", MarketType="DRUC", OperatingDate=at(0))
    assert text.endswith(f"The DRUC for {DAY}: not published until {at(-8)}")

    real_time = {"MarketType": "RTM", **between(0, 24)}
    assert refusal(qse, "LMPs", **real_time).endswith(f"not published until {at(0)}")
    world.advance(to=at(0.24))
    assert len({row["time"] for row in ask(qse, "LMPs", **real_time)}) == 3
    assert refusal(qse, "SPPs", **real_time).endswith(f"not published until {at(0.25)}")
    text = refusal(qse, "BindingConstraints", MarketType="HRUC", EndTime=at(2))
    assert text.endswith(f"not published until {at(1)}")
    world.advance(to=at(0.25))
    rows = ask(qse, "SPPs", **real_time)
    assert {(row["time"], row["ending"]) for row in rows} == {(at(0), at(0.25))}
    types = {row["sp"]: row["spType"] for row in rows}
    assert [types[each] for each in ("ALPHA_CT1_RN", "HB_WEST", "LZ_AEN")] == ["RES", "HUB", "LZ"]


@pytest.mark.parametrize("battery", [False, True])
def test_the_order_of_asking_and_later_changes_alter_nothing(make_world, battery):
    eager, lazy = (trading(make_world(), battery=battery) for _ in range(2))
    for minutes in range(0, 76, 5):
        eager.world.advance(to=at(minutes / 60))
        ask(eager, "LMPs", MarketType="RTM", **between(minutes / 60, minutes / 60))
        if minutes == 35:
            lazy.world.advance(to=at(minutes / 60))
            for qse in (eager, lazy):
                accept(qse, offer([(100, 1), (400, 2)]))
    spans = [(0.5, 0.75), (1, 1.25)]
    on_time = [results(eager, *span) for span in spans]

    lazy.world.advance(to=at(1.24))
    accept(lazy, offer([(100, 500), (400, 900)], hours=(1, 4)))
    assert lazy.cancel("QALPHA.20260303.TPO.ALPHA_CC1.02-04").code == "OK"
    lazy.world.pin_prices(DAY, rt={"HB_NORTH": 999})
    force_out(lazy.world, "DALLAS_CC")
    lazy.world.change(seed=7, scenario="scarcity")
    lazy.world.advance(to=at(1.5))
    assert point_prices(lazy, "HB_NORTH", 1.25, 1.5) == [999]
    assert [results(lazy, *span) for span in spans[::-1]] == on_time[::-1]


def test_cancelling_an_overwrite_does_not_bring_back_the_older_offer(world):
    qse = trading(world, battery=False)
    world.advance(to=at(0.2))
    accept(qse, offer([(100, 1), (400, 2)], hours=(0, 1)))
    world.advance(to=at(0.4))
    qse.cancel("QALPHA.20260303.TPO.ALPHA_CC1.01")
    world.advance(to=at(1))
    first, cheap, none, next_hour = (base_points(qse, "ALPHA_CC1", h)[1] for h in (0, 0.25, 0.5, 1))
    assert (cheap, none) == (400, 100)
    assert 100 < first < 400 and 100 < next_hour < 400


@pytest.mark.parametrize("seed", range(3))
def test_each_run_sees_the_offer_that_stood_before_it(make_world, seed):
    """Each cheap offer has a size of its own, which is then the base point. With none it is 20."""
    chance, qse = random.Random(seed), Qse(make_world(fixture="pjm5", now=at(-20)))
    qse.submit(bids.cop(DAY, hours=(0, 3)))
    standing, expected = {}, {}
    for mw, hours in enumerate([-19, -19, -18, -13, -13, -2, 0, 0.25, 0.25, 0.5, 0.75], 30):
        qse.world.advance(to=at(hours))
        if hours >= 0:
            expected.setdefault(hours, standing.get(0, 20))
        first, past = chance.choice([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3)])
        if chance.random() < 0.3:
            qse.cancel(f"QALPHA.20260303.TPO.ALPHA_CT1.{first + 1:02}-{past:02}")
            standing = {hour: each for hour, each in standing.items() if not first <= hour < past}
        else:
            qse.submit(with_reason(bids.three_part_offer(DAY, [(mw, 1)], hours=(first, past))))
            standing |= dict.fromkeys(range(first, past), mw)
    qse.world.advance(to=at(2))
    expected |= {hour: standing.get(hour, 20) for hour in (1, 2)}
    assert {hours: base_points(qse, "ALPHA_CT1", hours)[1] for hours in expected} == expected


def test_a_pin_holds_from_the_next_interval(make_world):
    world = make_world(fixture="pjm5", now=at(0.3))
    world.pin_prices(DAY, rt={"BUS_D": 7})
    world.advance(to=at(1))
    assert point_prices(Qse(world), "BUS_D", 0, 1) == [39.94, 39.94, 7, 7]


def test_the_look_ahead_starts_from_the_present_and_runs_past_midnight(make_world):
    qse = Qse(make_world(now=at(25)))
    ahead = ask(qse, "RTDPriceAdders", **between(23.5, 23.5))
    runs = ask(qse, "RTSCEDPriceAdders", **between(23.5, 24.4))
    assert [row["IntervalID"] for row in ahead] == [str(number) for number in range(1, 12)]
    assert ahead[-1]["IntervalEnding"] == "03/04/2026 00:25:00"
    foreseen, actual = ([(r["SystemLambda"], r["RTOLHSL"]) for r in each] for each in (ahead, runs))
    assert foreseen[0] == actual[0] and foreseen != actual


@pytest.mark.parametrize(
    ("day", "hours", "expected"),
    [
        (LONG, 25, [("1", "N"), ("2", "N"), ("2", "Y"), ("3", "N")]),
        (SHORT, 23, [("1", "N"), ("2", "N"), ("4", "N"), ("5", "N")]),
    ],
)
def test_the_days_on_which_the_clocks_change(make_world, day, hours, expected):
    world = make_world(fixture="pjm5", now=at(-13, day))
    world.pin_prices(day, rt={"BUS_A": list(range(4 * hours))})
    world.advance(to=at(30, day))
    qse = Qse(world)
    assert point_prices(qse, "BUS_A", 0, hours, day) == list(range(4 * hours))
    assert len(ask(qse, "SPPs", MarketType="DAM", OperatingDate=at(0, day))) == 5 * hours
    rows = ask(qse, "RT15MinPriceAdders", **between(0, 4, day))
    assert [(row["DeliveryHour"], row["RepeatedHourFlag"]) for row in rows[::4]] == expected
    runs = ask(qse, "RTSCEDPriceAdders", **between(0, 4, day))[::12]
    assert [(row["SCEDTimestamp"][11:], row["RepeatedHourFlag"]) for row in runs] == [
        (f"{int(ending) - 1:02}:00:00", flag) for ending, flag in expected
    ]


def test_a_look_ahead_flags_the_intervals_that_end_in_the_repeated_hour(make_world):
    qse = Qse(make_world(fixture="pjm5", now=at(3, LONG)))
    rows = ask(qse, "RTDIndicativeMCPC", **between(1.75, 1.75, LONG))
    assert {(r["RTDTimestamp"], r["RepeatedHourFlag"]) for r in rows} == {
        ("11/01/2026 01:45:00", "N")
    }
    ends = [(row["IntervalEnding"][11:], row["IntervalEndingRepeatedHourFlag"]) for row in rows]
    assert ends[1:4] == [("01:55", "N"), ("01:00", "Y"), ("01:05", "Y")]


def test_a_range_across_the_change_of_edition_keeps_to_its_first(make_world):
    qse = Qse(make_world(fixture="pjm5", now="2025-12-06T00:00:00-06:00"))
    across = between(23.75, 24.25, "2025-12-04")
    assert len(ask(qse, "RT15minORDCReservePrices", **across)) == 1
    assert len(ask(qse, "SPPs", MarketType="RTM", **across)) == 2 * 5
