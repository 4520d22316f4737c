"""Each check, broken."""

import base64
import socket

import pytest
from lxml import etree

from tests.security.envelopes import (
    CONTENT,
    STAMP,
    check,
    doubled,
    edited,
    envelope,
    finding,
    one,
    replaced,
    rules,
    signed,
    stamped,
    with_attribute,
    with_text,
    without,
)
from tests.support.signing import (
    DS,
    SOAP,
    WSSE,
    WSU,
    WSU_ID,
    sign,
    sign_again,
    throwaway_identity,
)

XSLT = "http://www.w3.org/TR/1999/REC-xslt-19991116"
XPATH = "http://www.w3.org/TR/1999/REC-xpath-19991116"


def resigned(xml):
    return sign_again(xml, throwaway_identity("rsa").key_pem)


def test_changed_body():
    xml = replaced(signed(), ">10<", ">99<")
    assert rules(xml) == ["digest-mismatch"]
    assert check(xml).present and not check(xml).intact


def test_changed_timestamp():
    assert rules(replaced(stamped(), "14:15:02", "14:15:03")) == ["digest-mismatch"]


def test_only_the_timestamp_signed():
    assert rules(signed(timestamp=STAMP, signed=("timestamp",))) == ["body-not-signed"]


@pytest.mark.parametrize(
    "hiding_place", ["soap:Header", "wsse:Security", "ds:KeyInfo", "soap:Body"]
)
@pytest.mark.parametrize("same_id", [False, True])
def test_signed_body_moved_aside(hiding_place, same_id):
    root = etree.fromstring(signed())
    genuine = one(root, "soap:Body")
    forged = etree.Element(f"{{{SOAP}}}Body", {WSU_ID: "body"} if same_id else {})
    root.replace(genuine, forged)
    one(root, hiding_place).append(genuine)
    assert ("duplicate-id" if same_id else "wrapping") in rules(etree.tostring(root))


def test_signed_timestamp_moved_aside():
    xml = edited(stamped(), "wsu:Timestamp", lambda stamp: one(stamp, "ds:KeyInfo").append(stamp))
    assert rules(xml) == ["wrapping"]


@pytest.mark.parametrize("attribute", ['Id="body"', f'xmlns:u="{WSU}" u:Id="token"'])
def test_duplicate_id_at_the_end_of_a_signed_body(attribute):
    assert rules(signed(envelope(f"{CONTENT}<last {attribute}/>"))) == ["duplicate-id"]


@pytest.mark.parametrize(
    ("path", "rule"),
    [
        ("ds:Signature", "no-signature"),
        ("ds:SignedInfo", "structure"),
        ("ds:CanonicalizationMethod", "structure"),
        ("ds:SignatureMethod", "structure"),
        ("ds:DigestMethod", "structure"),
        ("ds:DigestValue", "structure"),
        ("ds:SignatureValue", "structure"),
        ("ds:KeyInfo", "structure"),
        ("ds:Reference", "body-not-signed"),
        ("wsse:SecurityTokenReference", "key-reference"),
        ("wsse:Reference", "key-reference"),
        ("wsse:BinarySecurityToken", "reference-target"),
    ],
)
def test_missing_element(path, rule):
    assert rules(without(signed(), path))[0] == rule


@pytest.mark.parametrize(
    ("path", "rule"),
    [
        ("wsse:Security", "several-headers"),
        ("ds:Signature", "several-signatures"),
        ("ds:SignedInfo", "structure"),
        ("ds:DigestValue", "structure"),
        ("ds:Transform", "transform"),
        ("wsu:Timestamp", "timestamp"),
        ("wsu:Created", "timestamp"),
        ("wsse:BinarySecurityToken", "duplicate-id"),
    ],
)
def test_repeated_element(path, rule):
    assert rules(doubled(stamped(), path))[0] == rule


@pytest.mark.parametrize(
    ("path", "attribute", "value", "rule"),
    [
        ("ds:Reference", "URI", "", "reference-uri"),
        ("ds:Reference", "URI", "body", "reference-uri"),
        ("ds:Reference", "URI", "#xpointer(id('body'))", "reference-uri"),
        ("ds:Reference", "URI", "#nothing", "reference-target"),
        ("ds:Transform", "Algorithm", XSLT, "transform"),
        ("ds:Transform", "Algorithm", XPATH, "transform"),
        ("ds:CanonicalizationMethod", "Algorithm", XSLT, "canonicalisation"),
        ("ds:SignatureMethod", "Algorithm", DS + "hmac-sha1", "signature-algorithm"),
        ("ds:SignatureMethod", "Algorithm", DS + "dsa-sha1", "signature-value"),
        ("ds:DigestMethod", "Algorithm", "urn:crc\n" * 500, "digest-algorithm"),
        ("wsse:Reference", "URI", "#body", "key-reference"),
        ("wsse:Reference", "ValueType", "urn:kerberos", "token-type"),
        ("wsse:BinarySecurityToken", "ValueType", "urn:kerberos", "token-type"),
        ("wsse:BinarySecurityToken", "EncodingType", "urn:hex", "token-type"),
    ],
    ids=lambda value: value[-24:],
)
def test_wrong_attribute(path, attribute, value, rule):
    first = check(resigned(with_attribute(signed(), path, attribute, value))).findings[0]
    assert (first.rule, first.is_error) == (f"security.{rule}", True)
    assert first.message.isprintable() and len(first.message) < 300 and first.hint and first.line


@pytest.mark.parametrize(
    ("path", "text", "rule"),
    [
        ("wsse:BinarySecurityToken", "-----BEGIN CERTIFICATE-----", "base64"),
        ("wsse:BinarySecurityToken", "AAAA", "certificate"),
        ("ds:SignatureValue", "", "base64"),
        ("ds:SignatureValue", "é", "base64"),
        ("ds:SignatureValue", "MA==", "signature-value"),
    ],
)
def test_wrong_text(path, text, rule):
    assert rules(with_text(signed(), path, text)) == [rule]


@pytest.mark.parametrize(
    "created",
    ["2026-06-05", "2026-13-05T00:00:00Z", "0001-01-01T00:00:00+14:00", "2027-01-01T00:00:00Z"],
)
def test_bad_timestamp(created):
    assert rules(stamped((created, STAMP[1]))) == ["timestamp"]


def test_unlisted_algorithms_are_reported_as_sent():
    xml = signed(signature="rsa-sha384", digest="sha384")
    assert rules(xml) == ["digest-algorithm", "signature-algorithm"]
    result = check(xml)
    assert result.digest_algorithms[0].endswith("#sha384")
    assert result.signature_algorithm.endswith("#rsa-sha384")


def test_another_key_than_the_certificates():
    other = throwaway_identity("rsa", "other")
    xml = sign(envelope(), other.key_pem, throwaway_identity("rsa").certificate_pem)
    assert rules(xml) == ["signature-value"]
    assert "does not belong" in finding(xml, "signature-value").hint


def test_a_certificate_outside_any_token_reference():
    def embed(key_info):
        key_info.clear()
        data = etree.SubElement(key_info, f"{{{DS}}}X509Data")
        certificate = etree.SubElement(data, f"{{{DS}}}X509Certificate")
        certificate.text = base64.b64encode(throwaway_identity("rsa").der)

    assert rules(edited(signed(), "ds:KeyInfo", embed)) == ["key-reference"]


def test_a_reference_to_what_holds_the_signature():
    xml = with_attribute(stamped(), "wsse:Security", "Id", "all")
    assert rules(resigned(replaced(xml, "#timestamp", "#all"))) == ["reference-target"]


def test_str_transform_covers_the_token():
    xml = signed(str_transform=True)
    changed = with_attribute(xml, "wsse:BinarySecurityToken", "extra", "1")
    assert 'xmlns=""' in finding(changed, "digest-mismatch").value
    assert rules(resigned(replaced(xml, '"#str"', '"#token"'))) == ["transform"]


def test_an_id_in_the_wrong_namespace_is_named():
    xml = replaced(signed(), f'xmlns:wsu="{WSU}"', 'xmlns:wsu="urn:wrong"')
    assert "{urn:wrong}Id" in finding(xml, "reference-target").hint


def test_a_signature_in_the_wrong_namespace_is_named():
    assert DS in finding(replaced(signed(), f'"{DS}"', f'"{WSSE}"'), "no-signature").hint


def test_a_relative_namespace_has_no_canonical_form():
    assert rules(replaced(signed(), "urn:m", "relative")) == ["canonicalisation"]


def test_every_failure_is_reported_at_once():
    xml = replaced(stamped(("soon", None)), ">10<", ">99<")
    xml = with_text(without(xml, "wsse:Reference"), "ds:SignatureValue", "AAAA")
    assert rules(xml) == ["timestamp", "key-reference", "digest-mismatch", "signature-value"]


@pytest.mark.parametrize("path", ["ds:Reference", "wsse:Reference"])
def test_a_uri_is_never_fetched(path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        uri = f"http://127.0.0.1:{server.getsockname()[1]}/part#body"
        assert "reference-uri" in rules(resigned(with_attribute(signed(), path, "URI", uri)))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def repeat_reference(xml, times):
    start, end = xml.index(b"<ds:Reference "), xml.index(b"</ds:SignedInfo>")
    return xml[:start] + xml[start:end] * times + xml[end:]


def numbered(pattern, count):
    return "".join(pattern.format(number) for number in range(count))


def declarations(count):
    return numbered(' xmlns:p{0}="urn:{0}"', count)


@pytest.mark.parametrize(
    "build",
    [
        lambda: repeat_reference(signed(), 10_000),
        lambda: repeat_reference(signed(envelope(CONTENT * 10_000)), 30),
        lambda: replaced(signed(), ">10<", ">" + numbered('<a Id="{}"/>', 100_000) + "<"),
        lambda: replaced(signed(), "<s:Envelope", "<s:Envelope" + declarations(10_000)),
        lambda: replaced(signed(c14n="incl-c14n"), 'unit="MW"', declarations(5_000)),
        lambda: replaced(signed(prefixes=("zz",)), '"zz"', f'"{numbered("p{} ", 100_000)}"'),
        lambda: replaced(signed(), 'unit="MW">', declarations(10_000) + ">" + "<a/>" * 50_000),
        lambda: replaced(
            signed(c14n="incl-c14n"), 'unit="MW">', declarations(50) + ">" + "<a/>" * 50_000
        ),
    ],
    ids=["references", "large", "ids", "outer", "inner", "list", "unused", "product"],
)
def test_absurd_numbers_are_refused(build):
    assert "limit" in rules(build())
