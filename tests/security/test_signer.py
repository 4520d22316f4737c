import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import xmlsec
from lxml import etree

from sandbox.soap.security import RSA_SHA1, SHA1, Signer
from tests.security.envelopes import check, envelope, one, replaced
from tests.support.signing import SOAP, WSU, throwaway_identity, verify_reply

CONTENT = "<ns0:Reply xmlns:ns0='urn:m' b='{}' a=\"&lt;\">é<!-- c --><ns0:Empty/></ns0:Reply>"


def reply(content=CONTENT):
    return (
        f'<SOAP-ENV:Envelope xmlns:SOAP-ENV="{SOAP}">'
        f"<SOAP-ENV:Body>{content}</SOAP-ENV:Body></SOAP-ENV:Envelope>"
    ).encode()


@pytest.fixture(scope="module")
def identity():
    return throwaway_identity("rsa")


@pytest.fixture(scope="module")
def signer(identity):
    return Signer(*identity)


@pytest.mark.parametrize("declaration", [b"", b"<?xml version='1.0' encoding='UTF-8'?>\n"])
def test_xmlsec_verifies_it_and_the_content_keeps_its_bytes(signer, identity, declaration):
    xml = signer.sign(declaration + reply())
    verify_reply(xml, identity.certificate_pem)
    assert xml.startswith(declaration + b"<SOAP-ENV:Envelope ") and CONTENT.encode() in xml
    with pytest.raises(xmlsec.VerificationError):
        verify_reply(replaced(xml, "é", "e"), identity.certificate_pem)


def test_has_the_form_of_ercots_replies(signer):
    xml = signer.sign(reply())
    root = etree.fromstring(xml)
    security = one(root, "wsse:Security")
    assert root.nsmap == {"SOAP-ENV": SOAP, "wsu": WSU}
    assert security.attrib == {f"{{{SOAP}}}mustUnderstand": "1"}
    assert [(each.prefix, etree.QName(each).localname) for each in security] == [
        ("wsse", "BinarySecurityToken"),
        ("ds", "Signature"),
    ]
    assert b"\n" not in xml and b"> <" not in xml
    result = check(xml)
    assert result.findings == ()
    assert (result.digest_algorithms, result.signature_algorithm) == ((SHA1,), RSA_SHA1)


def test_a_payload_that_echoes_a_signed_message(signer):
    assert check(signer.sign(reply(signer.sign(reply()).decode()))).findings == ()


def test_threads(signer, identity):
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(signer.sign, [reply(f"<n>{n}</n>") for n in range(100)]))
        assert all(result.intact for result in pool.map(check, replies))
    bodies = [verify_reply(each, identity.certificate_pem) for each in replies]
    assert [int(body[0].text) for body in bodies] == list(range(100))


def test_misuse(signer, identity):
    with pytest.raises(ValueError, match="begins with its Body"):
        signer.sign(envelope())
    with pytest.raises(ValueError, match="not in PEM"):
        Signer(identity.key_pem, identity.der)


def test_import_is_light():
    code = "import sys, sandbox.soap.security; print({'cryptography', 'spyne'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
