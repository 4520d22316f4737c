"""Each noun answers in its editions, and takes a payload in any of its packings."""

import pytest

from sandbox.ercot.desk.catalogue import SERVICE
from sandbox.testing import bids
from tests.desk.builders import as_xml, compressed, dispute, document, event, text_reason
from tests.desk.nouns import request_each
from tests.support.qse import Qse, rules_broken

WITH_PAYLOAD = [
    ("change", "VDIs", "VDIs"),
    ("create", "Dispute", "Dispute"),
    ("create", "TextReason", "TextReason"),
    ("get", "VDIsNotifications", "NotificationQuery"),
]


@pytest.mark.parametrize("edition", ["nodal", "rtcb"])
def test_every_noun_of_an_edition_answers(make_world, edition):
    replies = request_each(Qse(make_world(edition=edition)), edition)

    assert {call: reply.errors for call, reply in replies.items() if reply.code != "OK"} == {}
    served = {call for call, each in SERVICE.operations.items() if edition in each.editions}
    assert replies.keys() == served | {("get", "mRID")}


def test_rtcb_refuses_what_ercot_has_dropped(qse):
    replies = [
        qse.send("create", "Dispute", dispute()),
        qse.send("create", "TextReason", text_reason()),
        qse.send("change", "TextReason", text_reason()),
        qse.send("close", "Alert", ids=["CM-VDI-NOTF"]),
    ]

    assert [rules_broken(qse.world, reply) for reply in replies] == [["message.edition"]] * 4


def test_a_dispute_waits_for_the_senders_earlier_writes_in_their_order(nodal):
    world = nodal.world
    event(world, "instruction", resource="ALPHA_CT1")
    world.change(validation_delay="PT10M")
    nodal.send("change", "VDIs", as_xml(nodal.send("get", "VDIs", ids=["QALPHA.VDI"]).payload))
    offer = bids.energy_only_offer("2025-06-03", [(50, 20)])
    for qse in (nodal, Qse(world, "QBRAVO")):
        qse.submit(offer, day="2025-06-03")

    nodal.send("create", "Dispute", dispute())

    told = [(each["participant"], each["noun"]) for each in world.notifications()]
    assert told == [("QALPHA", "Alert"), ("QALPHA", "VDIs"), ("QALPHA", "BidSet")]


@pytest.mark.parametrize(("verb", "noun", "root"), WITH_PAYLOAD)
def test_a_payload_is_checked_however_it_is_packed(nodal, verb, noun, root):
    invalid = document(root, "<surprise/>")
    payloads = [invalid, compressed(invalid), document("BidSet", ""), ""]

    replies = [nodal.send(verb, noun, payload) for payload in payloads]

    assert [reply.errors for reply in replies] == [["ERROR: BAD PAYLOAD"]] * 4
    rules = [rules_broken(nodal.world, reply)[0] for reply in replies]
    assert all(rule.startswith("schema") for rule in rules[:2])
    assert rules[2:] == ["payload.root", "payload.unreadable"]
