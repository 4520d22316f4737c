"""Verbal dispatch instructions: issued, announced, listed and acknowledged."""

import pytest

from tests.desk.builders import as_xml, compressed, document, event, fields, listed, refused_event
from tests.support.qse import NOW, Qse, rules_broken


def waiting(qse, *mrids):
    reply = qse.send("get", "VDIs", ids=mrids or [f"{qse.name}.VDI"])
    assert reply.code == "OK"
    return reply.payload


def references(payload):
    return [fields(each)["vdiRefNum"] for each in payload]


def results(qse, listener):
    qse.world.settle()
    return [message for message in listener.take() if message.noun == "VDIs"]


def test_an_instruction_is_listed_until_it_is_acknowledged(world, qse, listener):
    issued = event(
        world,
        "instruction",
        resource="ALPHA_CT1",
        instruction_type="COMMIT",
        operator="Desk <3>",
        current_mw=0,
        final_mw=45.5,
        current_state="OFF",
        final_state="ON",
        start="08:10",
        end="08:30",
        information="Voltage & reserves",
    )
    [notice] = listener.take()
    assert fields(notice.payload)["summary"] == (
        "CM-VDI-NOTF Verbal Dispatch Instructions for acknowledgement have been sent for the "
        "Resource: ALPHA_CT1"
    )
    [instruction] = listing = waiting(qse, "QALPHA.VDI.ALPHA_CT1")
    assert fields(instruction) == {
        "mRID": "QALPHA.VDI.ALPHA_CT1",
        "status": "SUBMITTED",
        "severity": "INFORMATIVE",
        "text": "Successfully retrieved the ERCOT VERBAL_DISP_INSTRUCT.",
        "resource": "ALPHA_CT1",
        "ercotOperatorName": "Desk <3>",
        "instructionType": "COMMIT",
        "currentOprLevel": "0.0",
        "currentState": "OFF",
        "notificationTime": NOW,
        "initiationTime": "2026-03-02T08:10:00-06:00",
        "completionTime": "2026-03-02T08:30:00-06:00",
        "vdiRefNum": issued["result"]["reference"],
        "otherInformation": "Voltage & reserves",
        "finalOprLevel": "45.5",
        "finalState": "ON",
    }

    mine = as_xml(listing).replace("</ns1:mRID>", "</ns1:mRID><ns1:externalId>X1</ns1:externalId>")
    [receipt] = qse.send("change", "VDIs", compressed(mine)).bids
    [result] = results(qse, listener)

    assert (receipt.status, receipt.external_id) == ("SUBMITTED", "X1")
    assert result.verb == "reply"
    assert [(each.status, each.external_id) for each in result.bids] == [("ACKNOWLEDGED", "X1")]
    assert references(waiting(qse)) == []
    assert [each["acknowledged_at"] for each in listed(world, "instructions")] == [NOW]


def test_a_whole_mrid_lists_one_resource_and_a_short_one_all_of_the_senders(world, qse):
    for reference, resource in (("9", "ALPHA_CT1"), ("10", "ALPHA_ESR1"), ("11", "BRAVO_CT1")):
        event(world, "instruction", resource=resource, reference=reference)

    assert references(waiting(qse)) == ["9", "10"]
    assert references(waiting(qse, "QALPHA.VDI.ALPHA_ESR1")) == ["10"]
    assert references(waiting(qse, "QALPHA.VDI.ALPHA_ESR1", "QALPHA.VDI")) == ["9", "10"]
    assert references(waiting(Qse(world, "QBRAVO"))) == ["11"]
    assert world.notifications(participant="QCHARLIE") == []


@pytest.mark.parametrize(
    ("ids", "error"),
    [
        ([], "ERROR: INVALID REQUEST: get VDIs needs Request/ID"),
        (["QALPHA"], "ERROR: INVALID REQUEST: 'QALPHA' is not the mRID of a VDI"),
        (["QBRAVO.VDI"], "ERROR: NOT AUTHORIZED: QBRAVO.VDI belongs to another participant"),
        (["QALPHA.VDI.BRAVO_CT1"], "QALPHA represents no resource named 'BRAVO_CT1'"),
        (["QALPHA.VDI.NOWHERE"], "QALPHA represents no resource named 'NOWHERE'"),
    ],
)
def test_a_bad_query_names_its_cause(qse, ids, error):
    reply = qse.send("get", "VDIs", ids=ids)

    assert (reply.code, reply.payload) == ("ERROR", None)
    assert reply.errors[0].endswith(error)


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        (">REF<", ">OTHER<", "vdi.known"),
        (">ALPHA_CT1<", ">ALPHA_ESR1<", "vdi.same"),
        (">ERCOT<", ">Somebody<", "vdi.same"),
        (">OTHER_RES<", ">COMMIT<", "vdi.same"),
        ("T08:00:00-06:00", "T08:00:01-06:00", "vdi.same"),
    ],
)
def test_an_altered_acknowledgement_fails_and_changes_nothing(world, qse, listener, old, new, rule):
    event(world, "instruction", resource="ALPHA_CT1", reference="REF")

    reply = qse.send("change", "VDIs", as_xml(waiting(qse)).replace(old, new))

    [result] = results(qse, listener)
    assert [each.status for each in result.bids] == ["ERRORS"]
    assert new.strip("<>") in result.bids[0].errors[0]
    assert rules_broken(world, reply) == [rule]
    assert references(waiting(qse)) == ["REF"]


def test_an_acknowledgement_needs_no_resource_and_may_write_its_time_in_utc(world, qse, listener):
    event(world, "instruction", resource="ALPHA_CT1")
    bare = as_xml(waiting(qse)).replace("<ns1:resource>ALPHA_CT1</ns1:resource>", "")

    qse.send("change", "VDIs", bare.replace("T08:00:00-06:00", "T14:00:00Z"))

    [outcome] = results(qse, listener)[0].bids
    assert (outcome.mrid, outcome.status) == ("QALPHA.VDI.ALPHA_CT1", "ACKNOWLEDGED")


def test_nobody_acknowledges_another_participants_instruction(world, qse, listener):
    bravo = Qse(world, "QBRAVO")
    event(world, "instruction", resource="BRAVO_CT1", reference="7")

    qse.send("change", "VDIs", as_xml(waiting(bravo)))

    assert results(qse, listener)[0].bids[0].errors == ["QALPHA has no VDI with the vdiRefNum 7"]
    assert references(waiting(bravo)) == ["7"]


def test_acknowledgements_keep_their_order_when_the_delay_shrinks(world, qse, listener):
    event(world, "instruction", resource="ALPHA_CT1", reference="7")
    payload = as_xml(waiting(qse))
    world.change(validation_delay="PT5M")
    qse.send("change", "VDIs", payload, message_id="first")
    assert references(waiting(qse)) == ["7"]

    world.change(validation_delay="PT0S")
    second = qse.send("change", "VDIs", payload, message_id="second")
    world.advance(by="PT5M")

    told = [(b">first<" in each.envelope, each.bids[0].status) for each in results(qse, listener)]
    assert told == [(True, "ACKNOWLEDGED"), (False, "ERRORS")]
    assert rules_broken(world, second) == ["vdi.once"]


@pytest.mark.parametrize("content", ["", "<VDI/>"])
@pytest.mark.parametrize("call", [("change", "VDIs"), ("get", "mRID")])
def test_an_empty_set_or_instruction_is_refused(world, qse, call, content):
    assert rules_broken(world, qse.send(*call, document("VDIs", content))) == ["vdi.complete"]


def test_get_mrid_gives_one_for_each_instruction(world, qse):
    for resource in ("ALPHA_CT1", "ALPHA_PV1"):
        event(world, "instruction", resource=resource)

    reply = qse.send("get", "mRID", as_xml(waiting(qse)))

    assert reply.ids == ["QALPHA.VDI.ALPHA_CT1", "QALPHA.VDI.ALPHA_PV1"]


def test_an_instruction_holds_as_much_as_the_schema_and_no_more(world, qse):
    longest = {"operator": 32, "instruction_type": 10, "current_state": 5, "reference": 15}
    event(world, "instruction", resource="ALPHA_CT1", **{k: "x" * n for k, n in longest.items()})
    assert references(waiting(qse)) == ["x" * 15]

    for change, cause in [
        *(({name: "y" * (n + 1)}, f"at most {n} characters") for name, n in longest.items()),
        ({"reference": "x" * 15}, "already"),
        ({"resource": "NOWHERE"}, "not registered"),
        ({"final_mw": 1.25}, "1 decimal place"),
        ({"information": "\x00"}, "XML cannot hold"),
        ({"operator": " "}, "blank"),
        ({"start": "09:00", "end": "08:59"}, "before start"),
        ({"start": "soon"}, "is not a time"),
    ]:
        assert (
            cause in refused_event(world, "instruction", **{"resource": "ALPHA_CT1", **change})[1]
        )
