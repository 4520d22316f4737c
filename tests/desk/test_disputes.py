"""Disputes: their rules, their attachments, and the operator's decisions."""

import random

import pytest

from tests.desk.builders import (
    attachment,
    compressed,
    dispute,
    disputed_days,
    event,
    listed,
    refused_event,
)
from tests.support.qse import Qse, rules_broken

NOON = "2025-05-01T12:00:00-05:00"
FROM_NOON = f"<startInterval>{NOON}</startInterval>"

BROKEN = [
    ("dispute.charge", {"market": "dam"}),
    ("dispute.charge", {"subType": "Energy-RTM"}),
    ("dispute.charge", {"chargeType": "DAMWAMT"}),
    ("dispute.required", {"lastName": None}),
    ("dispute.required", {"short": " "}),
    ("dispute.required", {"attachments": attachment(name="")}),
    ("dispute.days", {"duration": 0}),
    ("dispute.days", {"duration": 2}),
    ("dispute.days", {"duration": 2, "schedule": disputed_days(1, 2, 3)}),
    ("dispute.days", {"duration": 2, "schedule": disputed_days(1, 1)}),
    ("dispute.interval", {"end": "2025-05-01T11:59:59-05:00", "schedule": FROM_NOON}),
    ("dispute.attachment", {"attachments": attachment() + attachment(document="a,b")}),
    ("dispute.attachment", {"attachments": attachment(document="\u00e9\u00e9\u00e9\u00e9")}),
    ("desk.time", {"day": "2025-05-01T24:00:00-05:00"}),
]
AT_THE_BOUNDARY = [
    {"duration": 1},
    {"duration": 31, "schedule": disputed_days(*range(1, 32))},
    {"end": NOON, "schedule": FROM_NOON},
    {"day": "2025-06-01T23:59:59-05:00"},
    {"market": "SASM", "subType": "Ancillary Services-RTM", "chargeType": "RTPCRUAMT"},
]


def test_a_dispute_is_kept_with_its_attachments(nodal):
    world, scan = nodal.world, random.Random(1).randbytes(900_000)

    reply = nodal.send(
        "create", "Dispute", compressed(dispute(attachment() + attachment(scan, 'a"/b.pdf')))
    )
    [other] = Qse(world, "QBRAVO").send("create", "Dispute", dispute()).ids

    [name], [kept] = reply.ids, listed(world, "disputes", participant="QALPHA")
    assert name != other
    assert world.findings(reply) == []
    assert (kept["dispute"], kept["status"], kept["info"]["amount"]) == (
        name,
        "submitted",
        "120.50",
    )
    assert [each["bytes"] for each in kept["attachments"]] == [10, 900_000]
    assert world.call("GET", f"/disputes/{name}/attachments/2").content == scan


@pytest.mark.parametrize(("rule", "change"), BROKEN)
def test_a_dispute_that_breaks_a_rule_is_not_kept(nodal, rule, change):
    reply = nodal.send("create", "Dispute", dispute(**change))

    [finding] = nodal.world.findings(reply)
    assert (reply.code, reply.ids, finding["rule"]) == ("ERROR", [], rule)
    assert reply.errors == [f"ERROR: INVALID REQUEST: {finding['message']}"]
    assert listed(nodal.world, "disputes") == []


@pytest.mark.parametrize("change", AT_THE_BOUNDARY)
def test_a_dispute_at_a_boundary_is_taken(nodal, change):
    reply = nodal.send("create", "Dispute", dispute(**change))

    assert (reply.code, nodal.world.findings(reply)) == ("OK", [])


def test_a_dispute_of_three_megabytes_is_too_large(nodal):
    reply = nodal.send("create", "Dispute", compressed(dispute(attachment(bytes(2_250_000)))))

    assert reply.errors[0].startswith("ERROR: BAD PAYLOAD: The payload passes the limit of 3 MB")


def test_what_is_only_doubtful_is_a_warning(nodal):
    doubtful = dispute(attachment(size=11), day="2025-06-02T00:00:00-05:00")

    reply = nodal.send("create", "Dispute", doubtful)

    assert reply.code == "OK"
    assert rules_broken(nodal.world, reply, "warning") == ["dispute.settled", "dispute.size"]


def test_the_operator_moves_a_dispute_only_forwards(nodal):
    world, [name] = nodal.world, nodal.send("create", "Dispute", dispute()).ids

    early = refused_event(world, "dispute", dispute=name, status="granted")
    event(world, "dispute", dispute=name, status="open")
    event(world, "dispute", dispute=name, status="denied", comment="Meter agrees", at="09:00")
    event(world, "dispute", dispute=name, status="closed", at="10:00")
    world.advance(to="10:00")

    assert early == (
        409,
        f"the dispute {name} is submitted; it can become open or rejected or withdrawn",
    )
    [kept] = listed(world, "disputes")
    assert [(step["at"][11:16], step["status"], step["comment"]) for step in kept["history"]] == [
        ("08:00", "submitted", None),
        ("08:00", "open", None),
        ("09:00", "denied", "Meter agrees"),
        ("10:00", "closed", None),
    ]
    assert "final" in refused_event(world, "dispute", dispute=name, status="open")[1]
    assert refused_event(world, "dispute", dispute="DSP0", status="open", at="11:00")[0] == 404
