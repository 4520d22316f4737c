"""Each noun: its content, its filters, who may read it, and from when."""

import pytest

from sandbox.testing.bids import moment
from tests.conftest import audit
from tests.dayahead.nouns import AWARD_NOUNS, queries, submit_portfolio
from tests.dayahead.support import ask, entries, leaves, refusal
from tests.support.oracle import EDITIONS
from tests.support.qse import DAY, NOW, Qse

QUERIES = [(edition, noun, fields) for edition, _, noun, fields in queries(DAY)]
each_query = pytest.mark.parametrize(
    ("edition", "noun", "fields"),
    QUERIES,
    ids=[f"{e}-{noun}-{fields.get('MarketType', '')}" for e, noun, fields in QUERIES],
)


@pytest.fixture(scope="module")
def cleared(server):
    """By edition, QALPHA in a world whose day has begun."""
    worlds = {
        edition: server.client.create_world(now=NOW, edition=edition, scenario="insufficiency")
        for edition in EDITIONS
    }
    for edition, world in worlds.items():
        submit_portfolio(world, DAY, edition)
        world.advance(to=moment(DAY, 1))
    yield {edition: Qse(world) for edition, world in worlds.items()}
    for world in worlds.values():
        audit(world)
        world.delete()


@each_query
def test_it_answers_with_data(cleared, edition, noun, fields):
    reply = cleared[edition].send("get", noun, **fields)
    assert (reply.code, reply.noun) == ("OK", noun)
    assert reply.ids if noun == "SASMIDList" else entries(reply)


@each_query
def test_a_missing_filter_is_named(cleared, edition, noun, fields):
    for name in fields if fields.get("MarketType") != "RTM" else ["EndTime"]:
        rest = {key: value for key, value in fields.items() if key != name}
        assert f"needs Request/{name}" in refusal(cleared[edition].send("get", noun, **rest))


def test_the_other_edition_refuses_a_noun_or_a_market(cleared):
    for edition, noun, fields in QUERIES:
        other = "rtcb" if edition == "nodal" else "nodal"
        if (other, noun, fields) not in QUERIES:
            assert cleared[other].send("get", noun, **fields).code != "OK", (other, noun)


@pytest.mark.parametrize("edition", EDITIONS)
def test_the_award_set_is_the_sum_of_the_nouns_and_private(cleared, edition):
    qse = cleared[edition]
    nouns = [*AWARD_NOUNS, "AwardedAS", *["AwardedASOnlyOffer"] * (edition == "rtcb")]
    kinds = [each.tag.rpartition("}")[2] for each in ask(qse, "AwardSet").payload[2:]]
    assert {noun: len(qse.awards(noun=noun)) for noun in nouns} == {
        noun: kinds.count(noun) for noun in set(kinds)
    }
    assert Qse(qse.world, "QBRAVO").awards() == []
    assert {row["product"] for row in qse.world.awards()} == {
        *("ThreePartOffer", "EnergyOnlyOffer", "EnergyBid", "ASOffer", "PTPObligation", "CRR"),
        *["ASOnlyOffer"] * (edition == "rtcb"),
    }


@pytest.mark.parametrize("edition", EDITIONS)
def test_an_award_has_the_price_that_the_queries_give(cleared, edition):
    qse = cleared[edition]
    prices = qse.world.prices(DAY)
    mcpcs = entries(ask(qse, "MCPCs"))
    reg_up = [float(each["value1"]) for each in mcpcs if each["asType"] == "Reg-Up"]
    assert reg_up == prices["mcpc"]["Reg-Up"]
    awards = entries(ask(qse, "AwardedAS"))
    assert [float(each["REGUP"]) for each in awards if each["asType"] == "Reg-Up"] == reg_up
    spreads = [n - w for n, w in zip(*map(prices["dam"].get, ("HB_NORTH", "HB_WEST")), strict=True)]
    paths = qse.awards(noun="AwardedPTPObligation")
    assert [float(each["price"]) for each in paths] == pytest.approx(spreads)


@pytest.mark.parametrize(
    ("edition", "noun"), [("nodal", "ASObligations"), ("rtcb", "ASObligationsAdvisory")]
)
def test_an_obligation_is_the_load_ratio_share_of_the_plan(make_world, edition, noun):
    world = make_world(edition=edition, now="2026-03-02T05:00:00-06:00")
    world.put_registry({"participants": [{"name": "QBRAVO", "load_ratio_share": 0.1}]})
    world.advance(to="06:00")
    qse = Qse(world, "QBRAVO")
    plan = {
        (each[0].text, hour[0].text): float(leaves(hour)["value1"])
        for each in qse.send("get", "ASServicePlan", EndTime=moment(DAY)).payload
        for hour in each[1:]
    }
    found = entries(ask(qse, noun))
    assert (len(found), {each["qse"] for each in found}) == (120, {"QBRAVO"})
    assert [float(each["value1"]) for each in found] == pytest.approx(
        [plan[each["asType"], each["time"]] / 10 for each in found]
    )
    assert entries(ask(qse, noun, ASType="RRS")) == [e for e in found if e["asType"] == "RRS"]
    assert "Request/ASType is 'RRSPF'" in refusal(ask(qse, noun, ASType="RRSPF"))


@pytest.mark.parametrize(
    ("end", "first"),
    [("03-01T06:00", "03-01"), ("03-02T05:59", "03-01"), ("03-09T00:00", "03-02")],
)
def test_the_plan_is_the_last_one_posted_by_the_end_time(qse, end, first):
    plans = qse.send("get", "ASServicePlan", EndTime=f"2026-{end}:00-06:00").payload
    assert [len(each) - 1 for each in plans] == [168] * 5
    assert {each[1][0].text for each in plans} == {f"2026-{first}T00:00:00-06:00"}


def test_services_sold_go_by_the_range_as_far_as_it_is_published(cleared):
    def hours(start, end):
        fields = {"StartTime": moment(DAY, start), "EndTime": moment(DAY, end)}
        return cleared["rtcb"].send("get", "TotalASSoldDAM", **fields)

    found = {(each["DeliveryDate"], each["HourEnding"]) for each in entries(hours(22.5, 30))}
    assert found == {("03/03/2026", "23:00"), ("03/03/2026", "24:00")}
    assert "not published until 2026-03-03T13:30" in refusal(hours(24, 30))
    assert "allows at most 168" in refusal(hours(0, 200))


@pytest.mark.parametrize("edition", EDITIONS)
def test_nothing_is_visible_before_its_time(make_world, edition):
    world = make_world(edition=edition, now="2026-03-02T05:59:59-06:00")
    early = {"ASObligations": "06:00", "ASObligationsAdvisory": "06:00"}
    asked = [
        (noun, fields)
        for of, noun, fields in QUERIES
        if of == edition and fields.get("MarketType", "DAM") == "DAM"
        if noun not in ("ASServicePlan", "SASMIDList", "InsufficiencyReport")
    ]
    for clock in ("05:59:59", "06:00:00", "13:29:59", "13:30:00"):
        world.advance(to=clock)
        for noun, fields in asked:
            reply, due = Qse(world).send("get", noun, **fields), early.get(noun, "13:30")
            if clock[:5] < due:
                assert f"not published until 2026-03-02T{due}:00-06:00" in refusal(reply)
            else:
                assert reply.code == "OK", (clock, noun)


@pytest.mark.parametrize(
    ("day", "now", "endings"),
    [
        ("2026-03-08", "2026-03-07T08:00:00-06:00", ["01:00N", "02:00N", "04:00N"]),
        ("2026-11-01", "2026-10-31T08:00:00-05:00", ["01:00N", "02:00N", "02:00Y"]),
    ],
)
def test_a_daylight_saving_day_has_its_own_hours(make_world, day, now, endings):
    qse = Qse(make_world(now=now))
    submit_portfolio(qse.world, day, "rtcb")
    qse.world.advance(until="dam_results")
    starts = [moment(day, hour) for hour in range(23 if day == "2026-03-08" else 25)]
    for noun in ("AwardedPTPObligation", "AwardedASOnlyOffer", "AwardedEnergyBid"):
        assert [each["startTime"] for each in qse.awards(day, noun)] == starts
    for noun in ("MCPCs", "ASObligationsAdvisory", "ASObligationsFinal"):
        assert [e["time"] for e in entries(ask(qse, noun, day)) if e["asType"] == "RRS"] == starts
    sold = entries(qse.send("get", "TotalASSoldDAM", StartTime=starts[0], EndTime=starts[3]))
    reg_up = [each for each in sold if each["ASType"] == "REGUP"]
    assert [each["HourEnding"] + each["RepeatedHourFlag"] for each in reg_up] == endings


def test_a_day_asked_about_late_has_the_pins_of_its_close(make_world):
    qse = Qse(make_world())
    qse.world.pin_prices(DAY, mcpc={"ECRS": 77})
    qse.world.advance(by="P3D")
    found = entries(ask(qse, "MCPCs"))
    assert {each["asType"] for each in found if each["value1"] == "77.00"} == {"ECRS"}
    assert all(1 <= float(each["value1"]) <= 1000 for each in found)
