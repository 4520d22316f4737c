"""The reasons that a QSE gives for a change of a sustained limit."""

import pytest

from tests.desk.builders import NODAL_NOW, fields, listed, text_reason
from tests.support.qse import rules_broken


def test_a_reason_replaces_the_one_for_the_same_limit_and_times(nodal):
    reply = nodal.send("create", "TextReason", text_reason(qse="QALPHA"))
    nodal.send("create", "TextReason", text_reason(HSL=None, LSL="2", textReason="Low"))
    nodal.send("change", "TextReason", text_reason(startTime="2025-06-02T14:00:00Z", HSL="14"))

    assert nodal.world.findings(reply) == []
    assert list(fields(reply.payload).items())[:4] == [
        ("status", "SUBMITTED"),
        ("submitTime", NODAL_NOW),
        ("qse", "QALPHA"),
        ("resource", "ALPHA_LR1"),
    ]
    kept = [each["fields"] for each in listed(nodal.world, "text-reasons")]
    assert [(each.get("HSL"), each.get("LSL")) for each in kept] == [(None, "2"), ("14", None)]


@pytest.mark.parametrize(
    ("rule", "code", "change"),
    [
        ("reason.owner", "NOT AUTHORIZED", {"resource": "BRAVO_LR1"}),
        ("reason.owner", "NOT AUTHORIZED", {"qse": "QBRAVO"}),
        ("reason.owner", "INVALID REQUEST", {"resource": "NOWHERE"}),
        ("reason.times", "INVALID REQUEST", {"endTime": "2025-06-02T08:59:59-05:00"}),
        ("reason.values", "INVALID REQUEST", {"plantName": ""}),
        ("reason.values", "INVALID REQUEST", {"HSL": "NaN"}),
    ],
)
def test_a_reason_that_breaks_a_rule_is_not_kept(nodal, rule, code, change):
    reply = nodal.send("create", "TextReason", text_reason(**change))

    [finding] = nodal.world.findings(reply)
    assert (finding["rule"], reply.errors) == (rule, [f"ERROR: {code}: {finding['message']}"])
    assert listed(nodal.world, "text-reasons") == []


def test_a_reason_for_a_generator_is_taken_with_a_warning(nodal):
    reply = nodal.send("create", "TextReason", text_reason(resource="ALPHA_CT1"))

    assert (reply.code, rules_broken(nodal.world, reply, "warning")) == ("OK", ["reason.load"])
