"""Each rule is broken, named on the wire and in the journal, and stores nothing."""

import base64
import gzip

import pytest

from sandbox.ercot.outages.marks import RULES
from tests.outages.builders import (
    Desk,
    at,
    decide,
    document,
    forced,
    line,
    mrids,
    notes,
    opportunity,
    outage,
    plan,
    unit,
)
from tests.support.qse import rules_broken

BREAKER = {"transmissionType": "CB", "fromStation": "WACO"}
MANY = {"datesList": {"dates": [plan()] * 50}}
LONG_NOTES = notes(comment="x" * 30_000)
CASES = [
    ("required", "Disclaimer is missing", outage(info={"Disclaimer": None})),
    ("required", "disclaimerAck is false", outage(info={"disclaimerAck": "false"})),
    ("required", "userFullName is missing", outage(info={"Requestor": None})),
    ("required", "OutageInfo is missing", outage(OutageInfo=None)),
    ("required", "equipmentIdentifier is empty", outage(unit(equipmentIdentifier=""))),
    ("required", "fromStation is missing", outage(line(fromStation=None))),
    ("shape", "holds one of", outage(ResourceOutage=None)),
    ("size", "is 551", outage([unit()] * 11, schedule=None, Recurrence=MANY)),
    ("size", "at most 30000", outage(OSNotes=LONG_NOTES)),
    ("equipment", "a resource of QALPHA", outage(unit("BRAVO_CT1"))),
    ("equipment", "ESR or DESR", outage(unit("ALPHA_ESR1"))),
    ("equipment", "must be LR", outage(unit("ALPHA_LR1"))),
    ("equipment", "a line of the network", outage(line("WACO-PARIS"))),
    ("equipment", "must be ABILENE", outage(line(fromStation="WACO"))),
    ("equipment", "must be LN", outage(line(transmissionType="XF"))),
    ("equipment", "a bus of the network", outage(line("T1", transmissionType="XF"))),
    ("type", "outageType is SM", outage(kind="SM")),
    ("nature", "natureOfWork is LM", outage(unit(natureOfWork="LM"))),
    ("nature", "natureOfWork is OV", outage(line(natureOfWork="OV"))),
    ("switch", "outageState is missing", outage(line("CB1", **BREAKER))),
    ("limits", "from 0 to 100", outage(unit(HSL=100.1))),
    ("limits", "LSL is 51", outage(unit(HSL=50, LSL=51))),
    ("time", "00:00", outage(schedule=plan() | {"latestEnd": "2026-03-06T24:00:00-06:00"})),
    ("time", "1990 to 2999", outage(schedule=plan() | {"latestEnd": "9999-01-01T00:00:00"})),
    ("schedule", "latestEnd is missing", outage(schedule=plan() | {"latestEnd": None})),
    ("schedule", "left out", outage(kind="FR", schedule={"plannedStart": at(0)} | forced())),
    ("schedule", "actualStart is missing", outage(kind="FR", schedule={"plannedEnd": at(1)})),
    ("schedule", "left out", outage(line(Opportunity=opportunity()), "OP")),
    ("order", "later than plannedStart", outage(schedule=plan(96, 96))),
    ("order", "no earlier than earliestStart", outage(schedule=plan(slack=-1))),
    ("order", "no earlier than now", outage(schedule=plan(-1, 4))),
    ("order", "no later than now", outage(kind="FR", schedule=forced(1))),
    ("maintenance", "within 24 hours", outage(kind="M1", schedule=plan(24.1, 30))),
    ("maintenance", "within 168 hours", outage(kind="M2", schedule=plan(168.1, 170))),
    ("maintenance", "within 720 hours", outage(kind="M3", schedule=plan(720.1, 730))),
    ("simple", "within 12 hours", outage(line(), "SM", plan(24, 36.1))),
    ("sequel", "has started", outage(kind="FE", schedule=forced())),
    ("sequel", "was withdrawn", outage(line(), "RO")),
    ("opportunity", "Opportunity is missing", outage(line(), "OP", None)),
    ("opportunity", "must be OP", outage(line(Opportunity=opportunity()))),
    ("opportunity", "one hour", outage(line(Opportunity=opportunity(hours=0)), "OP", None)),
    ("opportunity", "opportunityEnd", outage(line(Opportunity=opportunity(end=1)), "OP", None)),
    ("opportunity", "registered", outage(line(Opportunity=opportunity("NONE")), "OP", None)),
    ("notes", "ReviewerNotes", outage(OSNotes=notes("ReviewerNotes"))),
]
AT_THE_BOUNDARY = [
    outage(unit(HSL=100, LSL=100), "M1", plan(24, 30)),
    outage(unit("ALPHA_ESR1", resourceType="ESR", LSL=-50), "M2", plan(168, 170)),
    outage(unit("ALPHA_LR1", resourceType="LR"), "M3", plan(720, 730)),
    outage(unit("ALPHA_CC1"), "PL", plan(72, 73)),
    outage(line(), "SM", plan(24, 36)),
    outage(line("CB1", outageState="O", **BREAKER), "FR", forced(0)),
]
LATER_CASES = {
    "id": lambda desk, mrid: desk.update(f"{mrid}9", tertiaryContact="1"),
    "name": lambda desk, mrid: desk.update(mrid, userFullName=None, tertiaryContact="1"),
    "update": lambda desk, mrid: desk.update(mrid),
    "update-data": lambda desk, mrid: desk.update(mrid, transmissionData={}),
    "update-warning": lambda desk, mrid: desk.update(mrid, "ACKNOWLEDGE"),
    "group": lambda desk, mrid: desk.update(mrid, "UNGROUP"),
    "state": lambda desk, mrid: desk.update(mrid, Schedule={"actualEnd": at(0)}),
    "order": lambda desk, mrid: desk.update(mrid, Schedule={"plannedEnd": at(101)}),
    "limits": lambda desk, mrid: desk.update(mrid, resourceData={"highSustainableLimit": 101}),
    "nature": lambda desk, mrid: desk.update(mrid, resourceData={"resNatureOfWork": "LM"}),
    "size": lambda desk, mrid: desk.update(mrid, OSNotes=LONG_NOTES),
    "size-cancel": lambda desk, mrid: desk.withdraw(f"{mrid}.WNR", OSNotes=LONG_NOTES),
    "cancel": lambda desk, mrid: desk.withdraw(mrid),
    "cancel-retired-code": lambda desk, mrid: desk.withdraw(f"{mrid}.ROM"),
    "cancel-two": lambda desk, mrid: desk.withdraw(f"{mrid}.WNR", f"{mrid}.WNR"),
    "name-cancel": lambda desk, mrid: desk.withdraw(f"{mrid}.WNR", userFullName=None),
    "query": lambda desk, mrid: desk.find(mrid, StartTime=at(0)),
    "query-code": lambda desk, _: desk.query(requestorInfoQuery={"outageCategory": "Unit"}),
    "query-time": lambda desk, _: desk.query(outageInfoQuery={"lastUpdatedTo": "today"}),
}


def sender_of(world, entry):
    return Desk(world, "TDELTA" if "TransmissionOutage" in entry else "QALPHA")


def test_each_rule_has_a_case():
    broken = {rule for rule, *_ in CASES} | {name.partition("-")[0] for name in LATER_CASES}
    assert {f"outage.{rule}" for rule in (*broken, "role", "notice", "overlap")} == RULES.keys()


def test_a_new_outage_that_breaks_a_rule_sinks_its_whole_set(world, desk, provider):
    for rule, cause, entry in CASES:
        sender = sender_of(world, entry)
        good = outage(unit("ALPHA_CC1") if sender.name == "QALPHA" else line("DALLAS-WACO"))
        reply = sender.request(good, entry)
        assert (reply.code, set(rules_broken(world, reply))) == ("ERROR", {f"outage.{rule}"}), cause
        assert reply.errors[0].startswith("ERROR: INVALID REQUEST: ")
        assert cause in reply.errors[0]
    assert mrids(desk.query()) == mrids(provider.query()) == []


def test_an_outage_at_the_boundary_passes_without_a_warning(world):
    for entry in AT_THE_BOUNDARY:
        reply = sender_of(world, entry).request(entry)
        assert (reply.errors, world.findings(reply)) == ([], [])


def test_a_later_request_that_breaks_a_rule_changes_nothing(world, desk):
    mrid = desk.create()
    for name, send in LATER_CASES.items():
        reply = send(desk, mrid)
        assert rules_broken(world, reply) == [f"outage.{name.partition('-')[0]}"], name
        assert reply.code == "ERROR"
    assert desk.read(mrid, "versionId") == ["1"]


def test_short_notice_and_an_overlap_warn_until_acknowledged(world, desk):
    first = desk.create()
    reply = desk.request(outage(schedule=plan(71, 97)))
    [mrid] = mrids(reply)
    assert rules_broken(world, reply, "warning") == ["outage.notice", "outage.overlap"]
    assert first in desk.read(mrid, "warningMessage")[0]
    assert desk.read(mrid, "warningAcknowledge") == ["false"]
    desk.update(mrid, "ACKNOWLEDGE")
    assert desk.read(mrid, "warningAcknowledge") == ["true"]
    desk.update(mrid, Schedule=plan(120, 124))
    assert desk.read(mrid, "warningFlag") == []


def test_a_sequel_follows_the_right_outage(world, provider):
    mrid = provider.create(line())
    decide(world, mrid, "approve")
    decide(world, mrid, "withdraw")
    assert provider.state(provider.create(line(), "RO")) == "Recvd"
    provider.create(line(), "FR", forced(-5, -1))
    assert provider.state(provider.create(line(), "UE", forced())) == "Active"


def test_each_role_keeps_to_its_own(world, desk, provider):
    for reply in (desk.request(outage(line())), provider.request(outage())):
        assert reply.errors[0].startswith("ERROR: NOT AUTHORIZED")
        assert rules_broken(world, reply) == ["outage.role"]
    for reply in (
        provider.submit(),
        provider.send("get", "AwardSet", MarketType="DAM", TradingDate="2026-03-02"),
        provider.send("get", "ResParametersSet", ids=["TDELTA.GEN"]),
    ):
        assert reply.errors == ["ERROR: NOT AUTHORIZED"]
    other = {"name": "TECHO", "role": "tsp", "operated_lines": ["DALLAS-WACO"]}
    world.put_registry({"participants": [other]})
    assert "TDELTA operates" in provider.request(outage(line("DALLAS-WACO"))).errors[0]
    assert Desk(world, "TECHO").request(outage(line("DALLAS-WACO"))).code == "OK"


@pytest.mark.parametrize(("edition", "code"), [("nodal", "OK"), ("rtcb", "ERROR")])
def test_the_editions_differ_on_batteries_and_reason_codes(make_world, edition, code):
    desk = Desk(make_world(edition=edition))
    assert desk.request(outage(unit("ALPHA_ESR1"))).code == code
    assert desk.request(outage(unit("ALPHA_ESR1", resourceType="ESR"))).code != code
    assert desk.withdraw(f"{desk.create()}.ROM").code == code


def test_a_payload_is_checked_by_the_schema_and_may_come_compressed(world, desk):
    def compressed(entry):
        packed = base64.b64encode(gzip.compress(document("OutageSet", Outage=entry).encode()))
        return desk.send(
            "create", "OutageSet", f"<msg:Compressed>{packed.decode()}</msg:Compressed>"
        )

    assert desk.state(mrids(compressed(outage()))[0]) == "Recvd"
    invalid = compressed(outage(unit(HSL="much")))
    assert (invalid.errors, world.findings(invalid)[0]["value"]) == (["ERROR: BAD PAYLOAD"], "much")
    misplaced = desk.send("change", "OutageSet", document("OutageSet", Outage=outage()))
    assert rules_broken(world, misplaced) == ["payload.root"]


def test_a_cancellation_with_no_payload_passes_with_a_warning(world, desk):
    reply = desk.send("cancel", "OutageSet", ids=[f"{desk.create()}.WNR"])
    assert (reply.code, rules_broken(world, reply, "warning")) == ("OK", ["outage.name"])
