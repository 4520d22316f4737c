"""Each report answers, in each version and on any day. The fixtures validate every reply."""

import pytest
from lxml import etree

from sandbox.caiso.gateway.operations import CURRENT, OPERATIONS
from tests.caiso.market.reading import DAY, ask, energy, rows, total, where
from tests.caiso.support import send
from tests.support.oracle import OFFICIAL, needs_shared

NO_SAMPLE = (
    "ExpectedEnergy",
    "ExpectedEnergyAllocationDetails",
    "ISOCommitmentCostDetails",
    "TwoDayMSSALoadForecast",
)
MOVED = {
    "tradeDate": DAY,
    "tradeDateStart": DAY,
    "tradeDateEnd": DAY,
    "constraint": "PENINSULA_BG",
    "Pnode": "MALIN500",
}
# Enough of the dearer reports to show that they have records.
EVENING = {
    "MarketAwards": {"HR": 19},
    "SchedulePrices": {"HR": 19},
    "MPMResults": {"marketType": "DAM"},
    "ExpectedEnergy": {"HR": 19},
    "ExpectedEnergyAllocationDetails": {"HR": 19},
    "FinallyQualifiedLoadFollowingCapacity": {"HR": 19},
    "ConformedDispatchNotice": {"HR": 19},
    "CRRAdjustmentConstraints": {"tradeHour": 19},
    "CRRAdjustmentFlowImpact": {"tradeHour": 19},
}


@needs_shared
@pytest.mark.parametrize(("report", "version"), [k for k in OPERATIONS if k[0] not in NO_SAMPLE])
def test_the_specifications_sample_request_gets_records(settled, report, version):
    samples = OFFICIAL / "caiso" / "samples"
    path = samples / f"Request{report}_{version}.xml"
    sample = etree.parse(path if path.exists() else samples / f"Request{report}.xml").getroot()
    for name, text in MOVED.items():
        for element in sample.iter(f"{{*}}{name}"):
            element.text = text

    answer = send(settled, report, sample, version=version)

    assert {record.findtext("{*}schedulingCoordinator") for record in answer.records} == {"SC01"}


@pytest.mark.parametrize(("report", "version"), list(OPERATIONS))
def test_a_minimal_request_gets_records_of_its_day(settled, report, version):
    answer = ask(settled, report, version=version, **EVENING.get(report, {}))

    assert {record.findtext("{*}tradeDate") for record in answer.records} == {DAY}


@pytest.mark.parametrize(("day", "seed"), [("2010-08-17", 1), ("2025-12-25", 2), ("2027-04-18", 3)])
@pytest.mark.exhaustive
def test_sc01_has_records_in_all_18_in_any_season(make_world, day, seed):
    world = make_world(now="2027-08-01T00:00:00-07:00", seed=seed)

    empty = [name for name in CURRENT if not ask(world, name, day, **EVENING.get(name, {})).records]

    assert (len(CURRENT), empty) == (18, [])


@pytest.mark.parametrize(
    ("day", "hours", "ends"),
    [
        ("2026-03-08", [1, 2, *range(4, 25)], ("T00:00:00-08:00", "T00:00:00-07:00")),
        ("2025-11-02", [1, 2, 25, *range(3, 25)], ("T00:00:00-07:00", "T00:00:00-08:00")),
    ],
)
def test_daylight_saving_days_have_23_and_25_hours(settled, day, hours, ends):
    unit, night = {"resource": "SC01_MSS1"}, [1, 2, 25, 3, 4]
    awards = rows(settled, "MarketAwards", day, product="EN", scheduleType="SELF", **unit)
    expected = where(rows(settled, "ExpectedEnergy", day, HR=night, **unit), energyTypeCode="TEE")
    [commitment] = rows(settled, "UnitCommitments", day, **unit)

    assert [row["HR"] for row in where(awards, marketType="DAM")] == hours
    assert [row["HR"] for row in where(awards, marketType="RTM")] == repeated(hours, 4)
    assert [row["HR"] for row in expected] == repeated([h for h in hours if h in night], 6)
    assert [row["HR"] for row in rows(settled, "TwoDayMSSALoadForecast", day)] == hours
    assert (commitment["startTime"][10:], commitment["endTime"][10:]) == ends


def repeated(hours, times):
    return [hour for hour in hours for _ in range(times)]


def test_earlier_versions_give_a_multi_stage_generator_as_one_resource(settled):
    asked = {"resource": "SC01_MSG1", "marketType": "DAM"}
    current = rows(settled, "MarketAwards", product="EN", **asked)
    earlier = rows(settled, "MarketAwards", product="EN", version="", **asked)

    assert {row["configuration"] for row in current} == {"SC01_MSG1_1x1", "SC01_MSG1_2x1"}
    assert [(row["HR"], row["MW"]) for row in earlier] == list(total(current, "MW", "HR").items())
    assert len(ask(settled, "DefaultBidCurves", **asked).records) == 4
    assert len(ask(settled, "DefaultBidCurves", version="", **asked).records) == 2


def test_a_range_of_dates_gives_each_day_and_convergence_awards_only_the_first(settled):
    costs = rows(settled, "DefaultRMRCosts", "2026-03-08", end=DAY)
    awards = rows(settled, "ConvergenceBidAwards", DAY, end="2026-03-11")

    assert len({(row["tradeDate"], row["minLoadCost"]) for row in costs}) == 3
    assert len({row["minLoadCost"] for row in costs}) == 3
    assert {row["tradeDate"] for row in awards} == {DAY}


@pytest.mark.parametrize(
    ("day", "periods"),
    [
        ("2026-03-07", {"ON_PEAK", "OFF_PEAK"}),  # A Saturday.
        ("2026-03-01", {"OFF_PEAK"}),  # A Sunday.
        ("2025-11-27", {"OFF_PEAK"}),  # Thanksgiving.
        ("2022-12-26", {"OFF_PEAK"}),  # Christmas fell on the Sunday.
    ],
)
def test_sundays_and_holidays_have_no_on_peak_curve(settled, day, periods):
    assert {row["timePeriod"] for row in rows(settled, "DefaultBidCurves", day)} == periods


def test_results_follow_the_seed_and_not_the_order_of_asking(make_world, settled):
    same = make_world(now=settled.describe()["now"])
    other = make_world(now=settled.describe()["now"], seed=5)
    asked = {"resource": "SC01_GEN1", "HR": 18, "marketType": "RTM"}
    evening = rows(same, "SchedulePrices", **asked)

    assert evening == where(rows(settled, "SchedulePrices", resource="SC01_GEN1"), **asked)
    assert energy(same, "SC01_PV1") == energy(settled, "SC01_PV1") != energy(other, "SC01_PV1")
