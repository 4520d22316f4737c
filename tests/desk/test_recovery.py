"""A client asks for the notifications that its listener missed."""

import base64
import random

import pytest
from lxml import etree

from sandbox.testing import bids, messages
from tests.desk.builders import as_xml, document, elements, event, fields, notification_query
from tests.parameters import builders as parameters
from tests.support.oracle import assert_official
from tests.support.qse import DAY, NOW, Qse, rules_broken

GOOD, BAD = "QALPHA.20260303.EOO.HB_NORTH.GOOD", "QALPHA.20260303.EOO.HB_NORTH.BAD"


def offer(name, price=20):
    return bids.energy_only_offer(DAY, [(50, price)], bid_id=name)


def at(clock, day=2):
    return f"2026-03-{day:02}T{clock}-06:00"


def recover(qse, *times, noun="BidSetNotifications", **filters):
    reply = qse.send("get", noun, notification_query(*times, **filters))
    assert reply.code == "OK", reply.errors
    for message in reply.notifications:
        assert_official(messages.envelope(message.envelope.decode()))
    return reply.notifications


def names(found):
    return [[bid.mrid.rpartition(".")[2] for bid in message.bids] for message in found]


def acknowledgement(reference, words=None):
    details = elements(
        ercotOperatorName="ERCOT",
        instructionType="OTHER_RES",
        notificationTime=NOW,
        vdiRefNum=reference,
        otherInformation=words,
    )
    return document("VDIs", elements(VDI=elements(resource="ALPHA_CT1", Details=details)))


@pytest.mark.parametrize("compress", ["auto", "always"])
def test_a_listener_misses_a_result_and_the_client_recovers_it(world, qse, listener, compress):
    world.change(delivery_attempts=1, compress=compress)
    listener.reply_code = "ERROR"
    qse.submit(offer("GOOD"))
    world.settle()
    [missed] = world.notifications(noun="BidSet")
    assert missed["state"] == "undelivered"

    [recovered] = recover(qse, at("07:00:00"), at("09:00:00"), code="EOO")

    assert [(bid.mrid, bid.status) for bid in recovered.bids] == [(GOOD, "ACCEPTED")]
    assert fields(etree.fromstring(recovered.envelope)) == fields(
        etree.fromstring(missed["xml"].encode())
    )


def test_filters_choose_whole_messages(world, qse):
    qse.submit(offer("GOOD"), offer("BAD", price=5001))
    qse.submit(offer("LATER"))
    both = ["GOOD", "BAD"]

    assert names(recover(qse, NOW, code="EOO")) == [both, ["LATER"]]
    assert names(recover(qse, NOW, code="EOO", status="ERROR")) == [both]
    assert names(recover(qse, NOW, code="EB")) == []
    assert names(recover(qse, NOW, mrids=[GOOD, BAD])) == [both]
    assert names(recover(qse, NOW, mrids=[GOOD], status="ACCEPTED")) == [both]
    assert names(recover(qse, NOW, mrids=[GOOD], status="ERROR")) == []
    assert names(recover(Qse(world, "QBRAVO"), NOW, code="EOO")) == []


@pytest.mark.parametrize(
    ("noun", "code"), [("BidSetNotifications", "EOO"), ("VDIsNotifications", "VDI")]
)
def test_the_time_that_counts_is_the_submissions(world, qse, noun, code):
    world.change(validation_delay="PT10M")
    event(world, "instruction", resource="ALPHA_CT1", reference="7")
    qse.submit(offer("GOOD"))
    qse.send("change", "VDIs", acknowledgement("7"))
    assert recover(qse, NOW, noun=noun, code=code) == []
    world.advance(by="PT10M")

    def count(start, end):
        return len(recover(qse, at(start), at(end), noun=noun, code=code, status="ACCEPTED"))

    assert count("08:00:00", "08:00:00") == 1
    assert count("07:00:00", "07:59:59.999") == 0
    assert count("08:00:00.001", "09:00:00") == 0


def test_parameters_are_found_by_kind_and_by_the_time_of_their_submission(world, qse):
    world.change(validation_delay="PT10M")
    parameters.change(qse, parameters.generator(), parameters.generator("BRAVO_CT1"))
    parameters.change(qse, parameters.load())
    world.advance(by="PT10M")

    def found(*times, **filters):
        return names(recover(qse, *times, noun="ResParameterSetNotifications", **filters))

    assert found(NOW, code="GEN", status="ERROR") == [["ALPHA_CT1", "BRAVO_CT1"]]
    assert found(NOW, mrids=["QALPHA.NON.ALPHA_LR1"], status="ACCEPTED") == [["ALPHA_LR1"]]
    assert found(at("08:10:00"), code="GEN") == []


def test_a_notification_is_found_behind_older_and_newer_days(world, qse):
    for _ in range(5):
        qse.send("change", "VDIs", acknowledgement("7"))
        world.advance(by="P1D")

    assert len(recover(qse, at("08:00:00", 5), noun="VDIsNotifications", code="VDI")) == 1


def test_a_query_reaches_four_days_back_and_spans_a_day(world, qse):
    qse.send("change", "VDIs", acknowledgement("7"))
    world.advance(by="P4D")

    def broken(start, end):
        query = notification_query(start, end, code="VDI")
        return rules_broken(world, qse.send("get", "VDIsNotifications", query))

    assert len(recover(qse, NOW, at("08:00:00", 3), noun="VDIsNotifications", code="VDI")) == 1
    assert broken(at("07:59:59"), NOW) == ["recovery.age"]
    assert broken(NOW, at("08:00:01", 3)) == ["recovery.span"]
    assert broken(at("08:00:01"), NOW) == ["recovery.span"]


@pytest.mark.parametrize(
    ("noun", "filters", "rule"),
    [
        ("BidSetNotifications", {"code": "GEN"}, "recovery.type"),
        ("ResParameterSetNotifications", {"code": "EOO"}, "recovery.type"),
        ("VDIsNotifications", {"mrids": [GOOD]}, "recovery.type"),
        ("BidSetNotifications", {"mrids": [GOOD, "QBRAVO.20260303.COP.X"]}, "recovery.owner"),
        ("NotificationMessages", {"code": "EOO"}, "message.noun"),
    ],
)
def test_a_query_that_does_not_fit_is_refused(world, qse, noun, filters, rule):
    reply = qse.send("get", noun, notification_query(NOW, **filters))

    assert (reply.code, rules_broken(world, reply)) == ("ERROR", [rule])


def test_a_type_of_rtcb_can_be_asked_for_once_its_bids_can_be_sent(make_world):
    qse = Qse(make_world(now="2025-11-20T23:59:59-06:00"))
    query = notification_query("2025-11-20T12:00:00-06:00", code="AOO")

    assert qse.send("get", "BidSetNotifications", query).code == "ERROR"
    qse.world.advance(by="PT1S")
    assert qse.send("get", "BidSetNotifications", query).code == "OK"


@pytest.mark.exhaustive
def test_a_reply_holds_the_first_thousand(world, qse):
    for number in range(1000):
        qse.send("change", "VDIs", acknowledgement(number))
    query = notification_query(NOW, code="VDI")
    whole = qse.send("get", "VDIsNotifications", query)
    qse.send("change", "VDIs", acknowledgement(1000))
    cut = qse.send("get", "VDIsNotifications", query)

    assert (len(whole.payload), world.findings(whole)) == (1000, [])
    assert rules_broken(world, cut, "warning") == ["recovery.count"]
    assert as_xml(cut.payload) == as_xml(whole.payload)
    world.reset()  # Spares the audit two thousand messages of one form.


def test_a_reply_holds_three_megabytes_after_compression(world, qse):
    """Random bytes do not compress: the first two results take 2.9 MB, and all three 3.1."""
    query = notification_query(NOW, code="VDI")
    for number, size in enumerate((1_450_000, 1_400_000, 200_000)):
        reply = qse.send("get", "VDIsNotifications", query)
        assert len(reply.payload) == number
        noise = base64.b64encode(random.Random(number).randbytes(size)).decode()
        qse.send("change", "VDIs", acknowledgement(number, noise))

    reply = qse.send("get", "VDIsNotifications", query)

    assert rules_broken(world, reply) == ["recovery.size"]
    assert "3 MB after compression; the query parameters need to be refined" in reply.errors[0]


def test_a_reply_holds_sixteen_megabytes_before_compression(world, qse):
    for number in range(17):
        qse.send("change", "VDIs", acknowledgement(number, "x" * 990_000))

    reply = qse.send("get", "VDIsNotifications", notification_query(NOW, code="VDI"))

    assert "16 MB before compression" in reply.errors[0]
    world.reset()  # Spares the audit.
