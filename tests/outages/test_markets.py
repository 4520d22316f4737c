"""Approved and forced outages, and accepted parameters, in the day-ahead and real-time markets."""

import pytest

from sandbox.testing import bids
from tests.outages.builders import Desk, at, decide, event, line, plan, unit
from tests.parameters.builders import cancel, change, generator
from tests.support.qse import DAY

TODAY = "2026-03-02"
TEXTBOOK = [16.98, 26.38, 30.00, 39.94, 10.00]
# By hand: without D-E the rest is a ring, whose line A-B binds. A2 ($15) and C1 ($30) are
# marginal, and a bus's price rises from A's by its effect on A-B: 70.9, 60.1 and 30.4 parts in 99.
WITHOUT_D_E = [15.00, 32.70, 30.00, 22.59, 15.00]
# Hours ending 11 and 12 of the next day.
TOMORROW = plan(26, 28)


@pytest.fixture
def world(make_world):
    return make_world(fixture="pjm5")


def prices(world, day, market, period):
    by_point = world.prices(day)[market]
    return [float(by_point[f"BUS_{bus}"][period]) for bus in "ABCDE"]


def awarded(world, desk):
    """The turbine's MW in each hour that has an award, by the hour's start."""
    world.advance(until="dam_results")
    awards = desk.awards(noun="AwardedEnergyOffer")
    by_hour = {int(each["startTime"][11:13]): float(each["awardedMWh"]) for each in awards}
    return {hour: mw for hour, mw in by_hour.items() if mw}


def offer(desk, hours):
    """Far below the $39.94 at the turbine's bus."""
    desk.submit(bids.three_part_offer(DAY, [(20, 5), (100, 5)], hours=hours))


def test_an_approved_line_outage_moves_day_ahead_prices_in_its_hours(world, provider):
    decide(world, provider.create(line("D-E"), schedule=TOMORROW), "approve")
    world.advance(until="dam_results")
    assert [prices(world, DAY, "dam", hour) for hour in range(9, 13)] == [
        TEXTBOOK,
        WITHOUT_D_E,
        WITHOUT_D_E,
        TEXTBOOK,
    ]


def test_an_outage_not_in_force_at_the_close_moves_no_day_ahead_price(world, provider):
    undecided, withdrawn = (provider.create(line("D-E"), schedule=TOMORROW) for _ in range(2))
    decide(world, withdrawn, "approve")
    decide(world, withdrawn, "withdraw", at="09:00")
    decide(world, undecided, "approve", at="10:30")
    world.advance(until="dam_results")
    assert prices(world, DAY, "dam", 10) == TEXTBOOK


def test_a_line_that_trips_moves_real_time_prices_until_it_is_restored(world):
    world.advance(to=at(0.99))
    mrid = event(world, "forced_outage", line="D-E")["result"]["mrid"]
    decide(world, mrid, "end", at="09:29")
    world.advance(to=at(2))
    half_past_eight = 34
    assert prices(world, TODAY, "rt", half_past_eight) == TEXTBOOK
    assert prices(world, TODAY, "rt", half_past_eight + 2) == WITHOUT_D_E
    assert prices(world, TODAY, "rt", half_past_eight + 4) == TEXTBOOK


def test_a_line_out_that_cuts_off_a_bus_still_clears(make_world):
    world = make_world()
    event(world, "forced_outage", line="RED_RIVER-DALLAS")
    event(world, "forced_outage", resource="RED_RIVER_CC")
    world.advance(until="dam_results")
    by_point = world.prices(DAY)["dam"]
    # Load with no generator and no line is served only by the backstop, at the fixture's cap.
    assert set(map(float, by_point["LZ_RAYBN"])) == {1000}
    assert max(map(float, by_point["LZ_NORTH"])) < 1000


def test_a_derate_cuts_the_award_and_a_trip_ends_it(world, desk):
    offer(desk, (10, 14))
    decide(world, desk.create(unit(HSL=60), schedule=TOMORROW), "accept")
    event(world, "forced_outage", resource="ALPHA_CT1", until=at(26))
    assert awarded(world, desk) == {10: 60, 11: 60, 12: 100, 13: 100}


def test_a_changed_parameter_changes_the_award(make_world):
    def run(*steps):
        world = make_world(fixture="pjm5", validation_delay="PT3H")
        desk = Desk(world)
        # Two hours are worth running for, and the two after them are not.
        points = {"trading_date": DAY, "dam": {"BUS_D": [0] * 10 + [90, 90] + [0] * 12}}
        world.call("PUT", "/prices", json=points)
        for step in steps:
            step(desk)
        desk.submit(bids.three_part_offer(DAY, [(20, 5), (100, 5)], hours=(10, 16)))
        return awarded(world, desk)

    def longer(desk):
        change(desk, generator(minOnlineTime=4))

    def faulty(desk):
        change(desk, generator(minOnlineTime=1, maxDailyStarts=99))

    assert run(longer, faulty) == {10: 100, 11: 100, 12: 20, 13: 20}
    assert run(longer, lambda desk: cancel(desk, "QALPHA.GEN.ALPHA_CT1")) == {10: 100, 11: 100}
