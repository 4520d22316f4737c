"""Ratings, competitive constraints and the lists of places."""

import pytest

from tests.system.asking import MIDNIGHT, NOON, at, fields_of, get, refused, rows


def ratings(world, moment):
    """By line and type of rating."""
    return {
        line.findtext("{*}equipment"): {
            rating["ratingType"]: float(rating["ratingValue"])
            for rating in map(fields_of, line.iterfind("{*}rating"))
        }
        for line in get(world, "DynamicRatings", StartTime=moment, EndTime=moment)
    }


def names(world, noun, **fields):
    return [element.text for element in get(world, noun, **fields)]


def test_the_textbook_lines_keep_their_ratings(make_world):
    assert ratings(make_world(now=NOON, fixture="pjm5"), NOON) == {
        "A-B": {"Normal": 400, "Emergency": 440, "15-min": 480},
        "D-E": {"Normal": 240, "Emergency": 264, "15-min": 288},
    }


@pytest.mark.parametrize("day", ["2026-01-14", "2026-12-01"])
def test_a_line_gains_a_thousandth_for_each_degree_below_70(make_world, day):
    world = make_world(now=at("23:00", day))
    weather = rows(get(world, "WeatherInfos", OperatingDate=at("00:00", day), Option="West"))
    for hour in (6, 15):
        expected = 1000 + 70 - float(weather[hour]["temperature"])
        normal = ratings(world, at(f"{hour:02}:30", day))["ABILENE-DALLAS"]["Normal"]
        assert normal == pytest.approx(expected, abs=0.11)


def test_ratings_come_each_quarter_of_an_hour_up_to_the_present(make_world):
    world = make_world(now=at("12:20"))
    found = rows(get(world, "DynamicRatings", StartTime=at("11:50"), EndTime=at("14:00")))
    valley = [rating for rating in found if rating["equipment"] == "CORPUS-VALLEY"]
    assert [rating["createTime"] for rating in valley] == [at("11:45"), NOON, at("12:15")]
    assert {
        (each["companyID"], each["fromStationID"], each["toStationID"], each["weatherZone"])
        for each in valley
    } == {("TDELTA", "CORPUS", "VALLEY", "SOUTHERN")}


def test_a_constraint_is_competitive_once_enough_owners_can_relieve_it(make_world):
    def into_the_valley():
        found = rows(get(world, "CompetitiveConstraints", OperatingDate=MIDNIGHT))
        assert len(found) == 10
        [valley] = [each for each in found if each["toStation"] == "VALLEY"]
        return valley["name"], valley["CompetitivenessStatus"]

    world = make_world(now=at("05:00", "2026-03-02"), edition="nodal")
    world.advance(to=NOON)
    assert into_the_valley() == ("CORPUS-VALLEY", "NONCOMPETITIVE")

    world.reset(at("05:00", "2026-03-02"))
    rivals = [
        {"name": f"RIVAL{n}", "bus": "VALLEY", "kind": "steam", "max_mw": 1000, "price": 30}
        for n in range(5)
    ]
    world.put_registry({"background": {"generators": rivals}})
    world.advance(to=NOON)
    assert into_the_valley() == ("CORPUS-VALLEY", "COMPETITIVE")


def test_a_hub_narrows_the_buses_and_a_zone_the_hubs(make_world):
    world = make_world(edition="nodal")
    assert len(names(world, "Buses")) == 13
    assert names(world, "Buses", Option="HB_WEST") == ["ABILENE", "PERMIAN"]
    assert len(names(world, "Hubs")) == 7
    assert names(world, "Hubs", Option="LZ_HOUSTON") == ["HB_HOUSTON"]
    assert names(world, "Zones")[:3] == ["LZ_AEN", "LZ_CPS", "LZ_HOUSTON"]
    assert refused(world, "Buses", Option="LZ_WEST").endswith("'LZ_WEST', which is not a hub")
    assert refused(world, "Hubs", Option="<a>").endswith("'<a>', which is not a load zone")
