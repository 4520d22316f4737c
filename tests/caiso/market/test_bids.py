"""Bids and pins decide the results. Expected values are worked by hand from the bids."""

from pytest import approx

from tests.caiso.market.reading import (
    DAY,
    PUBLISHED,
    SETTLED,
    ask,
    energy,
    put_bids,
    put_registry,
    refusal,
    rows,
    total,
)

GEN = "SC01_GEN1"
NODE = "SC01_GEN1_NODE"
ENERGY_ONLY = {"resource": GEN, "services": {}}


def lmp(world, resource, hour, market="DAM"):
    asked = {"marketType": market, "resource": resource, "HR": hour, "priceType": "LMP"}
    return [row["price"] for row in rows(world, "SchedulePrices", **asked)]


def expected(world, resource, hour):
    found = rows(world, "ExpectedEnergy", resource=resource, HR=hour)
    return {
        code: round(mwh, 3)
        for code, mwh in total(found, "expectedEnergy", "energyTypeCode").items()
    }


def test_a_changed_bid_changes_award_price_and_expected_energy(bidding, settled):
    put_bids(bidding, {"resource": "SC01_RMR1", "hours": [19], "energy": []})
    bidding.advance(to=SETTLED)

    assert energy(settled, "SC01_RMR1")[19] == expected(settled, "SC01_RMR1", 19)["TEE"] == 150
    assert energy(bidding, "SC01_RMR1")[19] == 0
    assert ask(bidding, "ExpectedEnergy", resource="SC01_RMR1", HR=19).code == "FMWK0008"
    assert lmp(bidding, "SC01_RMR1", 19) > lmp(settled, "SC01_RMR1", 19)
    assert energy(bidding, "SC01_RMR1")[12] == energy(settled, "SC01_RMR1")[12]


def test_bids_take_pinned_prices_in_both_markets(bidding):
    put_bids(bidding, {**ENERGY_ONLY, "energy": [[50, 20], [120, 30], [200, 60]]})
    real_time = [10, 10, 70, 70] + [30] * 92
    bidding.pin_prices(DAY, dam={NODE: [25] * 12 + [30] * 12}, rt={NODE: real_time})
    bidding.advance(to=SETTLED)

    assert list(energy(bidding, GEN).values()) == [50] * 12 + [120] * 12
    assert (lmp(bidding, GEN, 1), lmp(bidding, GEN, 1, "RTM")) == ([25], [10, 10, 70, 70])
    # Half an hour at 0 MW and half at 200 MW, against a schedule of 50 MW.
    assert expected(bidding, GEN, 1) == {"TEE": 100, "DASE": 50, "DABE": 50, "OE": 50}
    last = rows(bidding, "ExpectedEnergyAllocationDetails", resource=GEN, HR=1, intervalNum=12)
    assert [
        (row["marketServiceType"], row["bidPrice"], round(row["expectedEnergy"] * 12))
        for row in last
    ] == [("DAC", 20, 50), ("ME", 30, 70), ("ME", 60, 80)]


def test_a_service_takes_its_pin_and_its_capacity_is_called_in_real_time(bidding):
    services = {"SR": {"mw": 40, "price": 0}, "RU": {"mw": 10, "price": 200}}
    put_bids(bidding, {"resource": GEN, "energy": [[200, 30]], "services": services})
    # Spin pays $12 and energy $5 above its bid, so spin comes first. Regulation asks too much.
    bidding.pin_prices(DAY, dam={NODE: 35}, rt={NODE: 30.01}, mcpc={"SR": 12, "RU": 199})
    bidding.advance(to=SETTLED)
    asked = {"marketType": "DAM", "resource": GEN, "HR": 19}

    awards = total(rows(bidding, "MarketAwards", **asked), "MW", "product")
    [price] = rows(bidding, "SchedulePrices", product="SR", **asked)
    called = rows(bidding, "ExpectedEnergyAllocationDetails", resource=GEN, HR=19)

    assert (awards["EN"], awards["SR"], awards["RU"], price["price"]) == (160, 40, 0, 12)
    assert total(called, "expectedEnergy", "marketServiceType") == approx(
        {"DAC": 160, "SR": 40}, abs=1e-4
    )


def test_a_real_time_bid_holds_for_its_hour_and_may_start_a_unit(bidding):
    put_bids(bidding, {"resource": "SC01_PEAKER1", "energy": []})
    bidding.advance(to=PUBLISHED)
    put_bids(
        bidding, {"resource": "SC01_PEAKER1", "hours": [2], "self_schedule_mw": 30}, market="RTM"
    )
    bidding.advance(to=SETTLED)

    [commitment] = rows(bidding, "UnitCommitments", resource="SC01_PEAKER1")

    assert set(energy(bidding, "SC01_PEAKER1").values()) == {0}
    assert energy(bidding, "SC01_PEAKER1", "RTM", HR=[1, 2, 3]) == {1: 0, 2: 30, 3: 0}
    assert expected(bidding, "SC01_PEAKER1", 2) == {"TEE": 30, "MLE": 4, "RTSSE": 26}
    assert [commitment[name] for name in ("marketType", "commitmentType", "startTime")] == [
        "RTM",
        "SELF",
        f"{DAY}T01:00:00-07:00",
    ]


def test_buyers_pumps_and_convergence_bids_take_pins(bidding):
    virtual = {"coordinator": "SC01", "node": "PVWEST", "type": "VIRTUAL DEMAND", "hours": [5]}
    put_bids(
        bidding,
        {"resource": "SC01_EXPORT1", "energy": [[30, 50], [75, 20]]},
        {"resource": "SC01_LOAD1", "self_schedule_mw": 100, "energy": [[250, 45], [600, 10]]},
        {"resource": "SC01_PUMP1", "pump_price": 15},
        convergence_bids=[{**virtual, "curve": [[10, 60], [25, 40], [90, 39.99]]}],
    )
    pins = {"PVWEST": 40, "DLAP_PGAE-APND": 40, "SC01_PUMP1_NODE": [12] * 2 + [20] * 22}
    bidding.pin_prices(DAY, dam=pins)
    bidding.advance(to=SETTLED)

    load = rows(bidding, "MarketAwards", marketType="DAM", resource="SC01_LOAD1", HR=1)
    [award] = rows(bidding, "ConvergenceBidAwards", Pnode="PVWEST")
    [pumping] = rows(bidding, "UnitCommitments", operatingMode="PUMP")
    costs = rows(bidding, "ISOCommitmentCostDetails", resource="SC01_PUMP1")

    assert energy(bidding, "SC01_EXPORT1")[1] == 30
    assert total(load, "MW", "scheduleType") == {"SELF": 100, "MARKET": 150}
    assert (award["HR"], award["MW"], award["isIntertie"]) == (5, 25, "YES")
    assert energy(bidding, "SC01_PUMP1", HR=[2, 3]) == {2: -120, 3: 0}
    assert pumping["endTime"] == f"{DAY}T02:00:00-07:00"
    assert total(costs, "PumpingCost", "HR") == {1: 120 * 15, 2: 120 * 15}


def test_mitigation_lowers_only_the_steps_above_the_default_curve(bidding):
    negotiated = {"default_bid_type": "NEGOTIATED", "negotiated_curve": [[60, 50], [100, 55]]}
    put_registry(bidding, resources=[{"name": "SC01_CT1", **negotiated}])
    bid = {"resource": "SC01_CT1", "services": {}, "min_load_cost": 0, "startup_cost": 0}
    put_bids(bidding, {**bid, "energy": [[40, 1], [80, 52], [100, 900]]})
    bidding.advance(to=PUBLISHED)

    found = rows(bidding, "MPMResults", marketType="DAM", resource="SC01_CT1", HR=19)

    assert [(row["MW"], row["price"]) for row in found] == [(40, 1), (60, 50), (80, 52), (100, 55)]
    assert energy(bidding, "SC01_CT1")[19] == 100


def test_without_the_constraint_nobody_is_mitigated_or_must_run(bidding):
    put_registry(bidding, lines=[{"name": "PENINSULA_BG", "limit_mw": None}])
    bidding.advance(to=PUBLISHED)

    assert ask(bidding, "MPMResults", marketType="DAM").records == []
    assert {row["RMRFlag"] for row in rows(bidding, "RMRDispatches")} == {"N"}


def test_ruc_moves_a_multi_stage_generator_up(bidding):
    small = {"resource": "SC01_MSG1", "configuration": "SC01_MSG1_1x1"}
    large = {**small, "configuration": "SC01_MSG1_2x1"}
    costs = {"services": {}, "ruc_price": 0, "min_load_cost": 2000}
    # The IFM prefers the small one. The large one adds 260 MW, for $100 more to start.
    put_bids(
        bidding,
        {**small, **costs, "energy": [[240, 1]], "startup_cost": 300},
        {**large, **costs, "energy": [], "startup_cost": 400},
        {**large, "energy": [[500, 900]], "hours": [19, 20]},
    )
    bidding.pin_prices(DAY, dam={"SC01_MSG1_NODE": 40})
    bidding.advance(to=SETTLED)
    unit = {"resource": "SC01_MSG1"}

    up, down = rows(bidding, "StartUpShutDownInstructions", instructionType="TRANSITION")
    capacity = rows(bidding, "MarketAwards", marketType="DAM", product="RC_CAP", HR=19, **unit)
    [paid, *_] = rows(bidding, "ISOCommitmentCostDetails", HR=19, **unit)

    assert (up["transitionToConfiguration"], up["instructionCost"]) == ("SC01_MSG1_2x1", 100)
    assert (up["startTime"][11:16], up["endTime"][11:16]) == ("17:30", "18:00")
    assert (down["transitionToConfiguration"], down["endTime"][11:16]) == ("SC01_MSG1_1x1", "20:00")
    assert total(capacity, "MW", "configuration") == {"SC01_MSG1_2x1": 260}
    assert (paid["marketType"], paid["TransitionCost"]) == ("RUC", 100)
    assert ask(bidding, "StartUpShutDownInstructions", version="", **unit).records == []


def test_a_pin_reaches_only_the_markets_that_are_still_open(make_world, settled):
    world = make_world(now="2026-03-09T22:45:00-07:00")  # The first hour has just closed.

    assert refusal(world.pin_prices, DAY, dam={NODE: 77}).status == 409
    world.pin_prices(DAY, rt={NODE: 77})
    world.advance(by="PT2H")

    assert lmp(world, GEN, [1, 2], "RTM") == [*lmp(settled, GEN, 1, "RTM"), 77, 77, 77, 77]


def test_a_late_look_sees_the_inputs_that_held_at_the_close(bidding, settled):
    bidding.advance(to="2026-03-09T10:00:00-07:00")
    bidding.change(seed=9)
    put_registry(bidding, resources=[{"name": "SC01_PV1", "max_mw": 5}])
    bidding.advance(to=SETTLED)

    assert energy(bidding, "SC01_PV1") == energy(settled, "SC01_PV1")
    assert max(energy(bidding, "SC01_PV1", day="2026-03-11").values()) < 5
