"""Nothing shows before its time, and nothing to another coordinator."""

from datetime import datetime, timedelta

import pytest
from lxml import etree

from sandbox.caiso.gateway.operations import CURRENT
from tests.caiso.market.reading import BIDDING, DAY, PUBLISHED, SETTLED, ask, refusal, rows

DAY_AHEAD = {"marketType": "DAM"}
FIRST_HOUR = {"marketType": "RTM", "HR": 1}
TIMES = {
    "2026-03-08T14:00:00-07:00": [("TwoDayMSSALoadForecast", {})],
    "2026-03-08T15:00:00-07:00": [("StartUpShutDownInstructions", {})],
    "2026-03-09T10:00:00-07:00": [("DefaultBidCurves", DAY_AHEAD), ("DefaultRMRCosts", {})],
    PUBLISHED: [
        ("MarketAwards", DAY_AHEAD),
        ("SchedulePrices", DAY_AHEAD),
        ("DefaultBidCurves", {"marketType": "RTM"}),
        ("MPMResults", DAY_AHEAD),
        ("StartUpShutDownInstructions", {"instructionSource": "RUC"}),
        ("UnitCommitments", {}),
        ("FinallyQualifiedLoadFollowingCapacity", DAY_AHEAD),
        ("RMRDispatches", {}),
        ("ConvergenceBidAwards", {}),
    ],
    "2026-03-09T23:15:00-07:00": [
        ("MarketAwards", FIRST_HOUR),
        ("SchedulePrices", FIRST_HOUR),
        ("MPMResults", FIRST_HOUR),
        ("FinallyQualifiedLoadFollowingCapacity", FIRST_HOUR),
    ],
    SETTLED: [
        ("ExpectedEnergy", {"HR": 1}),
        ("ExpectedEnergyAllocationDetails", {"HR": 1}),
        ("ConformedDispatchNotice", {"HR": 1}),
        ("ISOCommitmentCostDetails", {}),
        ("CRRAdjustmentPrices", {}),
        ("CRRAdjustmentConstraints", {}),
        ("CRRAdjustmentFlowImpact", {}),
    ],
}


def test_each_report_appears_at_its_time_and_not_a_second_sooner(make_world):
    world = make_world(now=BIDDING)
    assert {report for due in TIMES.values() for report, _ in due} == set(CURRENT)
    for moment, due in TIMES.items():
        world.advance(to=datetime.fromisoformat(moment) - timedelta(seconds=1))
        for report, filters in due:
            early = ask(world, report, **filters)
            assert early.records == [], report
            [finding] = [each for each in early.findings if each["rule"] == "report.not-published"]
            assert f"published at {moment}" in finding["message"]

        world.advance(to=moment)
        for report, filters in due:
            assert ask(world, report, **filters).records, report


def test_real_time_shows_hour_by_hour(make_world):
    world = make_world(now="2026-03-10T01:15:00-07:00")

    found = rows(world, "MarketAwards", marketType="RTM", resource="SC01_GEN1", end="2026-03-11")
    prices = world.prices(DAY, operator="caiso")
    dispatch = world.call("GET", "/caiso/dispatch", params={"date": DAY}).json()["dispatch"]

    assert {(row["tradeDate"], row["HR"]) for row in found} == {(DAY, 1), (DAY, 2), (DAY, 3)}
    assert (len(prices["dam"]["MALIN500"]), len(prices["rt"]["MALIN500"])) == (24, 12)
    assert len(dispatch["SC01_GEN1"]) == 12


def test_prices_are_not_shown_before_the_day_ahead_results(make_world):
    error = refusal(make_world(now="2026-03-09T12:59:59-07:00").prices, DAY, operator="caiso")

    assert error.status == 409
    assert "published at 2026-03-09T15:00:00-05:00" in str(error)


@pytest.mark.parametrize("report", CURRENT)
def test_a_coordinator_sees_only_its_own(settled, report):
    own = ask(settled, report, coordinator="SC02")
    other = ask(settled, report, coordinator="SC02", schedulingCoordinator="SC01")

    assert {record.findtext("{*}schedulingCoordinator") for record in own.records} == {"SC02"}
    assert b"SC01" not in etree.tostring(own.document)
    assert (other.document, other.text) == (None, "Invalid role and/or Entity list identifier.")


def test_naming_anothers_resource_is_no_data(settled):
    assert ask(settled, "ExpectedEnergy", resource="SC02_GEN1").code == "FMWK0008"
    assert ask(settled, "MarketAwards", resource="SC02_GEN1").records == []


@pytest.mark.parametrize(
    ("report", "filters", "cause"),
    [
        ("ExpectedEnergy", {"resource": "SC02_GEN1"}, "SC02_GEN1 is a resource of SC02"),
        ("ExpectedEnergy", {"resource": "SC01_GEN9"}, "did you mean SC01_GEN1?"),
        ("ConvergenceBidAwards", {"Pnode": "PNODE1"}, "Pnode is PNODE1, which is unknown"),
        ("CRRAdjustmentPrices", {"constraint": "ABC"}, "constraint is ABC, which is unknown"),
        ("RMRDispatches", {"resource": ["X", "SC01_GEN1"]}, "no record that matches"),
    ],
)
def test_the_journal_names_the_filter_that_matches_nothing(settled, report, filters, cause):
    answer = ask(settled, report, **filters)

    assert answer.records == []
    assert [cause in finding["message"] for finding in answer.findings] == [True]


def test_a_range_that_ends_before_it_starts_is_a_fault(settled):
    answer = ask(settled, "MarketAwards", end="2026-03-09")

    assert (answer.status, answer.code) == (500, "SBX0002")
