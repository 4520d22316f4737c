"""Every noun answers in its editions, narrows by its filters, and refuses what it cannot answer."""

import pytest

from sandbox.ercot.realtime.catalogue import SERVICE
from tests.conftest import audit
from tests.realtime import nouns
from tests.realtime.asking import alerts, ask, at, between, days_after, refusal
from tests.realtime.nouns import DAYS, NOUNS
from tests.support.oracle import assert_official
from tests.support.qse import Qse

DAY = DAYS["rtcb"]
RANGED = [each for each in NOUNS if "StartTime" in each[3]]
PRIVATE = (
    *("StartupShutdownInstructions", "TwoHrNotif", "EndAdjPeriod"),
    *("RTDIndicativeBasePoints", "RTDIndicativeASAwardsRes"),
)


def named(case):
    return f"{case[0]}-{case[2]}-{case[3].get('MarketType', '')}"


@pytest.fixture(scope="module")
def worlds(server):
    made = {name: server.client.create_world(**nouns.settings(day)) for name, day in DAYS.items()}
    for edition, world in made.items():
        nouns.set_up(world, DAYS[edition])
    yield made
    for world in made.values():
        audit(world)
        world.delete()


def test_the_list_has_every_noun_in_each_of_its_editions():
    served = {(e, *call) for call, each in SERVICE.operations.items() for e in each.editions}
    assert {case[:3] for case in NOUNS} == served


@pytest.mark.parametrize("case", NOUNS, ids=named)
def test_a_noun_has_rows_and_shows_a_stranger_only_what_is_public(worlds, case):
    edition, verb, noun, fields = case
    assert_official(Qse(worlds[edition]).send(verb, noun, **fields).envelope, edition)
    own = ask(Qse(worlds[edition]), noun, **fields)
    assert own
    assert ask(Qse(worlds[edition], "QBRAVO"), noun, **fields) == ([] if noun in PRIVATE else own)


@pytest.mark.parametrize("case", NOUNS, ids=named)
def test_each_filter_is_required(worlds, case):
    edition, _, noun, fields = case
    qse = Qse(worlds[edition])
    for name in fields:
        rest = {key: value for key, value in fields.items() if key != name}
        assert f"needs Request/{name}" in refusal(qse, noun, **rest)


@pytest.mark.parametrize("case", RANGED, ids=named)
def test_a_range_is_the_sum_of_its_parts_and_is_bounded(worlds, case):
    edition, _, noun, fields = case
    qse, day = Qse(worlds[edition]), DAYS[edition]
    first, second, both = (
        ask(qse, noun, **fields | between(*hours, day))
        for hours in ((14, 14.25), (14.25, 14.5), (14, 14.5))
    )
    assert second and first != second and first + second == both
    assert "allows at most" in refusal(qse, noun, **fields | between(0, 24 * 8, day))
    assert "is before StartTime" in refusal(qse, noun, **fields | between(2, 1, day))
    assert "not published until" in refusal(qse, noun, **fields | between(121, 122, day))


@pytest.mark.parametrize(
    ("edition", "noun"), [("rtcb", "SCEDORDCPriceAdders"), ("nodal", "RTPricesCapSCED")]
)
def test_a_noun_of_the_other_edition_is_refused(worlds, edition, noun):
    refusal(Qse(worlds[edition]), noun, **between(14, 15, DAYS[edition]))


def test_day_ahead_lmps_are_not_served(worlds):
    text = refusal(Qse(worlds["rtcb"]), "LMPs", MarketType="DAM", OperatingDate=at(0, DAY))
    assert text.endswith("LMPs is not supported for the MarketType DAM")


def test_a_settlement_only_generator_is_paid_its_bus_price_and_the_adder(worlds):
    qse, one_run = Qse(worlds["rtcb"]), between(17, 17, DAY)
    lmps = {row["bus"]: row["value1"] for row in ask(qse, "LMPs", MarketType="RTM", **one_run)}
    [adders] = ask(qse, "RTSCEDPriceAdders", **one_run)
    meters = ask(qse, "SOGLMPs", **one_run)
    assert {row["StationName"]: row["MeterLMP"] for row in meters} == lmps
    for row in meters:
        final = float(row["MeterLMP"]) + float(adders["RTRDPA"])
        assert float(row["FinalLMP"]) == pytest.approx(final)


@pytest.mark.parametrize("market", ["DAM", "RTM"])
def test_a_correction_holds_the_published_price_and_another(worlds, market):
    qse = Qse(worlds["rtcb"])
    asked = {"MarketType": market, "OperatingDate": at(0, DAY), **between(13, 16, DAY)}
    published = {(row["time"], row["sp"]): row["value1"] for row in ask(qse, "SPPs", **asked)}
    corrected = ask(qse, "SPPsPC", **asked)
    assert {row["time"][11:13] for row in corrected} == {"14"}
    for row in corrected:
        assert published[row["time"], row["sp"]] == row["value1"] != row["value2"]


def test_corrections_come_on_the_second_business_day_with_a_notice(make_world):
    friday = "2026-03-06"
    tuesday = days_after(friday, 4)
    world = make_world(now=at(9.5, tuesday), scenario="price_correction", fixture="pjm5")
    asked = {"OperatingDate": at(0, friday), **between(14, 15, friday)}

    def corrected():
        return [m for m in ("DAM", "RTM") if ask(Qse(world), "SPPsPC", MarketType=m, **asked)]

    assert corrected() == []
    world.advance(to=at(15.9, tuesday))
    assert corrected() == ["DAM"]
    world.advance(to=at(16, tuesday))
    assert corrected() == ["DAM", "RTM"]
    assert [(time, text.strip()) for time, text in alerts(world, "PRC_CORR")] == [
        (at(10, tuesday), "PRC_CORR_DAM"),
        (at(16, tuesday), "PRC_CORR_SCED"),
    ]


def test_an_ordinary_day_has_no_correction(world, qse):
    world.advance(by="P6D")
    assert ask(qse, "SPPsPC", MarketType="RTM", **between(0, 24)) == []
    assert ask(qse, "SPPsPC", MarketType="DAM", OperatingDate=at(0)) == []
    assert alerts(world, "PRC_CORR") == []


def test_a_reply_of_too_many_rows_is_refused_before_it_is_computed(world, qse):
    world.put_registry({"points": [{"name": f"P{n}", "zone": "NORTH"} for n in range(30)]})
    world.advance(to=at(24))
    assert "a reply holds at most 200000" in refusal(qse, "RTDIndicativeLMPs", **between(0, 24))
