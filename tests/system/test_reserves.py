"""`SystemParameters` reports the latest dispatch."""

import pytest

from sandbox.testing import bids
from tests.support.qse import DAY, Qse
from tests.system.asking import NOON, at, fields_of, get, points


def parameters(world):
    fields = fields_of(get(world, "SystemParameters"))
    return fields.pop("time"), {name: float(mw) for name, mw in fields.items()}


def test_the_textbook_case_by_hand(make_world):
    time, mw = parameters(make_world(now=at("12:03"), fixture="pjm5"))
    assert time == at("12:03")
    # 1,530 MW of generators serve 1,000 MW.
    assert mw["prc"] == mw["capWEOIncreaseBP"] == mw["rtRVCapOnOff"] == 530
    # The plan from noon.
    assert (mw["regUpAward"], mw["regDnAward"], mw["rrAwardGn"]) == (640, 560, 2600)
    assert mw["capResSumRegUpRRSECRSNS"] == 640 + 2600 + 2200 + 2800


def test_regulation_follows_the_load_between_dispatches(make_world):
    world = make_world(now=at("05:00"), edition="nodal")
    assert parameters(world)[1]["undeployedRegUp"] == 800
    world.advance(to="2026-03-03T05:04:59-06:00")
    _, mw = parameters(world)
    world.advance(to=at("05:05"))
    before, after = points(get(world, "SystemLoad", StartTime=at("05:00"), EndTime=NOON)).values()
    assert mw["deployedRegUp"] == pytest.approx(after - before, abs=1)
    assert mw["deployedRegUp"] + mw["undeployedRegUp"] == pytest.approx(800, abs=0.11)
    assert mw["deployedRegUp"] > 20 and mw["deployedRegDown"] == 0


def test_scarcity_uses_up_the_reserves(make_world):
    world = make_world(now=at("03:00"), scenario="scarcity")
    _, night = parameters(world)
    world.advance(to=at("18:00"))
    _, evening = parameters(world)
    assert night["prc"] > 2000 and night["monecrqt"] == 0
    assert evening["prc"] == 0 and evening["monecrqt"] > 100


def test_a_batterys_room_is_reported_apart(world):
    resting = bids.storage_offer(DAY, [(-50, -100), (0, -100), (0, 1500), (50, 1500)])
    Qse(world).submit(resting)
    Qse(world).submit(bids.cop(DAY, resource="ALPHA_ESR1", lsl=-50, hsl=50, charge=(0, 50, 100)))
    assert parameters(world)[1]["esrCapWEOIncreaseBP"] == 0
    assert [bid["status"] for bid in world.bids()] == ["ACCEPTED"] * 2
    world.advance(to=NOON)
    _, mw = parameters(world)
    assert (mw["esrCapWEOIncreaseBP"], mw["esrCapWEODecreaseBP"]) == (50, 50)
