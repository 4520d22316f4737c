"""The hint names the mistake that was made."""

import base64
import hashlib

import pytest
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from lxml import etree

from tests.security.envelopes import (
    CONTENT,
    edited,
    envelope,
    finding,
    one,
    replaced,
    signed,
    with_text,
    without,
)
from tests.support.signing import SOAP, sign_again, throwaway_identity

UNTIDY = '\n<m:a xmlns:m="urn:m" z="1" b="2">é<!-- note --><m:b/></m:a>\n'


def c14n(element, **options):
    defaults = {"exclusive": True, "with_comments": False}
    return etree.tostring(element, method="c14n", **defaults | options)


def sha1(data):
    return hashlib.sha1(data).digest()


def hint(xml):
    return finding(xml, "digest-mismatch").hint


@pytest.mark.parametrize(
    ("digest", "cause"),
    [
        (lambda body: hashlib.sha256(c14n(body)).digest(), "the sha256 digest"),
        (lambda body: sha1(c14n(body)).hex().encode(), "in hex"),
        (lambda body: sha1(c14n(body, exclusive=False)), "inclusive"),
        (lambda body: sha1(c14n(body, with_comments=True)), "comments"),
        (lambda body: sha1(c14n(body).replace(b"\n", b"\r\n")), "CRLF"),
        (lambda body: sha1(c14n(body).replace(b"\n", b"&#xD;\n")), "CRLF"),
        (lambda body: sha1(c14n(body).decode().encode("latin-1")), "Latin-1"),
        (lambda body: sha1(etree.tostring(body, encoding="utf-8")), "as serialised"),
        (lambda body: sha1(c14n(etree.fromstring(envelope(UNTIDY))[1])), "before it had its id"),
        (lambda body: sha1(b"something else"), "changed after signing"),
    ],
)
def test_a_signer_that_hashes_the_wrong_thing(digest, cause):
    xml = signed(envelope(UNTIDY, attributes=' xmlns:x="urn:x"'))
    value = digest(one(etree.fromstring(xml), "soap:Body"))
    assert cause in hint(with_text(xml, "ds:DigestValue", base64.b64encode(value)))


def test_reindented():
    assert "re-indented" in hint(edited(signed(), "soap:Body", etree.indent))


def test_reindented_signed_info():
    def compact(signed_info):
        for element in signed_info.iter():
            element.text, element.tail = (element.text or "").strip(), None

    xml = sign_again(edited(signed(), "ds:SignedInfo", compact), throwaway_identity("rsa").key_pem)
    xml = edited(xml, "ds:SignedInfo", etree.indent)
    assert "re-indented" in finding(xml, "signature-value").hint


def test_indentation_removed():
    root = etree.fromstring(envelope())
    etree.indent(root)
    stripped = etree.fromstring(
        signed(etree.tostring(root)), etree.XMLParser(remove_blank_text=True)
    )
    assert "indentation was removed" in hint(etree.tostring(stripped))


def test_carriage_returns_added():
    xml = replaced(signed(envelope("<a>x\ny</a>")), "x\ny", "x&#13;\ny")
    assert "carriage returns" in hint(xml)


def test_transform_left_out():
    xml = without(signed(envelope(attributes=' xmlns:x="urn:x"')), "ds:Transforms")
    assert "plain exclusive" in hint(xml)


def test_signature_made_with_another_algorithm():
    xml = sign_again(signed(), throwaway_identity("rsa").key_pem, "rsa-sha256")
    assert "#rsa-sha256" in finding(xml, "signature-value").hint


def test_ecdsa_signature_in_der():
    xml = signed(kind="ec", signature="ecdsa-sha256")
    raw = base64.b64decode(one(etree.fromstring(xml), "ds:SignatureValue").text)
    der = encode_dss_signature(int.from_bytes(raw[:32]), int.from_bytes(raw[32:]))
    xml = with_text(xml, "ds:SignatureValue", base64.b64encode(der))
    assert "DER" in finding(xml, "signature-value").hint


def test_the_value_is_what_was_hashed():
    xml = replaced(signed(), ">10<", ">99<")
    body = one(etree.fromstring(xml), "soap:Body")
    mismatch = finding(xml, "digest-mismatch")
    assert (mismatch.value, mismatch.line) == (c14n(body).decode(), body.sourceline)


def test_the_value_is_capped():
    xml = replaced(signed(envelope(CONTENT * 1_000)), ">10<", ">99<")
    value = finding(xml, "digest-mismatch").value
    assert len(value) == 64 * 1024 and SOAP in value
