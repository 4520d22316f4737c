"""Each filter of each request keeps exactly what it names."""

import pytest

from sandbox.caiso.gateway.operations import CURRENT
from sandbox.soap.schema import Outline
from tests.caiso.market.reading import ask, rows, where
from tests.support.caiso_oracle import OWN

RESOURCES = {"resourceType": "ITIE", "resourceSubType": "PUMP", "resource": "SC01_GEN1"}
INTERTIES = {"schedulingPoint": "MALIN500", "direction": "E", "energyType": "NFIRM"}
SCHEDULES = {"HR": 19, "marketType": "DAM", "bindingFlag": "Y", **RESOURCES, **INTERTIES}
FILTERS = {
    "MarketAwards": {
        **SCHEDULES,
        "product": "SR",
        "scheduleType": "SELF",
        "contractType": "ETC",
        "location": "DLAP_PGAE-APND",
    },
    "SchedulePrices": {**SCHEDULES, "product": "RC", "priceType": "LOSS"},
    "DefaultBidCurves": {
        "marketType": "RTM",
        "defaultBidType": "LMP",
        "resource": "SC01_GEN1",
        "timePeriod": "ON_PEAK",
    },
    "MPMResults": {"HR": 19, "marketType": "RTM", "resource": "SC01_CT1"},
    "StartUpShutDownInstructions": {
        **RESOURCES,
        "resource": "SC01_STEAM1",
        "instructionSource": "RUC",
        "instructionType": "TRANSITION",
        "operatingMode": "PUMP",
    },
    "UnitCommitments": {**RESOURCES, "operatingMode": "PUMP", "commitmentType": "SELF"},
    "ExpectedEnergy": {"HR": 19, "intervalNum": 6, "resource": "SC01_GEN1"},
    "DefaultRMRCosts": {"resource": "SC01_GEN1"},
    "FinallyQualifiedLoadFollowingCapacity": {
        "HR": 19,
        "marketType": "DAM",
        "resourceType": "PUMP",
        "LFCType": "DOWN",
        "resource": "SC01_MSS1",
    },
    "ConformedDispatchNotice": {"HR": 19, "resource": "SC01_GEN1"},
    "RMRDispatches": {"resource": "SC01_GEN1"},
    "ISOCommitmentCostDetails": {"HR": 19, "intervalNum": 1, "resource": "SC01_STEAM1"},
    "ExpectedEnergyAllocationDetails": {
        "HR": 19,
        "intervalNum": 12,
        "marketServiceType": "ME",
        "resource": "SC01_GEN1",
    },
    "TwoDayMSSALoadForecast": {},
    "ConvergenceBidAwards": {"Pnode": "MALIN500", "virtualBidType": "VIRTUAL DEMAND"},
    "CRRAdjustmentPrices": {"constraint": "PENINSULA_BG"},
    "CRRAdjustmentConstraints": {"constraint": "PENINSULA_BG", "tradeHour": 19},
    "CRRAdjustmentFlowImpact": {"constraint": "PENINSULA_BG", "tradeHour": 19},
}
CASES = [(report, *each) for report, filters in FILTERS.items() for each in filters.items()]
# Valid values that no record of the fixture's day has.
MATCHING_NOTHING = {
    ("MarketAwards", "contractType"),
    ("StartUpShutDownInstructions", "instructionType"),
    ("StartUpShutDownInstructions", "resourceType"),
    ("StartUpShutDownInstructions", "resourceSubType"),
    ("StartUpShutDownInstructions", "operatingMode"),
    ("UnitCommitments", "resourceType"),
    ("DefaultRMRCosts", "resource"),
    ("ConformedDispatchNotice", "resource"),
    ("RMRDispatches", "resource"),
}
IN_REPLY = {"constraint": "name", "tradeHour": "HR"}


@pytest.mark.parametrize(("report", "name", "value"), CASES)
def test_a_filter_narrows_its_report(settled, whole, report, name, value):
    # Two hours show as much as a day does, and are quicker to validate.
    hours = {"HR": [18, 19]} if "HR" in FILTERS[report] else {}
    before = [row for row in whole(report) if not hours or row["HR"] in hours["HR"]]

    narrowed = rows(settled, report, **hours | {name: value})

    assert narrowed == where(before, **{IN_REPLY.get(name, name): value})
    assert len(narrowed) < len(before)
    assert bool(narrowed) == ((report, name) not in MATCHING_NOTHING)


@pytest.mark.parametrize("report", CURRENT)
def test_every_filter_in_the_schema_has_a_case(report):
    root = CURRENT[report].request
    outline = Outline(OWN / root.file)
    fields = outline.children_of(outline.roots[root.name]).items()
    names = {next(iter(outline.children_of(child.type_name)), name) for name, child in fields}
    # The coordinator is tested with privacy, and RMR dispatches allow one market.
    apart = {"tradeDate", "tradeDateStart", "tradeDateEnd", "schedulingCoordinator"}
    apart |= {"marketType"} if report == "RMRDispatches" else set()

    assert names - apart == set(FILTERS[report])


def test_values_are_alternatives_and_filters_combine(settled):
    asked = {"resource": ["SC01_GEN1", "SC01_MSS1"], "HR": [7, 8], "product": ["RU", "LFU"]}
    found = rows(settled, "MarketAwards", marketType="DAM", **asked)

    assert [(row["resource"], row["product"], row["HR"]) for row in found] == [
        ("SC01_GEN1", "RU", 7),
        ("SC01_GEN1", "RU", 8),
        ("SC01_MSS1", "LFU", 7),
        ("SC01_MSS1", "LFU", 8),
    ]


def test_an_hour_that_the_day_lacks_is_no_data(settled):
    assert ask(settled, "ExpectedEnergy", HR=25).code == "FMWK0008"
