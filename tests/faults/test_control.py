"""Adding, matching, counting, keeping and deleting faults."""

import pytest

from sandbox.testing import ControlError, bids
from tests.faults.callers import CaisoCaller, ErcotCaller, an_offer
from tests.support.qse import DAY, NOW, Qse


def codes(qse, count):
    return [qse.send("get", "SystemStatus").code for _ in range(count)]


def test_a_world_starts_without_faults_and_shares_none(make_world):
    one, other = make_world(), make_world()
    assert one.faults() == []
    added = one.call("POST", "/faults", json={"on": {"noun": "SystemStatus"}, "effect": "fatal"})
    assert added.status_code == 201
    assert one.faults() == [added.json()]
    assert (added.json()["times"], added.json()["left"]) == (1, 1)
    assert (codes(Qse(other), 1), codes(Qse(one), 2)) == (["OK"], ["FATAL", "OK"])


def test_verb_noun_and_participant_must_all_match(world, qse):
    world.add_fault("fatal", times=None, verb="get", noun="BidSet", participant="QALPHA")
    mrid = qse.submit(an_offer("B1")).bids[0].mrid
    bravo = Qse(world, "QBRAVO")
    assert bravo.get(bravo.submit(an_offer("B1")).bids[0].mrid).code == "OK"
    assert codes(qse, 1) == ["OK"]
    assert qse.get(mrid).code == "FATAL"


def test_update_is_change(world, qse):
    world.add_fault("fatal", times=2, verb="update")
    payload = bids.bid_set(DAY, an_offer("B1"))
    replies = [qse.send(verb, "BidSet", payload).code for verb in ("create", "change", "update")]
    assert replies == ["OK", "FATAL", "FATAL"]


@pytest.mark.parametrize(
    ("on", "statuses"),
    [
        ({}, [503, 503]),
        ({"operator": "ercot"}, [503, 200]),
        ({"operator": "caiso"}, [200, 503]),
        ({"participant": "SC02"}, [200, 200]),
        ({"noun": "MarketAwards"}, [200, 200]),
    ],
)
def test_matching_across_operators(world, on, statuses):
    world.add_fault("unavailable", times=None, **on)
    assert [kind(world).post()[0].status for kind in (ErcotCaller, CaisoCaller)] == statuses


@pytest.mark.parametrize(
    "noun",
    ["retrieveExpectedEnergy", "ExpectedEnergy_v20091101", "retrieveExpectedEnergy_DocAttach"],
)
def test_a_caiso_operation_stands_for_its_report(world, noun):
    world.add_fault("unavailable", noun=noun)
    assert [each["on"] for each in world.faults()] == [{"noun": "ExpectedEnergy"}]


def test_skip_then_times_then_the_next_fault(world, qse):
    world.add_fault("fatal", skip=1, times=2)
    world.add_fault("fault", skip=2)
    assert codes(qse, 2) == ["OK", "FATAL"]
    counts = [(each["skipped"], each["fired"], each["left"]) for each in world.faults()]
    assert counts == [(1, 1, 1), (1, 0, 1)]
    assert codes(qse, 4) == ["FATAL", "OK", "FAULT", "OK"]
    assert [each["left"] for each in world.faults()] == [0, 0]


def test_an_unlimited_fault_lasts_until_it_is_deleted(world, qse):
    first = world.add_fault("fatal", times=None)
    world.add_fault("fault", times=None)
    assert codes(qse, 3) == ["FATAL"] * 3
    assert [(each["fired"], each["left"]) for each in world.faults()] == [(3, None), (0, None)]
    world.call("DELETE", f"/faults/{first['id']}")
    assert codes(qse, 1) == ["FAULT"]
    with pytest.raises(ControlError, match="there is no fault") as refused:
        world.call("DELETE", f"/faults/{first['id']}")
    assert refused.value.status == 404
    world.clear_faults()
    assert (codes(qse, 1), world.faults()) == (["OK"], [])


def test_a_snapshot_carries_the_count_and_a_reset_clears_it(make_world, world, qse):
    world.add_fault("fatal", times=2)
    assert codes(qse, 1) == ["FATAL"]
    copy = make_world(now=None, snapshot=world.snapshot())
    world.reset()
    assert (codes(qse, 1), world.faults()) == (["OK"], [])
    assert codes(Qse(copy), 2) == ["FATAL", "OK"]


def test_the_count_survives_a_killed_server(start_server):
    first = start_server()
    world = first.client.create_world("kept", now=NOW)
    world.add_fault("fatal", times=2)
    assert codes(Qse(world), 1) == ["FATAL"]
    first.kill()
    assert codes(Qse(start_server().client.world("kept")), 2) == ["FATAL", "OK"]


def test_unspent_faults_are_bounded(world, qse):
    for _ in range(100):
        world.add_fault("fatal")
    with pytest.raises(ControlError, match="limit of 100"):
        world.add_fault("fatal")
    codes(qse, 1)
    assert world.add_fault("fatal")["left"] == 1


def test_a_name_that_will_be_registered_on_first_use_may_be_given(make_world):
    world = make_world(auto_register=True)
    world.add_fault("fatal", participant="QNEW")
    assert codes(Qse(world, "QNEW"), 2) == ["FATAL", "OK"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({}, "effect is required"),
        ({"effect": "explode"}, "effect: .*'unavailable'"),
        ({"effect": "batch"}, "batch is for notifications"),
        ({"effect": "fatal", "on": {"notification": "BidSet"}}, "fatal is for requests"),
        ({"effect": "lose", "on": {"notification": "*", "verb": "get"}}, "are for requests"),
        ({"effect": "lose", "on": {"notification": "*", "operator": "caiso"}}, "no notifications"),
        ({"effect": "lose", "on": {"notification": "*", "participant": "SC01"}}, "QALPHA"),
        ({"effect": "lose", "on": {"notification": "Alerts"}}, r"did you mean Alert\?"),
        ({"effect": "lose", "on": {"notification": "SystemStatus"}}, "would never match"),
        ({"effect": "fatal", "on": {"noun": "bidset"}}, "did you mean BidSet"),
        ({"effect": "fatal", "on": {"noun": "MarketAward"}}, "did you mean MarketAwards"),
        ({"effect": "fatal", "on": {"noun": "SystemStatus", "verb": "cancel"}}, "one of get$"),
        ({"effect": "fatal", "on": {"participant": "QALPH"}}, "did you mean QALPHA"),
        ({"effect": "fatal", "on": {"noun": "BidSet", "participant": "SC01"}}, "never match"),
        ({"effect": "fatal", "on": {"nuon": "BidSet"}}, "on.nuon is unknown"),
        ({"effect": "reject", "on": {"verb": "get"}}, "reject is for bids"),
        ({"effect": "reject", "on": {"operator": "caiso"}}, "reject is for bids"),
        ({"effect": "fatal", "seconds": 1}, "fatal takes no seconds"),
        ({"effect": "fatal", "times": 0}, "times: .* 1"),
        ({"effect": "fatal", "times": True}, "times: it cannot be true"),
        ({"effect": "fatal", "skip": -1}, "skip: .* 0"),
        ({"effect": "delay", "seconds": 301}, "seconds: .* 300"),
        ({"effect": "batch", "on": {"notification": "*"}, "size": 1}, "size: .* 2"),
    ],
)
def test_a_bad_fault_is_refused_with_its_cause(world, fault, cause):
    with pytest.raises(ControlError, match=cause) as refused:
        world.call("POST", "/faults", json=fault)
    assert (refused.value.status, world.faults()) == (400, [])
