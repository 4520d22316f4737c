"""`PUT ~/prices` with JSON: a test dictates the outcome."""

import pytest

from sandbox.testing import ControlError, bids
from tests.support.qse import DAY

HOURLY = [20.0 + hour for hour in range(24)]
QUARTERLY = [round(-10 + 0.25 * quarter, 2) for quarter in range(96)]
DAY_IS_OVER = "2026-03-04T00:00"


def refusal(world, day=DAY, **markets):
    with pytest.raises(ControlError) as refused:
        world.pin_prices(day, **markets)
    return refused.value.status, str(refused.value)


def test_pinned_prices_are_the_published_ones(world):
    answer = world.pin_prices(
        DAY, dam={"HB_NORTH": HOURLY, "HB_WEST": -5}, rt={"HB_NORTH": QUARTERLY}, mcpc={"RRS": 7.5}
    )
    assert answer["pinned"] == {"dam": 2, "rt": 1, "mcpc": 1}
    world.advance(to=DAY_IS_OVER)
    prices = world.prices(DAY)
    assert prices["dam"]["HB_NORTH"] == HOURLY
    assert prices["dam"]["HB_WEST"] == [-5] * 24
    assert prices["mcpc"]["RRS"] == [7.5] * 24
    assert prices["rt"]["HB_NORTH"] == QUARTERLY
    assert len(set(prices["dam"]["HB_HOUSTON"])) > 3


def test_an_offer_takes_the_pinned_price(world, qse):
    world.pin_prices(DAY, dam={"HB_NORTH": 30})
    qse.submit(bids.energy_only_offer(DAY, [(0, 20), (100, 40)]))
    world.advance(until="dam_results")
    assert {(each["awardedMWh"], each["spp"]) for each in qse.awards()} == {("50.0", "30.00")}


def test_one_number_pins_every_point(world):
    world.pin_prices(DAY, dam=42)
    world.advance(until="dam_results")
    assert {price for hourly in world.prices(DAY)["dam"].values() for price in hourly} == {42}


def test_a_later_pin_replaces_only_the_names_it_gives(world):
    world.pin_prices(DAY, dam={"HB_NORTH": 30, "HB_WEST": 31})
    world.pin_prices(DAY, dam={"HB_NORTH": 0.1 + 0.2})
    world.advance(until="dam_results")
    dam = world.prices(DAY, market="dam")["dam"]
    assert (dam["HB_NORTH"][0], dam["HB_WEST"][0]) == (0.3, 31)


def test_pins_can_be_dropped_before_the_close(make_world):
    pinned, untouched = make_world(), make_world()
    pinned.pin_prices(DAY, dam={"HB_NORTH": 300})
    pinned.call("DELETE", "/prices", params={"date": DAY})
    for world in (pinned, untouched):
        world.advance(until="dam_results")
    assert pinned.prices(DAY) == untouched.prices(DAY)


def test_a_day_that_has_closed_cannot_be_pinned(world):
    world.advance(to="2026-03-02T09:59:59")
    world.pin_prices(DAY, dam={"HB_NORTH": 30})
    world.advance(until="dam_close")
    for markets in ({"dam": {"HB_NORTH": 99}}, {"mcpc": {"RRS": 1}, "rt": {"HB_NORTH": 1}}):
        status, cause = refusal(world, **markets)
        assert (status, "already cleared" in cause) == (409, True)
    world.advance(to="2026-03-03T00:15")
    prices = world.prices(DAY)
    assert prices["dam"]["HB_NORTH"] == [30] * 24
    assert prices["rt"]["HB_NORTH"] != [1]


def test_a_pin_during_the_day_leaves_the_intervals_that_have_begun(make_world):
    pinned, untouched = (make_world(now="2026-03-03T00:20") for _ in range(2))
    assert pinned.pin_prices(DAY, rt={"HB_NORTH": 777})["rt_intervals_passed"] == 2
    for world in (pinned, untouched):
        world.advance(to="2026-03-03T01:00")
    as_it_was = untouched.prices(DAY)["rt"]["HB_NORTH"][:2]
    assert pinned.prices(DAY)["rt"]["HB_NORTH"] == [*as_it_was, 777, 777]
    pinned.advance(to="2026-03-03T23:45")
    assert refusal(pinned, rt={"HB_NORTH": 1})[0] == 409


@pytest.mark.parametrize(
    ("markets", "cause"),
    [
        ({}, "pins nothing"),
        ({"dam": {"HB_NORTH": [1] * 23}}, "has 23 prices; 2026-03-03 has 24 hours"),
        ({"rt": {"HB_NORTH": [1] * 24}}, "has 96 quarter hours"),
        ({"dam": {"HB_NORTH": [1] * 23 + ["x"]}}, "price 24: 'x' is not a number"),
        ({"dam": {"HB_NORTH": [None] * 24}}, "price 1"),
        ({"dam": {"HB_NORTH": [True] * 24}}, "is not a number"),
        ({"dam": {"HB_NORTH": 30.125}}, "a fraction of a cent"),
        ({"dam": {"HB_NORTH": 5e5}}, "is not between"),
        ({"dam": {"HB_NORHT": 30}}, "did you mean HB_NORTH?"),
        ({"dam": [30]}, "must be an object"),
        ({"mcpc": {"RegUp": 3}}, "is not a service; use Reg-Up"),
        ({"mcpc": {"RRS": -1}}, "below 0"),
        ({"spp": {"HB_NORTH": 30}}, "spp is unknown"),
    ],
)
def test_a_bad_pin_is_refused_with_its_cause(world, markets, cause):
    status, text = refusal(world, **markets)
    assert status == 400
    assert cause in text


def test_one_bad_name_pins_nothing(world):
    refusal(world, dam={"HB_NORTH": 777}, rt={"NOWHERE": 1})
    world.advance(until="dam_results")
    assert 777 not in world.prices(DAY)["dam"]["HB_NORTH"]
