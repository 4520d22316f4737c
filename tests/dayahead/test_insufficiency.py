"""Too little RRS from 16:00 to 20:00: the plan is 2,600 MW, and the background offers 520."""

import pytest

from sandbox.testing import bids
from sandbox.testing.bids import moment
from tests.dayahead.nouns import sasm_id
from tests.dayahead.support import (
    ask,
    awarded,
    entries,
    mcpcs,
    offer_curves,
    place,
    received,
    refusal,
    timeline,
)
from tests.support.qse import DAY, Qse

SHORT = (16, 20)
SASM = {"market": "SASM", "Option": sasm_id(DAY)}


@pytest.fixture
def world(make_world):
    return make_world(scenario="insufficiency", edition="nodal")


def reserve(mw, price, resource="ALPHA_CC1"):
    return bids.as_offer(DAY, [(mw, {"RRSPF": price})], resource=resource, hours=SHORT)


def arranged(mw, hours=SHORT):
    return bids.self_arranged(DAY, mw, service="RRS", hours=hours)


def report(qse):
    return qse.send("get", "InsufficiencyReport", TradingDate=DAY)


def test_the_report_says_what_is_short_at_the_close(world, qse):
    place(qse, arranged(600), reserve(80, 5))
    assert "not published until 2026-03-02T10:00" in refusal(report(qse))
    world.advance(until="dam_close")
    found = entries(report(qse))
    assert [
        (e["startTime"], e["asType"], e["asOfferQuantity"], e["asInsufficiencyQuantity"])
        for e in found
    ] == [(moment(DAY, hour), "RRS", "600.0", "1400.0") for hour in range(*SHORT)]
    [(_, _, push)] = received(world, "QBRAVO", noun="InsufficiencyReport")
    assert entries(push) == found

    world.advance(until="dam_results")
    assert [each["clearedAS"] for each in entries(report(qse))] == ["600.0"] * 4


def test_an_ordinary_day_has_no_report_and_no_supplemental_market(make_world):
    qse = Qse(make_world(edition="nodal"))
    qse.world.advance(to="18:00")
    assert "No ancillary service was insufficient" in refusal(report(qse))
    reply = qse.send("get", "SASMIDList", TradingDate=DAY)
    assert (reply.code, reply.ids) == ("OK", [])
    assert "No SASM with the ID '20260302150000'" in refusal(ask(qse, "MCPCs", **SASM))


def test_the_market_reopens_for_service_offers_alone(world, qse):
    world.pin_prices(DAY, dam={"ALPHA_CT1_RN": 50})
    place(qse, bids.three_part_offer(DAY, [(20, 1), (60, 1)], hours=SHORT))
    world.advance(to="10:29:59")
    place(qse, reserve(80, 5), bids.three_part_offer(DAY, [(20, 1), (100, 1)], hours=SHORT))
    world.advance(to="10:30")
    place(qse, reserve(40, 5, "ALPHA_ESR1"))
    world.advance(until="dam_results")
    assert awarded(world, "ASOffer") == [80] * 4
    assert awarded(world, "ThreePartOffer") == [60] * 4
    assert [price == 5000 for price in mcpcs(qse, "RRS")] == [16 <= h < 20 for h in range(24)]


def test_an_idle_world_hears_the_whole_story(world):
    world.advance(to="18:00")
    period = "for SASM ID 20260302150000 from operating date 03/03 hour 17 through operating date"
    assert timeline(world, "DAM-", "SASM", "Insuff", "ASObl") == [
        ("03-02T10:00", "DAM-CLOSE-NOTF DAM has closed for 03/03/2026"),
        ("03-02T10:00", "InsufficiencyReport"),
        (
            "03-02T10:00",
            "DAM-ASINSUFF-RPT Reports on AS Insufficiency for operating date 03/03/2026 are "
            "available.",
        ),
        (
            "03-02T10:00",
            "DAM-ASINSUFF-NOTF Due to AS Insufficiency, DAM market for 03/03/2026 has reopened for "
            "AS offer resubmission. The DAM market will close today at 10:30.",
        ),
        ("03-02T10:30", "DAM-RECLOSE-NOTF DAM has closed due to AS Insufficiency for 03/03/2026."),
        (
            "03-02T13:30",
            "DAM-ASMCPC-RPT Reports on AS MCPC for operating date 03/03/2026 are available.",
        ),
        (
            "03-02T15:00",
            "SASM-STDYPER-NOTF SASM study period for SASM ID 20260302150000 set from 03/03 hour 17 "
            "to 03/03 hour 20.",
        ),
        ("03-02T15:00", "ASObligations"),
        (
            "03-02T15:00",
            f"SASM-ASOBL-RPT Reports on SASM Obligation {period} 03/03 hour 20 are available.",
        ),
        (
            "03-02T15:00",
            "SASM-OPEN-NOTF SASM has opened for SASM ID 20260302150000 for Self AS submission. "
            "SASM will close at 15:30.",
        ),
        ("03-02T15:30", "SASM-CLOSE-NOTF SASM has closed for Self AS submission."),
        ("03-02T15:45", f"SASM-ASAWD-RPT Reports on SASM Awards {period} 03/03/20 are available."),
        (
            "03-02T15:45",
            f"SASM-ASMCPC-RPT Reports for SASM AS MCPC {period} 03/03/20 are available.",
        ),
    ]


def test_a_supplemental_market_buys_the_rest(world, qse):
    """ALPHA_CC1 has 300 MW of room and sells 80 day-ahead. So 2,000 MW remain to be bought."""
    place(qse, reserve(80, 5))
    world.advance(to="14:59:59")
    assert qse.send("get", "SASMIDList", TradingDate=DAY).ids == []
    world.advance(to="15:00")
    assert qse.send("get", "SASMIDList", TradingDate=DAY).ids == [sasm_id(DAY)]
    owed = entries(ask(qse, "ASObligations", **SASM))
    assert [(e["asType"], e["value1"], e["SASMid"]) for e in owed] == [
        ("RRS", "500.0", sasm_id(DAY))
    ] * 4
    place(qse, arranged(500), reserve(400, 0.5))

    world.advance(to="15:44:59")
    for noun in ("AwardedAS", "MCPCs"):
        assert "not published until 2026-03-02T15:45" in refusal(ask(qse, noun, **SASM))
    assert awarded(world, "ASOffer") == [80] * 4
    world.advance(to="15:45")
    assert awarded(world, "ASOffer", SASMid=sasm_id(DAY)) == [220] * 4

    # The curve holds all 400 MW, of which 180 cannot be delivered.
    curves = offer_curves(qse, "RRSPF", **SASM).values()
    expected = [next(price for price, mw in curve if mw - 180 >= 1500) for curve in curves]
    assert mcpcs(qse, "RRS", **SASM) == expected
    awards = entries(ask(qse, "AwardedAS", **SASM))
    assert [(float(e["RRS"]), e["marketType"]) for e in awards] == [(p, "SASM") for p in expected]
    assert [entries(push) for _, _, push in received(world, noun="AwardedAS")] == [
        entries(ask(qse, "AwardedAS")),
        awards,
    ]
    assert entries(ask(Qse(world, "QBRAVO"), "AwardSet", **SASM)) == []


def test_an_offer_is_not_sold_twice(world, qse):
    place(qse, reserve(80, 0))
    world.advance(to="16:00")
    assert awarded(world, "ASOffer") == [80] * 4


@pytest.mark.parametrize(
    ("time", "bid", "rules"),
    [
        ("14:59:59", arranged(10), ["window.closed"]),
        ("15:00", arranged(520), []),
        ("15:00", arranged(520.1), ["service.obligation"]),
        ("15:00", arranged(0, (15, 17)), ["window.closed"]),
        ("15:30", arranged(10), ["window.closed"]),
    ],
)
def test_self_arranging_reopens_for_the_supplemental_obligation(world, qse, time, bid, rules):
    world.advance(to=time)
    assert [finding["rule"] for finding in world.findings(qse.submit(bid))] == rules


def test_what_is_arranged_for_a_supplemental_market_can_be_cancelled_until_it_closes(world, qse):
    world.advance(to="15:10")
    place(qse, arranged(100))
    assert qse.cancel("QALPHA.20260303.SAA.RRS.17").code == "OK"
    world.advance(to="15:30")
    assert qse.cancel("QALPHA.20260303.SAA.RRS.18").code == "ERROR"


@pytest.mark.parametrize(("mw", "price", "final"), [(1000, 5000, 380), (2100, 700, 650)])
def test_under_rtcb_new_offers_can_make_it_good(make_world, mw, price, final):
    world = make_world(scenario="insufficiency", validation_delay="PT1H")
    qse = Qse(world)
    world.advance(to="10:15")
    qse.submit(bids.as_only_offer(DAY, [(mw, 700)], service="RRSPF", hours=SHORT))
    world.advance(to="18:00")
    assert mcpcs(qse, "RRS")[16] == price
    owed = entries(ask(qse, "ASObligationsFinal", ASType="RRS"))
    assert float(owed[16]["value1"]) == final
    [(_, _, push)] = received(world, noun="ASObligationsFinal")
    assert entries(push) == entries(ask(qse, "ASObligationsFinal"))
    heard = timeline(world, "FR3061 DAM-ASINSUFF-NOTF", "DAM-RECLOSE", "SASM", "Insuff")
    assert [at for at, _ in heard] == ["03-02T10:00", "03-02T10:30"]


def test_a_world_that_begins_after_the_close_is_short_too(make_world):
    world = make_world(scenario="insufficiency", edition="nodal", now="2026-03-02T12:00:00-06:00")
    qse = Qse(world)
    assert [each["asInsufficiencyQuantity"] for each in entries(report(qse))] == ["2080.0"] * 4
    world.advance(to="15:00")
    assert qse.send("get", "SASMIDList", TradingDate=DAY).ids == [sasm_id(DAY)]


def test_offers_that_cannot_be_delivered_leave_a_shortage_that_the_results_report(world, qse):
    """1,950 MW are arranged, so 130 more would do. The turbine offers 160, but has room for 80."""
    for name in ("QALPHA", "QBRAVO", "QCHARLIE"):
        place(Qse(world, name), arranged(650))
    place(qse, bids.as_offer(DAY, [(80, {"RRSPF": 1})] * 2, hours=SHORT))
    world.advance(to="13:29")
    assert "No ancillary service was insufficient" in refusal(report(qse))
    world.advance(to="13:30")
    assert [each["asInsufficiencyQuantity"] for each in entries(report(qse))] == ["50.0"] * 4
    assert timeline(world, "DAM-ASINSUFF") == [
        (
            "03-02T13:30",
            "DAM-ASINSUFF-RPT Reports on AS Insufficiency for operating date 03/03/2026 are "
            "available.",
        )
    ]
