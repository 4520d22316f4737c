import pytest

from tests.control.refusals import refusal
from tests.support.qse import NOW


@pytest.mark.parametrize(
    ("wish", "expected"),
    [
        ({"by": "PT0S"}, NOW),
        ({"by": "PT1H30M"}, "2026-03-02T09:30:00-06:00"),
        ({"by": "P7D"}, "2026-03-09T09:00:00-05:00"),
        ({"to": NOW}, NOW),
        ({"to": "09:15"}, "2026-03-02T09:15:00-06:00"),
        ({"to": "2026-03-02T15:00:00Z"}, "2026-03-02T09:00:00-06:00"),
        ({"until": "phase_2"}, "2026-03-03T07:00:00-06:00"),
        ({"until": "dam_close"}, "2026-03-02T10:00:00-06:00"),
        ({"until": "dam_results"}, "2026-03-02T13:30:00-06:00"),
        ({"until": "dam_close", "trading_date": "2026-03-09"}, "2026-03-08T10:00:00-05:00"),
    ],
)
def test_the_clock_moves(world, wish, expected):
    assert world.call("POST", "/clock/advance", json=wish).json() == {"now": expected}
    assert world.describe()["now"] == expected


def test_the_longest_jump_is_400_days(make_world):
    world = make_world(fixture="pjm5")
    assert world.advance(by="P400D").isoformat() == "2027-04-06T09:00:00-05:00"
    world.delete()  # Spares the audit of 400 days of notices.


def test_until_means_the_next_one(world):
    assert [world.advance(until="dam_close").day for _ in range(2)] == [2, 3]


@pytest.mark.parametrize(
    ("wish", "cause"),
    [
        ({}, "exactly one of"),
        ({"by": "PT1H", "to": "10:00"}, "exactly one of"),
        ({"by": "-PT1S"}, "never goes backwards"),
        ({"by": "-P99999999D"}, "never goes backwards"),
        ({"to": "07:59"}, "never goes backwards"),
        ({"until": "phase_2", "trading_date": "2026-03-03"}, "never goes backwards"),
        ({"by": "P400DT1S"}, "limit of 400 days"),
        ({"by": "P99999999D"}, "limit of 400 days"),
        ({"by": "an hour"}, "duration such as"),
        ({"by": True}, "by"),
        ({"to": "25:00"}, "is not a time"),
        ({"until": "lunch"}, "'phase_2', 'dam_close', 'dam_results'"),
        ({"until": "dam_close", "trading_date": "3/3/2026"}, "YYYY-MM-DD"),
        ({"by": "PT1H", "trading_date": "2026-03-03"}, "goes with until"),
    ],
)
def test_a_bad_wish_leaves_the_clock_alone(world, wish, cause):
    status, text = refusal(world.call, "POST", "/clock/advance", json=wish)
    assert (status, cause in text) == (400, True), text
    assert world.describe()["now"] == NOW


def test_a_barrier_works_on_a_running_clock(make_world):
    world = make_world(speed=1000)
    assert world.advance(by="PT0S") <= world.advance(by="PT0S")
