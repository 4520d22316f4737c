"""An outage from its request to its end, as the clock, the operator and its owner move it."""

import pytest

from sandbox.ercot.outages.catalogue import SERVICE as OUTAGES
from sandbox.ercot.parameters.catalogue import SERVICE as PARAMETERS
from sandbox.testing import ControlError, Message
from tests.outages.builders import (
    LINE,
    at,
    decide,
    document,
    event,
    forced,
    line,
    mrids,
    notes,
    outage,
    plan,
    texts,
    unit,
)
from tests.outages.nouns import each_request


def heard(world, participant="QALPHA"):
    world.settle()
    rows = world.notifications(participant=participant)
    messages = [Message.from_reply(row["xml"].encode()) for row in rows]
    return [
        (*texts(each.payload, "previousState"), *texts(each.payload, "state"))
        for each in messages
        if (each.verb, each.noun) == ("changed", "OutageSet")
    ]


@pytest.mark.parametrize("edition", ["nodal", "rtcb"])
def test_every_verb_and_noun_is_served(make_world, edition):
    replies = each_request(make_world(edition=edition))
    assert replies.keys() == {*OUTAGES.operations, *PARAMETERS.operations}
    assert {reply.code for reply in replies.values()} == {"OK"}


def test_a_planned_outage_runs_its_course_and_only_its_owner_is_told(world, desk):
    reply = desk.request(outage(OSNotes=notes("RequestorNotes", "<blades> & vanes")))
    [mrid] = mrids(reply)
    assert mrid.startswith("QALPHA.OTG.PL.Resource.ALP")
    shown = [texts(reply.payload, name) for name in ("versionId", "state", "status")]
    assert shown == [["1"], ["Recvd"], ["RatE"]]
    decide(world, mrid, "study")
    decide(world, mrid, "approve", note="No conflict", at=at(24))
    world.advance(to=at(24 * 12))

    states = ["ENYS", "Recvd", "Study", "Apprv", "Active", "CompEd", "CompNE"]
    assert heard(world) == [(states[n], states[n + 1]) for n in range(6)]
    assert heard(world, "QBRAVO") == heard(world, "TDELTA") == []
    assert desk.read(mrid, "comment") == ["<blades> & vanes", "No conflict"]
    assert desk.read(mrid, "actualStart") + desk.read(mrid, "actualEnd") == [at(96), at(100)]
    assert desk.read(mrid, "status") + desk.read(mrid, "versionId") == ["Apprv", "6"]


def test_the_owner_reports_the_actual_times_before_or_after_the_clock(world, desk):
    mrid = desk.create(schedule=plan(slack=2))
    decide(world, mrid, "approve")
    world.advance(to=at(95))
    assert desk.update(mrid, Schedule={"actualStart": at(94.5)}).code == "OK"
    assert desk.state(mrid) == "Active"
    world.advance(to=at(102))
    assert desk.update(mrid, Schedule=plan(slack=2) | {"actualEnd": at(101)}).code == "OK"
    assert desk.read(mrid, "actualStart") + desk.read(mrid, "actualEnd") == [at(94.5), at(101)]


def test_a_moved_outage_needs_approval_again_and_keeps_to_its_new_times(world, desk):
    mrid = desk.create()
    decide(world, mrid, "approve")
    desk.update(mrid, tertiaryContact="555-0100", Schedule=plan())
    assert (desk.state(mrid), desk.read(mrid, "tertiaryContact")) == ("Apprv", ["555-0100"])
    desk.update(mrid, Schedule=plan(120, 124))
    assert desk.state(mrid) == "Recvd"
    decide(world, mrid, "approve")
    world.advance(to=at(119))
    assert desk.state(mrid) == "Apprv"
    desk.update(mrid, resourceData={"highSustainableLimit": 50})
    assert (desk.state(mrid), desk.read(mrid, "HSL")) == ("Recvd", ["50"])


def test_an_extension_outlasts_the_planned_end(world, desk):
    mrid = desk.create()
    decide(world, mrid, "approve")
    world.advance(to=at(99))
    assert (
        "cannot be given another plannedEnd" in desk.update(mrid, Schedule=plan(96, 110)).errors[0]
    )
    assert "after the end" in desk.update(mrid, Schedule={"new_plannedEnd": at(100)}).errors[0]
    desk.update(mrid, Schedule={"new_plannedEnd": at(110)})
    world.advance(to=at(109))
    assert desk.state(mrid) == "AExt"
    world.advance(to=at(111))
    assert desk.read(mrid, "actualEnd") == [at(110)]


def test_a_forced_outage_is_completed_only_with_its_notes(world, provider):
    mrid = provider.create(line(), "RS", forced())
    provider.update(mrid, Schedule={"plannedEnd": at(6)})
    world.advance(to=at(5))
    assert provider.state(mrid) == "Active"
    world.advance(to=at(6))
    provider.update(mrid, OSNotes=notes("SupportingNotes"))
    assert provider.state(mrid) == "PComp"
    provider.update(mrid, OSNotes=notes("RASPSNotes"))
    assert provider.state(mrid) == "CompEd"


def test_a_resource_outage_with_over_45_days_notice_is_accepted_at_once(desk):
    near, far = (desk.create(schedule=plan(start, start + 1)) for start in (1080, 1081))
    assert (desk.state(near), desk.state(far)) == ("Recvd", "Accpt")


def test_an_outage_that_nobody_decides_on_lapses(world, desk):
    mrid = desk.create()
    world.advance(to=at(100))
    assert desk.read(mrid, "comment") == ["Canceled with the reason EXP"]
    assert heard(world)[-1] == ("Recvd", "Cancl")


def test_the_grid_trips_a_line_later_and_its_provider_is_told(world, provider):
    event(world, "forced_outage", line=LINE, at="10:00", until="12:00")
    assert mrids(provider.find()) == []
    world.advance(to=at(3))
    [mrid] = mrids(provider.find())
    assert mrid.startswith("TDELTA.OTG.FR.Transmission.")
    assert provider.read(mrid, "actualStart") == [at(2)]
    world.advance(to=at(4))
    assert heard(world, "TDELTA") == [("ENYS", "Active"), ("Active", "PComp")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "either resource or line"),
        ({"resource": "ALPHA_CT1", "line": LINE}, "either resource or line"),
        ({"resource": "ALPHA_CT9"}, "did you mean ALPHA_CT1"),
        ({"line": "ABILENE-DALAS"}, "did you mean ABILENE-DALLAS"),
        ({"line": LINE, "hsl": 5}, "hsl is for a resource"),
        ({"resource": "ALPHA_CT1", "hsl": 101}, "only 100 MW"),
        ({"resource": "ALPHA_CT1", "until": "07:00"}, "until must be later"),
    ],
)
def test_a_forced_outage_that_cannot_be_is_refused(world, fields, cause):
    with pytest.raises(ControlError, match=cause):
        event(world, "forced_outage", **fields)
    assert heard(world) == heard(world, "TDELTA") == []


def test_a_decision_on_an_unknown_outage_is_refused(world):
    with pytest.raises(ControlError, match="no outage has") as refused:
        decide(world, "QALPHA.OTG.PL.Resource.ALP1", "approve")
    assert refused.value.status == 404


def test_get_mrid_leaves_out_the_ident_and_stores_nothing(desk):
    payload = document("OutageSet", Outage=[outage(), outage([unit(), unit("ALPHA_CC1")], "M2")])
    ids = desk.send("get", "mRID", payload).ids
    assert ids == ["QALPHA.OTG.PL.Resource.", *["QALPHA.OTG.M2.Resource."] * 2]
    assert mrids(desk.query()) == []


def test_a_cancellation_without_an_id_says_so(desk):
    assert desk.withdraw().errors == ["ERROR: INVALID REQUEST: cancel OutageSet needs Request/ID"]
