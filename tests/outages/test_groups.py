"""Groups, recurrences and opportunities."""

import pytest

from sandbox.testing import ControlError
from tests.outages.builders import (
    at,
    decide,
    event,
    group,
    line,
    mrids,
    opportunity,
    outage,
    plan,
    texts,
    unit,
)
from tests.support.qse import rules_broken

LINES = [line(), line("DALLAS-WACO"), line("WACO-HOUSTON")]


@pytest.fixture
def grouped(provider):
    reply = provider.request(outage(LINES))
    [group_id] = texts(reply.payload, "groupId")
    return group_id, mrids(reply)


def test_a_group_is_decided_and_moved_as_one(world, provider, grouped):
    group_id, members = grouped
    assert len(set(members)) == 3
    assert provider.read(group_id, "highImpactOutage") == ["true", "false", "true"]
    decide(world, group_id, "approve")
    assert provider.read(group_id, "state") == ["Apprv"]
    alone = provider.update(members[0], Schedule=plan(120, 124))
    assert rules_broken(world, alone) == ["outage.group"]
    provider.update(members[0], groupId=group_id, Schedule=plan(120, 124))
    assert (provider.read(group_id, "plannedStart"), provider.state(members[2])) == (
        [at(120)],
        "Recvd",
    )


def test_a_member_leaves_and_another_joins(world, provider, grouped):
    group_id, members = grouped
    provider.update(members[0], "UNGROUP", group_id)
    assert provider.read(members[0], "groupId") == []
    provider.update(members[1], addToGroup={"groupId": group_id, **group([line("WACO-AUSTIN")])})
    assert provider.read(group_id, "equipmentName") == [
        "DALLAS-WACO",
        "WACO-HOUSTON",
        "WACO-AUSTIN",
    ]
    assert set(provider.read(group_id, "plannedStart")) == {at(96)}
    mixed = provider.update(members[1], addToGroup=group([unit()]))
    assert rules_broken(world, mixed) == ["outage.group"]


def test_one_member_is_cancelled_and_then_the_rest(world, provider, grouped):
    group_id, members = grouped
    number = group_id.split(".")[2]
    assert rules_broken(world, provider.withdraw(f"{members[0]}.WCD")) == ["outage.cancel"]
    assert rules_broken(world, provider.withdraw(f"{members[0]}.0.WCD")) == ["outage.id"]
    provider.withdraw(f"{members[0]}.{number}.WCD.TRUE")
    assert [provider.state(each) for each in members] == ["Cancl", "Recvd", "Recvd"]
    assert mrids(provider.find(group_id)) == members[1:]
    provider.withdraw(f"{members[1]}.{number}.WCD")
    assert [provider.state(each) for each in members] == ["Cancl"] * 3


def test_a_decision_that_one_member_cannot_take_moves_none(world, provider, grouped):
    group_id, members = grouped
    decide(world, members[2], "approve")
    with pytest.raises(ControlError, match="Apprv, and cannot be rejected"):
        decide(world, group_id, "reject")
    assert provider.read(group_id, "state") == ["Recvd", "Apprv"]


def test_each_date_of_a_recurrence_is_an_outage(world, desk):
    dates = [plan(96 + 24 * day, 100 + 24 * day) for day in range(3)]
    reply = desk.request(outage(schedule=None, Recurrence={"datesList": {"dates": dates}}))
    first, second, third = mrids(reply)[1:]
    assert texts(reply.payload, "plannedStart") == [at(96), at(120), at(144)]
    decide(world, first, "approve")
    decide(world, second, "approve")
    desk.withdraw(f"{third}.RDU")
    world.advance(to=at(121))
    assert [desk.state(each) for each in (first, second, third)] == ["CompEd", "Active", "Cancl"]


def test_a_recurring_group_makes_a_group_for_each_date(provider):
    recurrence = {"datesList": {"dates": [plan(), plan(120, 124)]}}
    reply = provider.request(outage(LINES, schedule=None, Recurrence=recurrence))
    assert (len(set(mrids(reply))), len(set(texts(reply.payload, "groupId")))) == (6, 2)


def test_an_opportunity_needs_the_resource_low_enough_for_long_enough(world, desk, provider):
    waiting = provider.create(line(Opportunity=opportunity(hours=3)), "OP", None)
    with pytest.raises(ControlError, match="no schedule"):
        decide(world, waiting, "approve")
    decide(world, desk.create(unit(HSL=11)), "approve")
    decide(world, desk.create(schedule=plan(110, 112)), "approve")
    host = desk.create(unit(HSL=10), schedule=plan(120, 130))
    assert provider.state(waiting) == "Recvd"
    decide(world, host, "approve")
    assert provider.read(waiting, "desgOutageIdent") == [host.rpartition(".")[2]]

    provider.update(waiting, takeOpportunity="true")
    decide(world, waiting, "approve")
    world.advance(to=at(124))
    assert provider.read(waiting, "actualStart") + provider.read(waiting, "actualEnd") == [
        at(120),
        at(123),
    ]


def test_an_opportunity_passes_and_a_trip_brings_another(world, desk, provider):
    host = desk.create()
    decide(world, host, "approve")
    waiting = provider.create(line(Opportunity=opportunity()), "OP", None)
    assert provider.state(waiting) == "PotOp"
    desk.withdraw(f"{host}.WNR")
    assert (provider.state(waiting), provider.read(waiting, "desgOutageIdent")) == ("Recvd", [])
    decide(world, waiting, "study")
    event(world, "forced_outage", resource="ALPHA_CT1", until=at(5))
    assert provider.read(waiting, "desgOutageEnd") == [at(5)]
    world.advance(to=at(4))
    late = provider.update(waiting, takeOpportunity="true")
    assert rules_broken(world, late) == ["outage.opportunity"]
