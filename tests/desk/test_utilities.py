"""Test notifications, the active URL, and the closing of alerts."""

import pytest

from sandbox.testing import Listener
from tests.desk.builders import NODAL_NOW, as_xml, compressed, document, event, fields, listed
from tests.support.qse import Qse, rules_broken

PING = '<p:Ping xmlns:p="urn:example">a &amp; b</p:Ping>'
ECHO = ">a &amp; b</p:Ping>"


@pytest.mark.parametrize(
    ("payload", "echo"),
    [
        (PING, ECHO),
        (compressed(PING), ECHO),
        (f"<msg:Document><![CDATA[{PING}]]></msg:Document>", ECHO),
        ("<msg:Document>hello</msg:Document>", ">hello</"),
    ],
    ids=["inline", "compressed", "document", "text"],
)
def test_any_payload_comes_back_to_its_sender_alone(world, qse, listener, payload, echo):
    reply = qse.send("create", "TestNotification", payload, message_id="ping-1")
    [message] = listener.take(1)
    readers = [each["participant"] for each in world.notifications()]
    world.reset()  # No schema of ERCOT's could judge this payload.

    assert (reply.code, reply.payload, readers) == ("OK", None, ["QALPHA"])
    assert (message.verb, message.noun) == ("created", "TestNotification")
    assert echo in as_xml(message.payload)
    assert b"MessageID>ping-1<" in message.envelope


def test_a_test_notification_needs_a_payload_and_wants_a_listener(world, qse):
    replies = [qse.send("create", "TestNotification", p) for p in ("", compressed("<Ping/>"))]
    assert [rules_broken(world, each) for each in replies] == [
        ["payload.unreadable"],
        ["test.payload"],
    ]
    assert world.notifications() == []

    unheard = qse.send("create", "TestNotification", document("VDIs", ""))
    assert rules_broken(world, unheard, "warning") == ["test.listener"]


def test_nodal_takes_the_options_of_2009_and_rtcb_does_not(nodal):
    def heard_after(option):
        code = nodal.send("change", "ActiveNotificationURL", Option=option).code
        nodal.send("create", "TestNotification", document("VDIs", ""))
        nodal.world.settle()
        return code, len(primary.take()), len(backup.take())

    with Listener() as primary, Listener() as backup:
        nodal.world.set_listeners("QALPHA", primary.url, backup.url)
        assert heard_after("BACKUP") == ("OK", 0, 1)
        assert heard_after(primary.url) == ("ERROR", 0, 1)
        assert heard_after("PRIMARY") == ("OK", 1, 0)
        nodal.world.change(edition="rtcb")
        assert heard_after("BACKUP") == ("ERROR", 1, 0)


def close(qse, *ids):
    return rules_broken(qse.world, qse.send("close", "Alert", ids=ids))


def test_an_alert_is_closed_once_by_either_of_its_ids(nodal):
    world = nodal.world
    event(world, "instruction", resource="ALPHA_CT1")
    [sent] = world.notifications(noun="Alert")

    assert close(nodal, "CM-VDI-NOTF", "CM-VDI-NOT_") == ["alert.known"]
    assert close(nodal, "cm-vdi-notf") == ["alert.known"]
    assert close(nodal) == ["request.parameter"]
    assert close(Qse(world, "QBRAVO"), "CM-VDI-NOTF") == ["alert.known"]
    assert close(nodal, f"CM-VDI-NOTF-QALPHA-{NODAL_NOW}") == []
    assert close(nodal, "CM-VDI-NOTF") == ["alert.once"]
    assert [each["notifications"] for each in listed(world, "closed-alerts")] == [[sent["id"]]]

    event(world, "instruction", resource="ALPHA_CT1")
    assert close(nodal, "CM-VDI-NOTF") == []


def test_each_reader_closes_a_broadcast_for_itself(nodal):
    with Listener() as listener:
        nodal.world.set_listeners("QALPHA", listener.url)
        event(nodal.world, "notice", code="GTC-CHANGE")
        name = fields(listener.take()[0].payload)["ID"]

    assert [close(qse, name) for qse in (nodal, Qse(nodal.world, "QBRAVO"), nodal)] == [
        [],
        [],
        ["alert.once"],
    ]
