"""What PUT ~/caiso/bids takes, what it refuses, and what GET gives back."""

import json

import pytest

from tests.caiso.market.reading import DAY, get_bids, put_bids, put_registry, refusal, where

GOOD = {"resource": "SC01_GEN1", "energy": [[100, 20]]}
SMALL = {"resource": "SC01_MSG1", "configuration": "SC01_MSG1_1x1"}
VIRTUAL = {"coordinator": "SC01", "node": "PVWEST", "type": "VIRTUAL SUPPLY", "curve": [[5, 20]]}


@pytest.mark.parametrize(
    ("bid", "cause"),
    [
        ({**GOOD, "resource": "SC01_GEN9"}, "SC01_GEN9, which is unknown; did you mean SC01_GEN1?"),
        ({**GOOD, "energy": [[100, 20], [100, 30]]}, "its MW must rise"),
        ({**GOOD, "energy": [[100, 20], [150, 19]]}, "prices must not fall"),
        ({**GOOD, "energy": [[0, 20], [100, 30]]}, "starts with a step of 0 MW"),
        ({**GOOD, "energy": [[200.1, 20]]}, "runs from 0 to 200 MW"),
        ({**GOOD, "energy": [[100, 1000.01]]}, "less than or equal to 1000"),
        ({**GOOD, "energy": [[100, -30.01]]}, "greater than or equal to -30"),
        ({**GOOD, "energy": [[100, True]]}, "valid number"),
        ({**GOOD, "energy": [[mw, 20] for mw in range(1, 12)]}, "at most 10"),
        ({**GOOD, "hours": [25]}, "has no hour ending 25"),
        ({**GOOD, "price": 3}, "price is unknown"),
        ({**GOOD, "services": {"Reg-Up": {"mw": 5}}}, "'RU', 'RD', 'SR' or 'NR'"),
        ({**GOOD, "services": {"RU": {"mw": 201}}}, "can move by 200 MW"),
        ({**GOOD, "startup_cost": 5}, "startup_cost is for a generator with a min_mw"),
        ({**GOOD, "pump_price": 5}, "pump_price is for pumped storage"),
        ({**GOOD, "load_following_mw": 5}, "in a metered subsystem"),
        ({**GOOD, "configuration": "X"}, "has no configurations"),
        ({"resource": "SC01_GEN1"}, "give at least one of energy"),
        ({**GOOD, "resource": "SC01_MSG1"}, "needs a configuration: SC01_MSG1_1x1 or"),
        ({"resource": "SC01_CT1", "self_schedule_mw": 19}, "runs from 20 to 100 MW"),
        ({"resource": "SC01_EXPORT1", "energy": [[5, 20], [9, 21]]}, "prices must not rise"),
        ({"resource": "SC01_LOAD1", "ruc_price": 1}, "ruc_price is for a generator"),
        ({**SMALL, "configuration": "SC01_MSG1_2x1", "self_schedule_mw": 300}, "both self-sched"),
    ],
)
def test_a_bad_bid_is_named_and_nothing_is_stored(bidding, bid, cause):
    before = get_bids(bidding)

    error = refusal(put_bids, bidding, {**SMALL, "self_schedule_mw": 100}, bid)

    assert (error.status, cause in str(error)) == (400, True), str(error)
    assert get_bids(bidding) == before


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({}, "give bids"),
        ({"day": "2026-02-30", "bids": [GOOD]}, "trading_date is '2026-02-30'"),
        ({"convergence_bids": [{**VIRTUAL, "node": "HB_NORTH"}]}, "node is HB_NORTH"),
        ({"convergence_bids": [{**VIRTUAL, "coordinator": "SC03"}]}, "coordinator is SC03"),
        ({"convergence_bids": [{**VIRTUAL, "curve": [[5, 9], [6, 8]]}]}, "must not fall"),
        ({"convergence_bids": [VIRTUAL], "market": "RTM"}, "day-ahead market alone"),
        ({"bids": [{**GOOD, "ruc_price": 1}], "market": "RTM"}, "day-ahead market alone"),
        ({"bids": [{**GOOD, "resource": "SC01_LOAD1"}], "market": "RTM"}, "bids only day-ahead"),
    ],
)
def test_a_bad_submission_is_named(bidding, body, cause):
    assert cause in str(refusal(put_bids, bidding, **body))


@pytest.mark.parametrize(
    ("market", "last_moment", "close"),
    [
        ("DAM", "2026-03-09T09:59:59-07:00", "2026-03-09T10:00:00-07:00"),
        ("RTM", "2026-03-10T05:44:59-07:00", "2026-03-10T05:45:00-07:00"),
    ],
)
def test_a_closed_market_cannot_be_changed(make_world, market, last_moment, close):
    world = make_world(now=last_moment)
    put_bids(world, {**GOOD, "hours": [8, 9]}, market=market)
    world.advance(to=close)
    before = get_bids(world, market=market)

    error = refusal(put_bids, world, {**GOOD, "hours": [8, 9], "energy": []}, market=market)

    assert (error.status, f"closed at {close}" in str(error)) == (409, True)
    assert get_bids(world, market=market) == before


def test_terms_lie_over_the_standing_bid_by_hour_and_null_restores_it(bidding):
    [standing] = where(get_bids(bidding)["bids"], resource="SC01_GEN1")

    rest, changed = put_bids(bidding, {**GOOD, "hours": [7, 8]})["bids"]
    real_time = where(get_bids(bidding, market="RTM")["bids"], resource="SC01_GEN1", hours=[7, 8])
    [restored] = put_bids(bidding, {**GOOD, "energy": None})["bids"]

    assert changed == {**standing, "energy": [[100, 20]], "hours": [7, 8]}
    assert rest == {**standing, "hours": [*range(1, 7), *range(9, 25)]}
    assert real_time[0]["energy"] == [[100, 20]]
    assert restored == standing


@pytest.mark.parametrize("market", ["DAM", "RTM"])
def test_what_get_gives_can_be_put_back(bidding, market):
    document = get_bids(bidding, market=market)

    assert bidding.call("PUT", "/caiso/bids", json=document).json() == document


def test_an_empty_curve_withdraws_a_standing_convergence_bid(bidding):
    withdrawn = {**VIRTUAL, "node": "MALIN500", "curve": [], "hours": list(range(2, 25))}

    [left] = put_bids(bidding, convergence_bids=[withdrawn])["convergence_bids"]

    assert (left["hours"], left["curve"]) == ([1], [[30, 15], [60, 32]])


def test_a_bid_that_its_resource_has_outgrown_gives_way_to_the_standing_one(bidding):
    put_bids(bidding, GOOD)
    put_registry(bidding, resources=[{"name": "SC01_GEN1", "max_mw": 90}])

    [bid] = where(get_bids(bidding, DAY)["bids"], resource="SC01_GEN1")

    assert [mw for mw, _ in bid["energy"]] == [30, 60, 90]


def test_a_body_of_the_wrong_form_is_shown_one_that_is_taken(bidding):
    error = str(refusal(put_bids, bidding, {"resource": "SC01_GEN1", "curve": [{"mw": 5}]}))
    example = json.loads(error[error.index("{") : error.rindex("}") + 1])

    answer = bidding.call("PUT", "/caiso/bids", json=example).json()

    assert "bids.0.curve is unknown" in error
    assert answer["bids"][0]["energy"] == [[50, 20], [120, 30]]
