"""The open port believes `Source`, and only warns of what the secure port would refuse."""

import pytest
from lxml import etree

from tests.gateway.caller import keys_of, offer, status, with_text
from tests.support.signing import DS, NAMESPACES, throwaway_identity, verify_reply


@pytest.mark.parametrize("source", ["QBRAVO", "{duns}", "API_TEST@QBRAVO"])
def test_source_says_who_calls_and_the_reply_is_unsigned(world, open_caller, source):
    answer = open_caller.post(offer(source=source.format(**world.credentials("QBRAVO"))))
    answer.assert_ok()
    assert [row["participant"] for row in world.bids()] == ["QBRAVO"]
    assert b"Signature" not in answer.body


def test_an_unknown_source_is_refused(open_caller, nothing_stored):
    answer = open_caller.post(offer(source="QNOBODY"))
    assert answer.outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")
    assert answer.errors == ["identity.source"]


def test_a_user_that_the_registry_lacks_is_a_warning(open_caller):
    open_caller.post(status(user_id="API_OTHER")).assert_ok(warnings=["identity.user"])


def test_a_signed_request_gets_a_signed_reply(open_caller):
    answer = open_caller.send(offer())
    answer.assert_ok()
    verify_reply(answer.body, open_caller.signing_certificate)


def test_a_signature_that_is_present_must_be_intact(open_caller, nothing_stored):
    answer = open_caller.post(with_text(open_caller.sign(offer()), "y1value", "26"))
    answer.assert_fault("does not match", "security.digest-mismatch")

    root = etree.fromstring(open_caller.sign(offer()))
    root.find("soap:Header", NAMESPACES).append(root.find(".//ds:Signature", NAMESPACES))
    open_caller.post(etree.tostring(root)).assert_fault("no Signature", "security.no-signature")


def test_a_security_header_may_lack_a_signature(open_caller):
    root = etree.fromstring(open_caller.sign(offer()))
    etree.strip_elements(root, f"{{{DS}}}Signature")
    answer = open_caller.post(etree.tostring(root))
    answer.assert_ok(warnings=["security.no-signature"])
    assert b"Signature" not in answer.body


def test_the_certificate_is_only_remarked_on(world, open_caller):
    for keys, rule in [
        (throwaway_identity(), "certificate.foreign"),
        (keys_of(world, expired=True), "certificate.expired"),
        (keys_of(world, "QBRAVO"), "identity.source"),
    ]:
        answer = open_caller.send(status(), keys=keys)
        answer.assert_ok(warnings=[rule])
        assert "The secure port refuses this." in answer.finding(rule)["hint"]


def test_a_replay_is_a_warning(world, open_caller):
    request = offer()
    open_caller.post(request).assert_ok()
    answer = open_caller.post(request)
    assert (answer.outcome, answer.warnings[0]) == ((200, "OK"), "replay.repeated")
    assert len(world.bids()) == 2


@pytest.mark.parametrize("year", ["0001", "2020", "9999"])
def test_stale_times_are_warnings(open_caller, year):
    time = f"{year}-06-01T00:00:00Z"
    request = with_text(status(), "Created", time)
    answer = open_caller.send(request, timestamp=(time, time), signed=("body", "timestamp"))
    answer.assert_ok(warnings=["security.expired", "replay.stale"])


@pytest.mark.parametrize(("field", "text"), [("Verb", "put"), ("Nonce", " "), ("Created", "now")])
def test_a_bad_header_is_always_refused(open_caller, nothing_stored, field, text):
    answer = open_caller.post(with_text(offer(), field, text))
    assert answer.outcome == (200, "ERROR", "ERROR: INVALID REQUEST")
    assert field in answer.findings[0]["message"]


def test_an_unknown_action_is_always_a_fault(open_caller, nothing_stored):
    open_caller.post(offer(), action="urn:submit").assert_fault("RUNTIME0031", "soap.action")
