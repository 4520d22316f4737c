"""Signatures that real clients make, and that must pass."""

import base64
import itertools
from datetime import UTC, datetime

import pytest
from lxml import etree
from zeep.wsse.signature import BinarySignature, Signature

from sandbox.soap.security import RSA_SHA1, SHA1, verify
from tests.security.envelopes import (
    STAMP,
    check,
    edited,
    envelope,
    finding,
    replaced,
    rules,
    signed,
    stamped,
)
from tests.support.signing import SOAP, WSA, WSSE, WSU, X509V3, throwaway_identity

DEFAULT_NAMESPACES = (
    f'<Envelope xmlns="{SOAP}" xmlns:x="urn:x" xml:lang="en"><Header/>\n<Body>\n'
    '<a><b><c xmlns="urn:c"><d t="x:y">é&#13;<!-- c --><?p i?><e xmlns=""><f/></e></d></c></b></a>'
    "</Body>\n</Envelope>"
)


def test_reports_the_signer_and_the_algorithms():
    result = check(signed())
    assert result.present and result.intact and result.findings == ()
    assert result.certificate == throwaway_identity("rsa").der
    assert (result.digest_algorithms, result.signature_algorithm) == ((SHA1,), RSA_SHA1)
    assert result.timestamp is None


@pytest.mark.parametrize("order", list(itertools.permutations(("token", "signature", "timestamp"))))
def test_any_order(order):
    assert check(stamped(order=order)).findings == ()


@pytest.mark.parametrize(
    ("kind", "signature"),
    [("rsa", f"rsa-{name}") for name in ("md5", "sha1", "sha256", "sha512")]
    + [("ec", f"ecdsa-sha{bits}") for bits in (1, 224, 256, 384, 512)]
    + [("dsa", "dsa-sha1")],
)
def test_every_listed_algorithm(kind, signature):
    result = check(signed(kind=kind, signature=signature, digest=signature.partition("-")[2]))
    assert result.findings == ()
    assert result.signature_algorithm.endswith(f"#{signature}")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"c14n": "incl-c14n"},
        {"c14n": "incl-c14n-with-comments"},
        {"c14n": "excl-c14n-with-comments"},
        {"prefixes": ("x", "absent")},
        {"prefixes": ("#default", "x")},
        {"enveloped": True},
        {"str_transform": True},
        {"str_transform": "inherit"},
        {"signed": ("body", "token")},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "xml",
    [envelope(), envelope(attributes=' xmlns="urn:d" xmlns:x="urn:x"'), DEFAULT_NAMESPACES],
    ids=["prefixed", "unused namespaces", "default namespaces"],
)
def test_canonical_forms(xml, options):
    assert check(signed(xml, **options)).findings == ()


def test_addressing_headers_are_checked_too():
    header = f'<Action xmlns="{WSA}">act</Action><To xmlns="{WSA}">there</To>'
    xml = signed(envelope(header=header), signed=("Action", "To", "body"))
    assert check(xml).findings == ()
    assert "'To'" in finding(replaced(xml, "there", "here"), "digest-mismatch").message


def test_an_id_without_a_namespace():
    xml = replaced(signed(), 'wsu:Id="token"', 'Id="token"')
    assert check(xml).findings == ()


@pytest.mark.parametrize(
    ("signer", "warnings"), [(BinarySignature, []), (Signature, ["embedded-certificate"])]
)
def test_zeep(tmp_path, signer, warnings):
    identity = throwaway_identity("rsa")
    (tmp_path / "key").write_bytes(identity.key_pem)
    (tmp_path / "certificate").write_bytes(identity.certificate_pem)
    root, _ = signer(tmp_path / "key", tmp_path / "certificate").apply(
        etree.fromstring(envelope()), {}
    )
    xml = etree.tostring(root)
    assert (rules(xml), rules(xml, "warning")) == ([], warnings)
    assert check(xml).certificate == identity.der


def test_a_certificate_in_a_key_identifier():
    def embed(reference):
        reference.tag = f"{{{WSSE}}}KeyIdentifier"
        reference.set("ValueType", X509V3)
        reference.text = base64.b64encode(throwaway_identity("rsa").der)

    xml = edited(signed(), "wsse:Reference", embed)
    assert (rules(xml), rules(xml, "warning")) == ([], ["embedded-certificate"])


def test_timestamp_is_read_but_not_judged():
    xml = stamped()
    stamp = check(xml).timestamp
    assert stamp.created == datetime(2026, 6, 5, 14, 15, 2, tzinfo=UTC)
    assert stamp.expires == datetime(2026, 6, 5, 14, 20, 2, 500_000, tzinfo=UTC)
    assert stamp.line == xml.count(b"\n", 0, xml.index(b"<wsu:Timestamp")) + 1


def test_timestamp_without_offset_or_expiry():
    xml = stamped(("2026-06-05T14:15:02.1234567", None))
    assert (rules(xml), rules(xml, "warning")) == ([], ["timestamp-offset"])
    stamp = check(xml).timestamp
    assert (stamp.created.hour, stamp.created.tzinfo, stamp.expires) == (14, UTC, None)


def test_unsigned_timestamp_is_a_warning():
    xml = signed(timestamp=STAMP)
    assert (rules(xml), rules(xml, "warning")) == ([], ["timestamp-not-signed"])


def test_timestamp_in_the_wrong_namespace_is_a_warning():
    xml = replaced(signed(timestamp=STAMP), "<wsu:Timestamp", '<wsu:Timestamp xmlns:wsu="urn:u"')
    assert WSU in finding(xml, "namespace").hint
    assert check(xml).intact and check(xml).timestamp is None


def test_no_header():
    result = check(envelope('<Security xmlns="urn:a-payload"/>'))
    assert (result.present, result.intact, result.findings) == (False, False, ())


def test_the_misprinted_namespace_is_named():
    xml = replaced(signed(), "//docs.oasis", "//www.docs.oasis")
    assert not check(xml).present and rules(xml) == []
    assert "misprint" in finding(xml, "namespace").hint


def test_a_misplaced_header_is_named():
    xml = envelope(f'<Header xmlns="urn:m"><Security xmlns="{WSSE}"/></Header>')
    assert not check(xml).present and rules(xml, "warning") == ["misplaced"]


def test_the_tree_is_left_unchanged():
    root = etree.fromstring(replaced(signed(DEFAULT_NAMESPACES, c14n="incl-c14n"), "x:y", "z"))
    before = etree.tostring(root)
    assert not verify(root).intact
    assert etree.tostring(root) == before
