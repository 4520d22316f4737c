"""What every noun of the system owes: data in its editions, and refusals that name their cause."""

from datetime import timedelta

import pytest

from tests.support.oracle import EDITIONS, assert_official
from tests.support.qse import DAY, Qse
from tests.system.asking import MIDNIGHT, NOON, at, get, refused
from tests.system.nouns import nouns

FIELDS = {noun: fields for _, _, noun, fields in nouns(DAY)}


@pytest.mark.parametrize("edition", EDITIONS)
def test_each_noun_answers_in_its_editions_and_no_other(make_world, edition):
    world = make_world(now=NOON, edition=edition)
    served = {noun for each, _, noun, _ in nouns(DAY) if each == edition}
    for noun, fields in FIELDS.items():
        reply = Qse(world).send("get", noun, **fields)
        assert reply.code == ("OK" if noun in served else "ERROR"), (noun, reply.errors)
        assert noun not in served or len(reply.payload) > 0, noun
        assert_official(reply.envelope, edition)


def test_the_textbook_case_answers_them_too(make_world):
    world = make_world(now=NOON, edition="nodal", fixture="pjm5")
    empty = {noun for noun, fields in FIELDS.items() if len(get(world, noun, **fields)) == 0}
    assert empty == {"WGRPP", "STWPF", "PVGRPP", "STPPF", "Hubs", "Zones"}


def test_a_missing_filter_is_named(make_world):
    world = make_world(now=NOON, edition="nodal")
    for noun, fields in FIELDS.items():
        for name in fields:
            rest = {key: value for key, value in fields.items() if key != name}
            assert refused(world, noun, **rest) == f"get {noun} needs Request/{name}"


@pytest.mark.parametrize(
    ("noun", "earliest", "too_early", "cause"),
    [
        ("SystemLoad", "2026-02-24", "2026-02-23", "The range is 192 hours; SystemLoad allows"),
        ("TotalLoad", "2026-02-24", "2026-02-23", "TotalLoad allows at most 168"),
        ("DynamicRatings", "2026-03-02", "2026-03-01", "DynamicRatings allows at most 24"),
    ],
)
def test_a_range_has_a_longest_span(make_world, noun, earliest, too_early, cause):
    world = make_world(now=NOON)
    assert len(get(world, noun, StartTime=at("12:00", earliest), EndTime=NOON)) > 400
    assert cause in refused(world, noun, StartTime=at("12:00", too_early), EndTime=NOON)
    assert "is before StartTime" in refused(world, noun, StartTime=NOON, EndTime=MIDNIGHT)


@pytest.mark.parametrize(
    ("noun", "published"),
    [
        ("LoadRatioShares", at("06:00", "2026-03-02")),
        ("CompetitiveConstraints", at("06:00", "2026-03-02")),
        ("WeatherInfos", at("00:00", "2026-02-25")),
        *((noun, at("10:00")) for noun in ("SystemLoad", "TotalLoad", "DynamicRatings")),
        *((noun, at("11:10")) for noun in ("WGRPP", "STWPF", "PVGRPP", "STPPF")),
    ],
)
def test_nothing_is_visible_before_its_time(make_world, noun, published):
    world = make_world(now=published, edition="nodal")
    assert len(get(world, noun, **FIELDS[noun])) > 0
    world.reset(world.advance(by="PT0S") - timedelta(seconds=1))
    assert refused(world, noun, **FIELDS[noun]).endswith(f"not published until {published}")


@pytest.mark.parametrize("now", ["1990-01-01T00:00:00-06:00", "2999-12-31T12:00:00-06:00"])
def test_the_ends_of_the_calendar(make_world, now):
    world = make_world(now=now, edition="nodal")
    for noun, fields in FIELDS.items():
        same = {name: value if name == "Zone" else now for name, value in fields.items()}
        assert len(get(world, noun, **same)) > 0, noun
