"""The 23- and 25-hour days, and the ways to write a time."""

import re
from datetime import date, datetime, timedelta, timezone
from itertools import pairwise

import pytest

from sandbox.testing.bids import energy_bid, moment, three_part_offer
from tests.bids.builders import (
    OFFER_ID,
    blocks,
    limit_credit,
    offer,
    output_schedule,
    stretches,
    trade,
    unknown,
)
from tests.support.qse import DAY, Qse, rules_broken

SHORT, LONG = "2026-03-08", "2026-11-01"
LATER_HOURS = [f"{hour:02}" for hour in range(4, 25)]
LABELS = {SHORT: ["01", "02", *LATER_HOURS], LONG: ["01", "02", "2R", "03", *LATER_HOURS]}
both_days = pytest.mark.parametrize(("day", "length"), [(SHORT, 23), (LONG, 25)])


@pytest.fixture
def qse_before(make_world):
    return lambda day: Qse(make_world(now=moment(date.fromisoformat(day) - timedelta(1), 8)))


@both_days
def test_each_hour_of_the_day_is_priced_and_awarded(qse_before, day, length):
    qse = qse_before(day)
    qse.submit(offer(day=day), day=day)
    qse.submit(energy_bid(day, [(10, 2000)]), day=day)
    qse.submit(three_part_offer(day, [(20, 1), (100, 2)], minimum_energy_cost=1), day=day)
    qse.world.advance(until="dam_results")
    for noun, mw in (("EnergyOnlyOffer", 50), ("EnergyBid", 10), ("EnergyOffer", 100)):
        awards = qse.awards(day, f"Awarded{noun}")
        assert [(a["startTime"], a["endTime"], float(a["awardedMWh"])) for a in awards] == [
            (moment(day, hour), moment(day, hour + 1), mw) for hour in range(length)
        ]
    assert [row["hour_ending"] for row in qse.world.awards()][:length] == LABELS[day]
    assert {len(hourly) for hourly in qse.world.prices(day)["dam"].values()} == {length}


@pytest.mark.parametrize(("day", "count"), [(SHORT, 92), (LONG, 100)])
def test_a_trade_has_92_or_100_intervals(qse_before, day, count):
    qse, length = qse_before(day), count // 4
    steps = [(n / 4, (n + 1) / 4, n + 1) for n in range(count + 1)]
    for side in (qse, Qse(qse.world, "QBRAVO")):
        reply = side.submit(trade("EnergyTrade", *steps[:-1], day=day, length=length), day=day)
    found = side.get(reply.bids[0].mrid + ".false")
    assert stretches(found, day) == [("ACCEPTED", *step) for step in steps[:-1]]

    one_more = qse.submit(trade("EnergyTrade", *steps, day=day, length=length), day=day)
    assert set(rules_broken(qse.world, one_more)) == {"time.trading-date"}


@both_days
def test_an_output_schedule_covers_every_five_minutes(qse_before, day, length):
    qse = qse_before(day)
    steps = [(a / 12, b / 12, 40) for a, b in pairwise(range(length * 12 + 1))]
    [row] = qse.outcome(output_schedule(*steps, day=day, length=length), day=day)
    assert row["hours"] == {"ACCEPTED": "01-24"}
    assert len(stretches(qse.get(row["mrid"]), day)) == length * 12


def test_the_repeated_hour_is_matched_and_closed_by_itself(qse_before):
    qse = qse_before(LONG)
    qse.submit(trade("CapacityTrade", (0, 5, 5), day=LONG, length=25), day=LONG)
    Qse(qse.world, "QBRAVO").submit(trade("CapacityTrade", (1, 2, 5), day=LONG), day=LONG)
    qse.world.advance(to="2026-11-01T01:00:00-05:00")
    hours = {"REJECTED": "01, 2R", "ACCEPTED": "02", "UNCONFIRMED": "03-04"}
    assert qse.world.bids()[0]["hours"] == hours


@both_days
def test_credit_counts_the_hours_that_the_day_has(qse_before, day, length):
    qse = qse_before(day)
    limit_credit(qse.world, 1)
    [finding] = qse.world.findings(qse.submit(offer(1, day=day), day=day))
    assert finding["value"] == f"{length * 10}.00"


def test_the_short_day_has_no_hour_three(qse_before):
    qse = qse_before(SHORT)
    [receipt] = qse.submit(offer(day=SHORT), day=SHORT).bids
    ids = [f"{receipt.mrid}.{hours}" for hours in ("03", "01-03", "2R")]
    assert qse.cancel(*ids).errors == unknown(*ids)
    assert stretches(qse.get(f"{receipt.mrid}.02-04"), SHORT) == [("ACCEPTED", 1, 3, 50)]


@pytest.mark.parametrize(
    ("day", "phase_2", "close"),
    [
        ("2026-03-09", "2026-03-08T07:00:00-05:00", "2026-03-08T10:00:00-05:00"),
        ("2026-11-02", "2026-11-01T07:00:00-06:00", "2026-11-01T10:00:00-06:00"),
    ],
)
def test_the_market_keeps_local_time_on_the_morning_of_a_change(make_world, day, phase_2, close):
    world = make_world(now=moment(phase_2[:10]))
    Qse(world).submit(offer(day=day), day=day)
    assert world.advance(until="dam_close") == datetime.fromisoformat(close)
    assert world.bids()[0]["history"][-1]["at"] == phase_2


@pytest.mark.parametrize("minutes", [0, -360, -300, 345, 840, -840])
def test_any_offset_names_the_same_instant(qse_before, minutes):
    def elsewhere(found):
        there = datetime.fromisoformat(found[0]).astimezone(timezone(timedelta(minutes=minutes)))
        return there.isoformat(timespec="milliseconds").replace("+00:00", "Z")

    qse = qse_before(LONG)
    bid = re.sub(r"2026-[^<]+", elsewhere, offer(50, (2, 3), day=LONG))
    [row] = qse.outcome(bid, day=LONG)
    assert row["hours"] == {"ACCEPTED": "2R"}
    [found] = qse.get(row["mrid"]).bids
    assert list(blocks(found)) == [("2026-11-01T01:00:00-06:00", "2026-11-01T02:00:00-06:00", 50)]


def test_a_winter_offset_in_summer_runs_past_the_day(qse_before):
    day = "2026-07-01"
    qse = qse_before(day)
    reply = qse.submit(offer(day=day).replace("-05:00", "-06:00"), day=day)
    assert "time.trading-date" in rules_broken(qse.world, reply)


def test_a_time_with_no_offset_is_central_with_a_warning(world, qse):
    reply = qse.submit(offer(50, (6, 9)).replace("-06:00", ""))
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 6, 9, 50)]
    assert set(rules_broken(world, reply, "warning")) == {"time.offset"}


def test_midnight_written_as_24_is_refused_in_the_reply(world, qse):
    reply = qse.submit(offer().replace(moment(DAY, 24), f"{DAY}T24:00:00-06:00"))
    assert ([bid.status for bid in reply.bids], world.bids()) == (["ERRORS"], [])
    assert set(rules_broken(world, reply)) == {"time.midnight"}


@pytest.mark.parametrize(("time", "end"), [("09:03:23", 9), ("09:29:59", 9), ("09:59:59", 10)])
def test_a_time_off_the_hour_is_rounded_with_a_warning(world, qse, time, end):
    reply = qse.submit(offer(50, (6, 9)).replace("09:00:00", time))
    assert stretches(qse.get(OFFER_ID)) == [("ACCEPTED", 6, end, 50)]
    assert set(rules_broken(world, reply, "warning")) == {"time.rounded"}


@pytest.mark.parametrize(("time", "broken"), [("09:15:29", []), ("09:15:31", ["time.boundary"])])
def test_a_shorter_interval_is_rounded_to_the_minute_and_must_then_fit(world, qse, time, broken):
    reply = qse.submit(trade("EnergyTrade", (9, 9.25, 5)).replace("09:15:00", time))
    assert rules_broken(world, reply) == broken
    assert world.bids()[0]["status"] == ("ERRORS" if broken else "UNCONFIRMED")
