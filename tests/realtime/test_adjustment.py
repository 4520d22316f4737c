"""The adjustment period: its notices, and the checks of each hour's plans and schedules."""

import pytest

from sandbox.testing import bids
from sandbox.testing.messages import EWS
from tests.realtime.asking import accept, alerts, at, output_schedule, pushed, refusal
from tests.realtime.equipment import force_out, set_parameters
from tests.support.qse import DAY, Qse

ON = bids.cop(DAY, hours=(9, 10))
OFFER = bids.three_part_offer(DAY, [(100, 30)], hours=(9, 10))
PASSED = "Successfully validated the ERCOT Output Schedule."


@pytest.fixture
def world(make_world):
    """After the two-hour check of hour ending 9, so that only hour ending 10 is checked twice."""
    return make_world(now=at(6.5))


def verdicts(message):
    return [
        (bid.mrid, bid.status, [text.text for text in bid.element.iter(f"{{{EWS}}}text")])
        for bid in message.bids
    ]


def checked(qse, noun):
    return verdicts(qse.send("get", noun, TradingDate=DAY, Option=10))


def test_the_daily_notices_reach_every_qse(make_world):
    world = make_world()
    world.advance(to=at(0))
    assert alerts(world, "DRUC", "QBRAVO") == [
        (at(-9.5), "DRUC-CLOSE-NOTF DRUC has closed for 03/03/2026")
    ]
    assert alerts(world, "CM-ADJ", "QCHARLIE") == [
        (at(-6), "CM-ADJOPEN-NOTF Adjustment window has opened for 03/03/2026.")
    ]
    assert alerts(world, "SCED") == alerts(world, "RTD") == alerts(world, "CM-OPHR") == []


def test_the_frequent_notices_come_under_routine_notices(make_world):
    world = make_world(now=at(22.85), routine_notices=True)
    world.advance(to=at(23))
    assert [
        text for _, text in alerts(world, "", "QBRAVO") if "COMP" in text or "CLOSE" in text
    ] == [
        "SCED-COMP-NOTF SCED has completed for 03/03/2026 22:55:00.",
        "RTD-COMP-NOTF RTD has completed for 03/03/2026 22:55:00",
        "CM-OPHRCLOSE-NOTF Market has closed for 03/03/2026 hr 24.",
        "CM-ADJCLOSE-NOTF Adjustment window has closed for 03/04/2026 hr 01.",
        "SCED-COMP-NOTF SCED has completed for 03/03/2026 23:00:00.",
        "RTD-COMP-NOTF RTD has completed for 03/03/2026 23:00:00",
    ]


def test_a_unit_on_line_with_no_offer_is_reported_at_each_step(world, qse):
    accept(qse, ON)
    text = refusal(qse, "TwoHrNotif", TradingDate=DAY, Option=10)
    assert text.endswith(f"not published until {at(7)}")
    world.advance(to=at(9))
    for noun in ("TwoHrNotif", "EndAdjPeriod"):
        [(mrid, status, _)] = checked(qse, noun)
        assert (mrid, status) == ("QALPHA.20260303.OS.ALPHA_CT1", "ERRORS")
        assert [verdicts(each) for each in pushed(world, noun)] == [checked(qse, noun)]
        assert pushed(world, noun, "QBRAVO") == []
    found = [each for code in ("SCED-", "CM-EOC") for each in alerts(world, code)]
    assert [(time, text.split()[0]) for time, text in found] == [
        (at(7), "SCED-TWOHR-FAIL"),
        (at(8), "SCED-ADJPER-FAIL"),
        (at(7), "CM-EOCCK-NOTF"),
        (at(9), "CM-EOC-OS-NOTF"),
    ]
    assert found[0][1].endswith("for Resource: ALPHA_CT1, Hour: 10 and Date: 03/03/2026")
    assert alerts(world, "SCED-", "QBRAVO") == []


def test_an_offer_made_after_the_warning_passes_the_second_check(world, qse):
    accept(qse, ON)
    world.advance(to=at(7))
    accept(qse, OFFER)
    world.advance(to=at(9))
    assert (len(checked(qse, "TwoHrNotif")), checked(qse, "EndAdjPeriod")) == (1, [])
    assert pushed(world, "EndAdjPeriod") == alerts(world, "SCED-ADJPER") == []


def test_a_schedule_validated_as_the_period_closes_is_checked(make_world):
    qse = Qse(world := make_world(now=at(6.5)))
    accept(qse, ON)
    world.advance(to=at(7.9))
    world.change(validation_delay="PT1H")
    qse.submit(output_schedule(DAY, [(9, 10, 50)]))
    world.advance(to=at(8))
    assert [status for _, status, _ in checked(qse, "EndAdjPeriod")] == ["ACCEPTED"]


@pytest.mark.parametrize(
    ("plans", "steps", "remark"),
    [
        ([ON], [(9, 10, 50)], None),
        ([], [(9, 10, 50)], "No COP entry submitted for hour ending 10"),
        (
            [bids.cop(DAY, status="OFF", hours=(9, 10))],
            [(9, 10, 50)],
            "The Output Schedule exists for hour ending 10 where resource status is OFF",
        ),
        (
            [ON, OFFER],
            [(9.25, 10, 50)],
            "Five-minute intervals beginning 9:15 through interval 10:0 conflict with existing "
            "Energy Offer Curve",
        ),
        (
            [bids.cop(DAY, hsl=49, hours=(9, 10))],
            [(9, 10, 50)],
            "The Output Schedule of 50 MW is above the HSL of 49 in hour ending 10",
        ),
        (
            [bids.cop(DAY, lsl=51, hours=(9, 10))],
            [(9, 10, 50)],
            "The Output Schedule of 50 MW is below the LSL of 51 in hour ending 10",
        ),
        ([ON], [(9, 9.5, 50), (9.5, 10, 60)], None),
        (
            [ON],
            [(9, 9.5, 50), (9.5, 10, 61)],
            "The Output Schedule moves from 50 to 61 MW at 9:30, and the ramp rate allows 10 MW "
            "in five minutes",
        ),
    ],
)
def test_a_schedule_s_warnings(world, qse, plans, steps, remark):
    set_parameters(qse, "ALPHA_CT1", ramp=2)
    accept(qse, *plans, output_schedule(DAY, steps))
    world.advance(to=at(8))
    for noun in ("TwoHrNotif", "EndAdjPeriod"):
        [(_, status, texts)] = checked(qse, noun)
        assert (status, texts) == ("ACCEPTED", [*([remark] if remark else []), PASSED])
    warned = [(time, text.split()[0]) for time, text in alerts(world, "SCED-")]
    assert warned == ([(at(7), "SCED-TWOHR-WARN"), (at(8), "SCED-ADJPER-WARN")] if remark else [])


def test_a_schedule_for_part_of_the_hour_fails(world, qse):
    accept(qse, ON, output_schedule(DAY, [(9, 9.5, 50)]))
    world.advance(to=at(7))
    assert [status for _, status, _ in checked(qse, "TwoHrNotif")] == ["ERRORS"]
    [(_, text)] = alerts(world, "SCED-TWOHR-FAIL")
    assert text.endswith("in the report MP_S_OUTSCHED_TwoHrNotif_10.")


def test_an_hour_missing_from_a_plan_is_reported(world, qse):
    accept(qse, ON, OFFER)
    world.advance(to=at(8))
    [(time, text)] = alerts(world, "CM-COPCK")
    assert time == at(8)
    assert "ALPHA_CT1, Operating Date: 03/03/2026 , Operating Hour: 11" in text


def test_a_service_that_is_planned_but_not_offered_is_reported(world, qse):
    plan = bids.cop(DAY, services={"regUp": 5, "ecrs": 5}, hours=(9, 10))
    accept(qse, plan, OFFER, bids.as_offer(DAY, [(5, {"REGUP": 3})], hours=(9, 10)))
    world.advance(to=at(8))
    [(time, text)] = alerts(world, "CM-ASOCK")
    assert (time, text[-33:]) == (at(8), "Operating Hour: 10, AS_TYPE: ECRS")


def test_two_configurations_on_line_are_reported_and_the_smaller_stays_off(world, qse):
    plant = next(r for r in world.registry()["resources"] if r["name"] == "ALPHA_CC1")
    world.put_registry({"resources": [plant | {"name": "ALPHA_CC2", "max_mw": 200}]})
    for name, hsl in (("ALPHA_CC1", 400), ("ALPHA_CC2", 200)):
        accept(qse, bids.cop(DAY, resource=name, lsl=100, hsl=hsl, hours=(9, 10)))
    world.advance(to=at(9))
    [(time, text)] = alerts(world, "CM-COPVAL")
    assert time == at(7) and f"For CC Unit: {plant['plant']}, there are two or more" in text
    [(_, text)] = alerts(world, "CM-CONSCK")
    assert "ALPHA_CC2" in text and text.endswith("Cop Status: ON, Telemetered Status: OFF")


def test_a_plan_that_an_outage_has_overtaken_is_reported(world, qse):
    accept(qse, ON, OFFER)
    force_out(world, "ALPHA_CT1")
    world.advance(to=at(9))
    [(time, text)] = alerts(world, "CM-CONSCK")
    assert time == "2026-03-03T08:55:00-06:00"
    assert text.endswith("Cop Status: ON, Telemetered Status: OUT")


@pytest.mark.parametrize(
    ("edition", "plan", "code"),
    [
        ("rtcb", {"resource": "ALPHA_ESR1", "lsl": -50, "hsl": 50}, "CM-ESRCK-NOTF"),
        ("nodal", {"status": "ONDSR"}, "SCED-TELOS-NOTF"),
    ],
)
def test_sced_reports_a_resource_that_it_has_nothing_for(make_world, edition, plan, code):
    world = make_world(now=at(6.5), edition=edition)
    accept(Qse(world), bids.cop(DAY, hours=(9, 10), **plan))
    world.advance(to=at(11))
    assert [time for time, _ in alerts(world, code)] == [at(9)]


def test_the_drop_of_the_cap_gives_one_notice_for_a_resource_and_leaves_it_no_offer(make_world):
    qse = Qse(world := make_world(now=at(-13)))
    dear = (bids.three_part_offer(DAY, [(100, 3000)], hours=each) for each in ((9, 10), (12, 13)))
    accept(qse, ON, *dear)
    world.advance(to=at(7))
    assert [time for time, _ in alerts(world, "CM-1430CK")] == [at(-9.5)]
    assert [status for _, status, _ in checked(qse, "TwoHrNotif")] == ["ERRORS"]
