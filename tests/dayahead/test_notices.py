"""What a QSE hears of a trading day, and when."""

import pytest

from sandbox.testing import bids
from tests.dayahead.nouns import submit_portfolio
from tests.dayahead.support import ask, entries, place, received, refusal, timeline
from tests.support.qse import DAY, Qse

EVENING_BEFORE = "2026-03-01T23:00:00-06:00"
OF_THE_DAY_AHEAD = ("CM-MKTOPEN", "DAM-", "ASObl", "Awarded", "SASM", "Insuff")
READY = "for operating date 03/03/2026 are available."
OBLIGATIONS = {
    "nodal": [
        "ASObligations",
        "DAM-ASOBL-RPT Reports on AS obligation for operating day 03/03/2026 are available",
    ],
    "rtcb": ["ASObligationsAdvisory", f"DAM-ASOBLADV-RPT Reports on AS Obligation {READY}"],
}


@pytest.mark.parametrize("edition", OBLIGATIONS)
def test_an_idle_world_announces_each_step_of_the_day(make_world, edition):
    world = make_world(now=EVENING_BEFORE, edition=edition)
    world.advance(by="P1D")
    final = ["ASObligationsFinal", f"DAM-ASOBLFNL-RPT Reports on AS Obligation fnl {READY}"]
    for name in ("QALPHA", "QCHARLIE"):
        assert timeline(world, *OF_THE_DAY_AHEAD, name=name) == [
            ("03-02T00:00", "CM-MKTOPEN-NOTF Market has opened for 03/16/2026."),
            *(("03-02T06:00", what) for what in OBLIGATIONS[edition]),
            (
                "03-02T07:00",
                "DAM-P2VAL-NOTF Phase2 Validation has completed for the date: 03/03/2026",
            ),
            ("03-02T10:00", "DAM-CLOSE-NOTF DAM has closed for 03/03/2026"),
            ("03-02T13:30", f"DAM-ASMCPC-RPT Reports on AS MCPC {READY}"),
            *(("03-02T13:30", what) for what in final if edition == "rtcb"),
        ]
        for _, noun, push in received(world, name):
            if noun.startswith("ASObligations"):
                assert entries(push) == entries(ask(Qse(world, name), noun))


def test_phase_two_is_announced_after_its_verdicts(make_world):
    qse = Qse(make_world(now="2026-03-02T06:30:00-06:00"))
    qse.submit(bids.energy_only_offer(DAY, [(5, 1)]))
    qse.world.advance(until="phase_2")
    assert [what[:14] for _, what, _ in received(qse.world)[1:]] == ["BidSet", "DAM-P2VAL-NOTF"]


def test_a_failure_in_phase_two_is_announced_to_its_qse_alone(make_world):
    world = make_world(now="2026-03-02T06:30:00-06:00")
    world.put_registry({"participants": [{"name": "QALPHA", "credit_limit": 1}]})
    Qse(world).submit(bids.energy_bid(DAY, [(50, 100)]))
    world.advance(until="phase_2")
    assert timeline(world, "P2Val", "DAM-P2VAL-ERR") == [
        ("03-02T07:00", "P2ValidationSet"),
        (
            "03-02T07:00",
            "DAM-P2VAL-ERR Phase2 Validation has failed for the date: 03/03/2026, type: EnergyBid. "
            "Please find the details in the report P2ValidationSet.",
        ),
    ]
    assert timeline(world, "DAM-P2VAL-ERR", name="QBRAVO") == []


def test_each_kind_of_award_is_pushed_to_its_owner_before_its_notice(world, qse):
    submit_portfolio(world, DAY, "rtcb")
    world.advance(until="dam_results")
    heard = [each for each in received(world) if "Award" in each[1]]
    pushes, notices = heard[:7], heard[7:]
    assert {at for at, _, _ in heard} == {"03-02T13:30"}
    assert len({noun for _, noun, _ in pushes}) == 7
    for _, noun, push in pushes:
        assert (push.verb, entries(push)) == ("created", entries(ask(qse, noun)))
    assert sorted(what for _, what, _ in notices) == [
        f"DAM-AOOAWD-RPT Reports on AS-Only Awards {READY}",
        f"DAM-ASAWD-RPT Reports on AS Awards {READY}",
        f"DAM-CRRAWD-RPT Reports on CRR Awards {READY}",
        f"DAM-ENGYAWD-RPT Reports on Energy Awards {READY}",
        f"DAM-PTPAWD-RPT Reports on PTP Obligation Awards {READY}",
        f"DAM-TPAWD-RPT Reports on 3Part Awards {READY}",
    ]
    assert [what for _, what, _ in received(world, "QBRAVO") if "Award" in what] == []


def test_late_results_hold_back_the_data_and_its_notices(make_world):
    world = make_world(scenario="late_results")
    qse = Qse(world)
    place(qse, bids.energy_only_offer(DAY, [(50, 1)]))
    world.advance(to="15:29:59")
    for noun in ("AwardSet", "MCPCs", "ASObligationsFinal"):
        assert "not published until 2026-03-02T15:30" in refusal(ask(qse, noun))
    assert world.awards() == []
    assert timeline(world, "ERCOT has extended") == [
        (
            "03-02T13:30",
            "ERCOT has extended the DAM for Operating Day Mar 03 2026 until 15:30 CST, due to a "
            "long solution time. Please wait for the results.",
        )
    ]

    assert f"{world.advance(until='dam_results'):%d %H:%M}" == "02 15:30"
    assert len(qse.awards()) == len(world.awards()) == 24
    heard = timeline(world, "Awarded", "DAM-ENGY", "DAM-ASMCPC", "ASObligationsFinal")
    assert [at for at, _ in heard] == ["03-02T15:30"] * 4
