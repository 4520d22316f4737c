"""Getting, changing and cancelling resource parameters."""

import pytest

from sandbox.ercot.parameters.rules import RULES
from sandbox.testing import Message, bids
from tests.outages.builders import Desk, document, texts
from tests.parameters.builders import (
    NOUN,
    cancel,
    change,
    controllable_load,
    generator,
    get,
    limits,
    load,
    parameter_set,
    statuses,
)
from tests.support.qse import DAY, Qse, rules_broken

TURBINE, BATTERY = "QALPHA.GEN.ALPHA_CT1", "QALPHA.GEN.ALPHA_ESR1"
CASES = [
    ("resource", "one of QALPHA's", generator("BRAVO_CT1")),
    ("resource", "takes ControllableLoadResource", generator("ALPHA_CLR1")),
    ("resource", "takes GenResourceParameters", load("ALPHA_CT1")),
    ("ramp", "rampRateDown is -1", generator(ramp=[(1, -1, 20)])),
    ("ramp", "breakPoint is 100.1", generator(ramp=[(1, 1, 100.1)])),
    ("ramp", "above the one before", generator(ramp=[(1, 1, 50), (2, 2, 50)])),
    ("range", "minOnlineTime is 1000.1", generator(minOnlineTime=1000.1)),
    ("range", "maxDailyStarts is 15", generator(maxDailyStarts=15)),
    ("range", "hotStartTime is 1.1", generator(hotStartTime=1.1)),
    ("range", "intermediateStartTime is 3", generator(intermediateStartTime=3)),
    ("range", "maxWeeklyEnergy is -1", generator(maxWeeklyEnergy=-1)),
    ("range", "minInterruptionTime is 5", load(minInterruptionTime=5)),
    ("range", "maxDailyDeployments is 6", load(maxDailyDeployments=6)),
    ("range", "minSOC is 51", generator("ALPHA_ESR1", soc=(51, 50, 1))),
    ("soc", "SOC is for storage", generator(soc=(0, 50, 1))),
    ("soc", "minSOC is -1", generator("ALPHA_ESR1", soc=(-1, 50, 1))),
    ("soc", "at most 100", generator("ALPHA_ESR1", soc=(0, 100.1, 1))),
    ("soc", "Efficiency is NaN", generator("ALPHA_ESR1", soc=(0, 50, "NaN"))),
    (
        "soc",
        "Efficiency is Infinity",
        generator("ALPHA_ESR1", soc=(0, 50, "1e99999999999999999999")),
    ),
]


def told(world, nouns=(NOUN,)):
    world.settle()
    rows = world.notifications(participant="QALPHA")
    return [Message.from_reply(row["xml"].encode()) for row in rows if row["noun"] in nouns]


def value(qse, mrid, name):
    return texts(get(qse, mrid).payload, name)


def test_before_any_change_the_values_follow_the_registry(world, qse):
    assert value(qse, "QALPHA.GEN", "resource") == [
        f"ALPHA_{name}1" for name in ("CT", "ESR", "CC", "WIND", "PV")
    ]
    assert value(qse, "QALPHA.CON", "mRID") == ["QALPHA.CON.ALPHA_CLR1"]
    assert value(qse, "QALPHA.NON", "maxWeeklyEnergy") == [str(100 * 168)]
    assert value(qse, BATTERY, "maxSOC") == ["100"]
    world.put_registry({"resources": [{"name": "ALPHA_CT1", "min_mw": 30, "max_mw": 120}]})
    assert value(qse, TURBINE, "rampRateUp") == ["24.0"] * 2
    assert value(qse, "QALPHA.RES.ALPHA_CT1", "highReasonabilityLimit") == ["120"]
    assert value(qse, "QALPHA.RES.ALPHA_CT1", "lowReasonabilityLimit") == ["30"]


@pytest.mark.parametrize(
    ("entry", "mrid", "name", "sent"),
    [
        (generator(ramp=[(5, 6, 20), (7, 8, 100)]), TURBINE, "rampRateDown", ["6", "8", "50"]),
        (generator("ALPHA_ESR1", soc=(10, 100, 0.85)), BATTERY, "roundTripEfficiency", ["0.85"]),
        (controllable_load(), "QALPHA.CON.ALPHA_CLR1", "maxDeploymentTime", ["4.5"]),
        (load(), "QALPHA.NON.ALPHA_LR1", "minNoticeTime", ["0.2"]),
    ],
)
def test_a_change_is_accepted_notified_and_cancelled(world, qse, entry, mrid, name, sent):
    registered = value(qse, mrid, name)
    assert qse.send("get", "mRID", parameter_set(entry)).ids == [mrid]
    [receipt] = change(qse, entry, message_id="m-1").bids
    assert (receipt.mrid, receipt.status) == (mrid, "SUBMITTED")
    [notification] = told(world)
    [verdict] = notification.bids
    assert (notification.verb, verdict.mrid, verdict.status) == ("changed", mrid, "ACCEPTED")
    assert verdict.external_id == entry[1]["externalId"]
    assert b">m-1<" in notification.envelope and b">API_TEST@QALPHA<" in notification.envelope
    assert value(qse, mrid, name) == sent != registered
    assert statuses(cancel(qse, mrid)) == ["CANCELED"]
    assert value(qse, mrid, name) == registered
    assert "no change to cancel" in cancel(qse, mrid).errors[0]


def test_each_rule_fails_a_change_after_the_reply(world, qse):
    replies = [change(qse, entry) for *_, entry in CASES]
    for (rule, cause, _), reply, notification in zip(CASES, replies, told(world), strict=True):
        assert (statuses(reply), statuses(notification)) == (["SUBMITTED"], ["ERRORS"]), cause
        assert rules_broken(world, reply) == [f"parameters.{rule}"]
        assert cause in notification.bids[0].errors[0]
    named = {rule for rule, *_ in CASES} | {"required", "read-only", "id"}
    assert {f"parameters.{rule}" for rule in named} == RULES.keys()


def test_get_shows_a_failure_until_it_is_mended(qse):
    change(qse, generator(maxDailyStarts=15))
    assert "maxDailyStarts is 15" in get(qse, TURBINE).bids[0].errors[0]
    change(qse, generator(maxDailyStarts=14))
    assert statuses(get(qse, TURBINE)) == ["ACCEPTED"]


def test_the_syntax_scan_fails_an_entry_in_the_reply(world, qse):
    empty = ("GenResourceParameters", {"externalId": "bare"})
    reply = change(qse, generator(reason=" "), empty, generator("ALPHA_CC1"))
    assert (reply.code, statuses(reply)) == ("ERROR", ["ERRORS", "ERRORS", "SUBMITTED"])
    assert rules_broken(world, reply) == ["parameters.required"] * 2
    assert rules_broken(world, change(qse, limits())) == ["parameters.read-only"]
    assert "is empty" in qse.send("change", NOUN, document(NOUN)).errors[0]
    assert [each.mrid for each in told(world)[0].bids] == ["QALPHA.GEN.ALPHA_CC1"]


def test_only_rtcb_has_a_state_of_charge(make_world):
    qse = Qse(make_world(edition="nodal"))
    reply = change(qse, generator("ALPHA_ESR1", soc=(0, 50, 1)))
    assert reply.errors == ["ERROR: BAD PAYLOAD"]
    assert "Only the rtcb edition" in qse.world.findings(reply)[0]["hint"]
    assert value(qse, BATTERY, "maxSOC") == []


def test_a_bad_id_or_anothers_is_refused_and_changes_nothing(world, qse):
    change(qse, generator())
    bravo = Qse(world, "QBRAVO")
    for reply in (
        get(bravo, TURBINE),
        get(bravo, "QBRAVO.GEN.ALPHA_CT1"),
        cancel(bravo, TURBINE),
        get(qse, "QALPHA"),
        get(qse, "QALPHA.GENS"),
        get(qse, "QALPHA.CON.ALPHA_CT1"),
        get(qse, TURBINE, "QALPHA.CON"),
        cancel(qse, "QALPHA.GEN"),
    ):
        assert (reply.code, rules_broken(world, reply)) == ("ERROR", ["parameters.id"])
    assert value(qse, TURBINE, "maxDailyStarts") == ["3"]


def test_a_change_waits_out_the_delay_and_a_cancelled_one_never_lands(make_world):
    world = make_world(validation_delay="PT10M")
    qse = Qse(world)
    change(qse, generator(), generator("ALPHA_CC1"))
    world.advance(by="PT9M")
    assert (statuses(get(qse, TURBINE)), told(world)) == (["SUBMITTED"], [])
    world.advance(by="PT1M")
    assert statuses(told(world)[0]) == ["ACCEPTED"] * 2
    change(qse, generator(maxDailyStarts=5), generator("ALPHA_CC1", maxDailyStarts=6))
    cancel(qse, TURBINE)
    world.advance(by="PT1H")
    assert value(qse, "QALPHA.GEN", "maxDailyStarts")[:3] == ["24", "24", "6"]


def test_writes_take_effect_in_the_order_received_across_nouns(make_world):
    world = make_world(validation_delay="PT30M")
    desk, other = Desk(world), Qse(world, "QBRAVO")
    offer = bids.energy_only_offer(DAY, [(50, 20)])
    other.submit(offer)
    desk.submit(offer)
    change(desk, generator())
    desk.create()
    nouns = ["BidSet", NOUN, "OutageSet"]
    assert [each.noun for each in told(world, nouns)] == nouns
    assert [bid["status"] for bid in world.bids(participant="QBRAVO")] == ["SUBMITTED"]

    change(desk, generator(maxDailyStarts=5))
    world.change(validation_delay="PT1M")
    change(desk, generator(maxDailyStarts=6))
    world.change(validation_delay="PT0S")
    desk.submit(offer)
    world.advance(by="PT1H")
    assert [each.noun for each in told(world, nouns)[3:]] == [NOUN, NOUN, "BidSet"]
    assert value(desk, TURBINE, "maxDailyStarts") == ["6"]
