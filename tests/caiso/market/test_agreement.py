"""The reports of one day tell one story."""

from datetime import datetime, timedelta

import pytest
from pytest import approx

from tests.caiso.market.reading import DAY, total, where

MIDNIGHT = datetime.fromisoformat(f"{DAY}T00:00:00-07:00")
BY_HOUR = ("resource", "HR")
BY_INTERVAL = ("resource", "HR", "intervalNum")
NEED_STARTS = ("SC01_MSG1", "SC01_CT1", "SC01_RMR1", "SC01_PEAKER1", "SC01_STEAM1", "SC01_MSS1")


def hour_ending(moment):
    """Of the hour that starts then."""
    return (datetime.fromisoformat(moment) - MIDNIGHT) // timedelta(hours=1) + 1


def hours_of(commitments):
    return {
        (row["resource"], row.get("configuration"), hour)
        for row in commitments
        for hour in range(hour_ending(row["startTime"]), hour_ending(row["endTime"]))
    }


def awarded(found):
    return {(row["resource"], row.get("configuration"), row["HR"]) for row in found if row["MW"]}


def but_zeros(sums):
    return {key: value for key, value in sums.items() if abs(value) > 1e-4}


@pytest.fixture
def scheduled(whole):
    return total(where(whole("MarketAwards"), marketType="DAM", product="EN"), "MW", *BY_HOUR)


@pytest.fixture
def dispatch(settled):
    return settled.call("GET", "/caiso/dispatch", params={"date": DAY}).json()["dispatch"]


def test_expected_energy_integrates_the_dispatch(whole, dispatch):
    found = where(whole("ExpectedEnergy"), energyTypeCode="TEE")
    integral = {
        (name, at // 12 + 1, at % 12 // 2 + 1): (mw[at] + mw[at + 1]) * 5 / 60
        for name, mw in dispatch.items()
        for at in range(0, 288, 2)
        if name.startswith("SC01")
    }

    assert len(but_zeros(integral)) > 1000
    assert but_zeros(total(found, "expectedEnergy", *BY_INTERVAL)) == approx(
        but_zeros(integral), abs=1e-5
    )


def test_day_ahead_energy_is_the_award(whole, scheduled):
    found = [row for row in whole("ExpectedEnergy") if row["energyTypeCode"] in ("DASE", "DAPE")]
    dispatched = {key: mw for key, mw in scheduled.items() if "LOAD" not in key[0]}

    assert total(found, "expectedEnergy", *BY_HOUR) == approx(but_zeros(dispatched), abs=1e-4)


def test_an_intertie_delivers_its_hour_ahead_award_in_a_flat_block(whole):
    awards = where(whole("MarketAwards"), marketType="RTM", resourceType="ITIE")
    found = where(whole("ExpectedEnergy"), energyTypeCode="TEE")
    delivered = total(found, "expectedEnergy", *BY_HOUR)

    assert {row["bindingFlag"] for row in awards} == {"Y"}
    for (name, hour, _), mw in total(awards, "MW", *BY_INTERVAL).items():
        assert delivered.get((name, hour), 0) == approx(mw, abs=1e-4)


def test_the_allocation_sums_to_expected_energy_type_by_type(whole):
    details = whole("ExpectedEnergyAllocationDetails")
    halves = [row | {"intervalNum": (row["intervalNum"] + 1) // 2} for row in details]
    totals = [row for row in whole("ExpectedEnergy") if row["energyTypeCode"] == "TEE"]
    parts = [row for row in whole("ExpectedEnergy") if row["energyTypeCode"] not in ("TEE", "DASE")]

    for found, by in ((totals, BY_INTERVAL), (parts, (*BY_INTERVAL, "energyTypeCode"))):
        assert but_zeros(total(halves, "expectedEnergy", *by)) == approx(
            but_zeros(total(found, "expectedEnergy", *by)), abs=1e-5
        )


def test_commitments_cover_the_awards_and_nothing_else(whole):
    awards = where(whole("MarketAwards"), marketType="DAM", resourceType="GEN")
    real_time = where(whole("MarketAwards"), marketType="RTM", product="EN")
    committed = hours_of(whole("UnitCommitments"))

    forward = awarded(row for row in awards if row["product"] in ("EN", "RU", "RD", "SR", "NR"))
    residual = awarded(
        row for row in where(awards, product="RC_CAP") if row["resource"] in NEED_STARTS
    )
    assert committed == forward | residual
    assert awarded(row for row in real_time if row["resource"] in NEED_STARTS) <= committed
    assert {row["commitmentType"] for row in whole("UnitCommitments")} == {"SELF", "IFM", "RUC"}


def test_instructions_open_rucs_commitments_and_cost_what_is_recovered(whole):
    instructions = where(whole("StartUpShutDownInstructions"), instructionType="STARTUP")
    opened = {
        (row["resource"], row["startTime"])
        for row in where(whole("UnitCommitments"), commitmentType="RUC")
    }
    recovered = where(
        whole("ISOCommitmentCostDetails"), marketType="RUC", StartUpCostEligibilityFlag="YES"
    )

    assert {row["instructionSource"] for row in instructions} == {"RUC", "ELC"}
    assert {(row["resource"], row["startTime"]) for row in instructions} <= opened
    assert {
        (row["resource"], hour_ending(row["startTime"])): row["instructionCost"]
        for row in instructions
    } == total(recovered, "StartUpCost", *BY_HOUR)


def test_an_rmr_units_reports_agree(whole, scheduled):
    dispatches = {row["HR"]: row for row in whole("RMRDispatches")}
    notices = whole("ConformedDispatchNotice")
    expected = where(whole("ExpectedEnergy"), resource="SC01_RMR1", energyTypeCode="TEE")
    delivered = total(expected, "expectedEnergy", "HR")
    no_load = total(
        where(whole("ISOCommitmentCostDetails"), resource="SC01_RMR1"), "NoLoadCost", "HR"
    )

    assert "Y" in {row["RMRFlag"] for row in dispatches.values()}
    for row in (each for each in notices if "RMRDispatch" in each):
        dispatched = dispatches[row["HR"]]
        assert row["energy"] == dispatched["schedMW"] == scheduled["SC01_RMR1", row["HR"]]
        assert row["RMRDispatch"] == (row["energy"] if dispatched["RMRFlag"] == "Y" else 0)
    for row in (each for each in notices if "RMRDispatchEnergyTotal" in each):
        if dispatches[row["HR"]]["RMRFlag"] == "Y":
            assert row["RMRDispatchEnergyTotal"] == approx(delivered[row["HR"]], abs=1e-4)
    for row in where(notices, precedence=1):
        assert row["MW"] == scheduled[row["resource"], row["HR"]]
    assert no_load[19] == approx(whole("DefaultRMRCosts")[0]["minLoadCost"], abs=1e-4)


def test_load_following_is_awarded_within_the_unit_and_the_subsystems_load(whole, scheduled):
    capacity = where(whole("FinallyQualifiedLoadFollowingCapacity"), LFCType="UP")
    forecast = total(whole("TwoDayMSSALoadForecast"), "MW", "HR")
    by = ("marketType", *BY_INTERVAL)

    assert total(capacity, "MW", *by) == total(
        where(whole("MarketAwards"), product="LFU"), "MW", *by
    )
    assert forecast == {hour: scheduled["SC01_MSS_LOAD", hour] for hour in range(1, 25)}
    for row in where(capacity, resource="SC01_MSS1", marketType="DAM"):
        room = 130 - 10 - scheduled["SC01_MSS1", row["HR"]]  # It self-provides 10 MW of spin.
        assert row["MW"] == approx(min(20, forecast[row["HR"]] / 10, room), abs=0.051)


def test_prices_split_into_energy_loss_and_congestion(whole):
    prices = where(whole("SchedulePrices"), product="EN")
    by = ("marketType", *BY_INTERVAL)
    lmp, system, loss, congestion = (
        total(where(prices, priceType=kind), "price", *by)
        for kind in ("LMP", "EN", "LOSS", "CONGESTION")
    )

    for key, price in lmp.items():
        market, name, *when = key
        assert price == approx(system[key] + loss[key] + congestion[key], abs=1e-9)
        assert system[key] == system[market, "SC01_GEN1", *when]
        if name == "SC01_CT1":  # The peninsula's loss factor is 2.5%.
            assert loss[key] == approx(0.025 * (system[key] + congestion[key]), abs=0.011)
    assert congestion["DAM", "SC01_CT1", 19, 1] > 5
    assert len({system["DAM", "SC01_GEN1", hour, 1] for hour in range(1, 25)}) > 8


def test_the_control_api_gives_the_reports_prices(settled, whole):
    prices = settled.prices(DAY, operator="caiso")
    found = where(whole("SchedulePrices"), resource="SC01_GEN1")

    for market, name in (("DAM", "dam"), ("RTM", "rt")):
        reported = [row["price"] for row in where(found, marketType=market, priceType="LMP")]
        assert reported == prices[name]["SC01_GEN1_NODE"]
    reported = [row["price"] for row in where(found, marketType="DAM", product="RU")]
    assert reported == prices["mcpc"]["RU"]


def test_a_bid_in_the_load_pocket_is_mitigated_to_its_default_curve(whole):
    def curve(found):
        return [(row["MW"], row["price"]) for row in found]

    unit = {"resource": "SC01_CT1", "marketType": "DAM"}
    default = where(whole("DefaultBidCurves"), timePeriod="ON_PEAK", **unit)

    assert curve(where(whole("MPMResults"), HR=19, **unit)) == curve(default)
    assert {row["resource"] for row in whole("MPMResults")} == {"SC01_CT1", "SC01_RMR1"}


def test_crr_adjustments_follow_from_convergence_awards_and_prices(settled, whole):
    """The peninsula's line is radial: it carries all that is taken there, less the load's share."""
    share = 1600 / 44300
    line = {"name": "PENINSULA_BG", "HR": 19}
    virtual = total(where(whole("ConvergenceBidAwards"), HR=19), "MW", "Pnode")
    imports = where(whole("MarketAwards"), resourceType="ITIE", HR=19)
    mw = total(imports, "MW", "direction", "marketType")
    cut = {way: max(mw[way, "DAM"] - mw[way, "RTM"] / 4, 0) for way in "IE"}
    injected = virtual["MALIN500"] + virtual["TH_SP15_GEN-APND"] + cut["I"] - cut["E"]
    prices = settled.prices(DAY, operator="caiso")
    spreads = {
        market: [
            pocket / 1.025 - hub / 0.99
            for pocket, hub in zip(nodes["PENINSULA_NODE"], nodes["TH_NP15_GEN-APND"], strict=True)
        ]
        for market, nodes in (("dam", prices["dam"]), ("rt", prices["rt"]))
    }

    [impact] = where(whole("CRRAdjustmentFlowImpact"), **line)
    [price] = where(whole("CRRAdjustmentPrices"), CRR=100101, **line)
    [node] = where(whole("CRRAdjustmentConstraints"), node="PENINSULA_NODE", **line)
    taken = virtual["PENINSULA_NODE"]
    assert impact["MW"] == approx(taken * (1 - share) + injected * share, abs=0.01)
    assert price["price"] == approx(spreads["dam"][18] - sum(spreads["rt"][72:76]) / 4, abs=0.04)
    assert (impact["CBEMGroup"], node["HASPPPhysical"]) == ("GROUP01", "NO")
