"""`GET ~/dispatch`, and what it shows of ramps and of settings. PJM 5-bus case."""

import pytest

from sandbox.testing import ControlError, bids
from tests.parameters import builders as parameters
from tests.realtime.asking import accept, ask, at, between, load_bid
from tests.realtime.equipment import set_parameters
from tests.support.qse import DAY, Qse


@pytest.fixture
def world(make_world):
    return make_world(fixture="pjm5", now=at(-13))


def dispatch(world, **query):
    return world.call("GET", "/dispatch", params=query).json()


def test_a_battery_s_base_points_services_and_charge(world, qse):
    accept(
        qse,
        bids.storage_offer(DAY, [(-50, 20), (50, 40)]),
        bids.as_offer(DAY, [(10, {"REGUP": 0})], resource="ALPHA_ESR1"),
    )
    world.pin_prices(DAY, rt={"BUS_B": 34.8})
    assert dispatch(world, date=DAY) == []
    world.advance(to=at(0.1))
    same = {"participant": "QALPHA", "resource": "ALPHA_ESR1", "mw": 24, "services": {"Reg-Up": 10}}
    # From half of 100 MWh, 24 MW take 2 MWh in five minutes.
    assert dispatch(world) == [
        {"time": at(0), **same, "charge_mwh": 48},
        {"time": "2026-03-03T00:05:00-06:00", **same, "charge_mwh": 46},
    ]
    assert dispatch(world, participant="QBRAVO") == dispatch(world, resource="ALPHA_CT1") == []
    with pytest.raises(ControlError, match="YYYY-MM-DD"):
        dispatch(world, date="tomorrow")


@pytest.mark.parametrize(("price", "sign"), [(99, 1), (0, -1)])
def test_a_battery_keeps_to_its_ramp_rate(world, qse, price, sign):
    set_parameters(qse, "ALPHA_ESR1", ramp=4)
    accept(qse, bids.storage_offer(DAY, [(-50, 20), (50, 40)]))
    world.pin_prices(DAY, rt={"BUS_B": [30, *[price] * 95]})
    world.advance(to=at(0.5))
    assert [sign * row["mw"] for row in dispatch(world)] == [0, 0, 0, 20, 40, 50, 50]


def test_a_load_keeps_to_its_ramp_rate(world, qse):
    load = {"name": "ALPHA_CLR1", "kind": "controllable_load", "point": "BUS_C", "max_mw": 100}
    world.put_registry({"resources": [{**load, "participant": "QALPHA"}]})
    parameters.change(qse, parameters.controllable_load())  # Up by 7 MW a minute.
    accept(qse, load_bid(DAY, [(0, 60), (100, 20)]))
    world.pin_prices(DAY, rt={"BUS_C": [99, *[0] * 95]})
    world.advance(to=at(0.5))
    assert [row["mw"] for row in dispatch(world)] == [0, 0, 0, 35, 70, 100, 100]


def test_a_change_of_edition_leaves_past_runs_alone(world, qse):
    accept(qse, bids.cop(DAY), bids.as_offer(DAY, [(30, {"REGUP": 0})]))
    for hours, edition in ((0.1, "nodal"), (0.2, "rtcb")):
        world.advance(to=at(hours))
        world.call("PATCH", "", json={"edition": edition})
    world.advance(to=at(0.25))
    bought = {"Reg-Up": 30}
    assert [row["services"] for row in dispatch(world)] == [bought, bought, {}, bought]
    assert len(ask(qse, "RTPricesCap15Min", **between(0, 0.25))) == 5


def test_turning_auto_register_off_leaves_past_runs_alone(make_world):
    world = make_world(fixture="pjm5", now=at(-13), auto_register=True)
    qse = Qse(world)
    accept(qse, bids.three_part_offer(DAY, [(40, 1)], resource="NEW_CT"))
    accept(qse, bids.cop(DAY, resource="NEW_CT", lsl=0, hsl=900))
    accept(qse, bids.three_part_offer(DAY, [(150, 1)], resource="NEW_CT"))
    world.advance(to=at(0))
    world.call("PATCH", "", json={"auto_register": False})
    world.advance(to=at(0.1))
    [size] = [r["max_mw"] for r in world.registry()["resources"] if r["name"] == "NEW_CT"]
    assert size < 150
    assert [row["mw"] for row in dispatch(world)] == [150, size]
