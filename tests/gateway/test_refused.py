"""What the secure port refuses: the text on the wire, and the whole diagnosis in the journal."""

import copy
import socket
from datetime import UTC, datetime, timedelta

import pytest
from lxml import etree

from tests.gateway.caller import Caller, keys_of, offer, with_text
from tests.support.signing import (
    DS,
    NAMESPACES,
    SOAP,
    WSU_ID,
    fresh_timestamp,
    sign_again,
    throwaway_identity,
    verify_reply,
)

pytestmark = pytest.mark.usefixtures("nothing_stored")

LAPSED = ("2020-01-01T00:00:00Z", "2020-01-01T00:05:00Z")


def test_a_security_header_without_a_signature(caller):
    root = etree.fromstring(caller.sign(offer()))
    etree.strip_elements(root, f"{{{DS}}}Signature")
    caller.post(etree.tostring(root)).assert_fault("no Signature", "security.no-signature")


def test_a_changed_body_shows_what_was_hashed(caller):
    changed = with_text(caller.sign(offer()), "y1value", "26")
    answer = caller.post(changed)
    answer.assert_fault("The digest of 'Body' does not match", "security.digest-mismatch")
    body = etree.fromstring(changed).find("soap:Body", NAMESPACES)
    hashed = etree.tostring(body, method="c14n", exclusive=True).decode()
    assert answer.finding("security.digest-mismatch")["value"] == hashed


def test_indenting_after_signing_is_named_as_the_cause(caller):
    root = etree.fromstring(caller.sign(offer()))
    etree.indent(root.find("soap:Body", NAMESPACES))
    answer = caller.post(etree.tostring(root))
    answer.assert_fault("does not match", "security.digest-mismatch")
    assert "re-indented after signing" in answer.finding("security.digest-mismatch")["hint"]


def test_a_signature_by_another_key_than_the_certificates(world, caller):
    keys = caller.keys._replace(key_pem=keys_of(world, "QBRAVO").key_pem)
    answer = caller.send(offer(), keys=keys)
    answer.assert_fault("SignatureValue", "security.signature-value")


def with_body_set_aside(signed):
    """The signed Body goes into a header, and a copy with another price takes its place."""
    root = etree.fromstring(signed)
    body = root.find("soap:Body", NAMESPACES)
    other = copy.deepcopy(body)
    other.find(".//{*}y1value").text = "999"
    etree.SubElement(root.find("soap:Header", NAMESPACES), "Aside").append(body)
    root.append(other)
    return root, other


def test_a_signed_body_moved_aside_for_an_unsigned_one(caller):
    root, unsigned = with_body_set_aside(caller.sign(offer()))
    del unsigned.attrib[WSU_ID]
    caller.post(etree.tostring(root)).assert_fault("has been moved", "security.wrapping")


def test_duplicate_ids(caller):
    root, _ = with_body_set_aside(caller.sign(offer()))
    answer = caller.post(etree.tostring(root))
    assert answer.outcome[:2] == (500, "FAULT")
    assert answer.errors[0] == "security.duplicate-id"
    assert "'body'" in answer.message.errors[0]


def test_a_second_body(caller):
    root = etree.fromstring(caller.sign(offer()))
    root.insert(1, etree.fromstring(offer()).find("soap:Body", NAMESPACES))
    caller.post(etree.tostring(root)).assert_fault("exactly one Body", "soap.envelope")


def test_only_the_timestamp_signed(caller):
    answer = caller.send(offer(), timestamp=fresh_timestamp(), signed=("timestamp",))
    answer.assert_fault("does not cover the SOAP Body", "security.body-not-signed")


@pytest.mark.parametrize("pointer", ["ds:Reference", "wsse:Reference"])
def test_a_reference_to_a_uri_is_never_fetched(caller, pointer):
    with socket.create_server(("127.0.0.1", 0)) as own:
        root = etree.fromstring(caller.sign(offer()))
        uri = f"http://127.0.0.1:{own.getsockname()[1]}/part"
        root.find(f".//{pointer}", NAMESPACES).set("URI", uri)
        answer = caller.post(sign_again(etree.tostring(root), caller.keys.key_pem))
        own.setblocking(False)
        with pytest.raises(BlockingIOError):  # A connection would be waiting in the backlog.
            own.accept()
    assert answer.outcome[:2] == (500, "FAULT")
    assert uri in answer.message.errors[0]


def test_a_foreign_certificate_signs(caller):
    answer = caller.send(offer(), keys=throwaway_identity())
    answer.assert_fault("not trusted in this world: CN=throwaway", "certificate.foreign")


def test_an_expired_certificate(world):
    answer = Caller(world, keys_of(world, expired=True)).send(offer())
    answer.assert_fault("certificate expired on", "certificate.expired")


def test_an_expired_certificate_in_the_handshake_alone(world, caller):
    answer = caller.post(caller.sign(offer()), tls_keys=keys_of(world, expired=True))
    answer.assert_fault("The TLS certificate expired", "certificate.expired")


def test_a_revoked_certificate(world, caller):
    fingerprint = world.credentials("QALPHA")["fingerprint"]
    world.call("DELETE", f"/participants/QALPHA/certificates/{fingerprint}")
    caller.send(offer()).assert_fault("has been revoked", "certificate.revoked")


def test_no_client_certificate(caller):
    answer = caller.post(caller.sign(offer()), tls_keys=None)
    assert answer.outcome == (403, "FAULT", "The TLS connection has no client certificate")
    assert answer.errors == ["certificate.missing"]


def test_one_participants_message_on_anothers_connection(world, caller):
    answer = caller.post(caller.sign(offer()), tls_keys=keys_of(world, "QBRAVO"))
    answer.assert_fault("The TLS certificate is QBRAVO's", "certificate.mismatch")


@pytest.mark.parametrize(
    ("header", "rule"),
    [
        ({"source": "QBRAVO"}, "identity.source"),
        ({"source": "API_TEST@QBRAVO"}, "identity.source"),
        ({"source": "API_OTHER@QALPHA"}, "identity.source"),
        ({"source": "qalpha"}, "identity.source"),
        ({"user_id": "API_OTHER"}, "identity.user"),
    ],
)
def test_a_header_that_names_someone_else(world, caller, header, rule):
    answer = caller.send(offer(**header))
    assert answer.outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")
    assert answer.errors == [rule]
    assert [answer.finding(rule)["value"]] == list(header.values())
    verify_reply(answer.body, caller.signing_certificate)
    assert [exchange["participant"] for exchange in world.exchanges()] == ["QALPHA"]


def test_another_participants_duns(world, caller):
    answer = caller.send(offer(source=world.credentials("QBRAVO")["duns"]))
    assert answer.outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")


def test_auto_register_does_not_loosen_the_secure_port(world, caller):
    world.change(auto_register=True)
    assert caller.send(offer(source="QNEW")).outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")


@pytest.mark.parametrize(
    ("minutes", "text"), [((-12, -7), "expired"), ((7, 12), "future"), ((-7, None), "expired")]
)
def test_a_timestamp_past_the_skew(caller, minutes, text):
    now = datetime.now(UTC)
    times = [each and (now + timedelta(minutes=each)).isoformat() for each in minutes]
    answer = caller.send(offer(), timestamp=times, signed=("body", "timestamp"))
    answer.assert_fault(text, "security.expired")


@pytest.mark.parametrize(
    "created",
    ["2026-03-01T07:59:59-06:00", "2026-03-03T08:00:01-06:00", "0001-01-02T00:00:00Z"],
)
def test_a_stale_created(caller, created):
    answer = caller.send(with_text(offer(), "Created", created))
    answer.assert_fault("over 24 hours", "replay.stale")


def test_one_try_shows_every_fault(world):
    world.change(signatures="production")
    caller = Caller(world, keys_of(world, user_id="TRADER1", expired=True))
    root = etree.fromstring(with_text(offer(source="QBRAVO"), "Created", LAPSED[0]))
    root.find(".//{*}Noun").text = "Bidset"
    etree.strip_elements(root, "{*}Revision")
    root.insert(0, header := etree.Element(f"{{{SOAP}}}Header"))
    etree.SubElement(header, "{urn:example}Routing", {f"{{{SOAP}}}mustUnderstand": "1"})
    options = {"signature": "rsa-sha256", "digest": "sha256", "timestamp": LAPSED}
    changed = with_text(caller.sign(etree.tostring(root), **options), "y1value", "26")

    answer = caller.post(changed, action="urn:submit")

    assert answer.outcome == (500, "FAULT", "RUNTIME0031: Failed to locate the operation")
    schema_errors = [rule for rule in answer.errors if rule.startswith("schema")]
    assert len(schema_errors) == 1
    assert answer.errors == [
        "soap.action",
        "security.digest-algorithm",
        "security.signature-algorithm",
        "security.digest-mismatch",
        "security.expired",
        "certificate.expired",
        "certificate.personal",
        "soap.envelope",
        *schema_errors,
        "replay.stale",
        "identity.source",
        "identity.user",
        "message.noun",
    ]
    assert all(each["hint"] and each["line"] for each in answer.findings)
