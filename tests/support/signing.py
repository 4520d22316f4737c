"""Signs and verifies envelopes with xmlsec's own machinery, sharing no code with the sandbox."""

import base64
import functools
import hashlib
import warnings
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import xmlsec
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from lxml import etree
from xmlsec import constants

OASIS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-"
SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
WSSE = OASIS + "wssecurity-secext-1.0.xsd"
WSU = OASIS + "wssecurity-utility-1.0.xsd"
DS = "http://www.w3.org/2000/09/xmldsig#"
WSA = "http://schemas.xmlsoap.org/ws/2004/08/addressing"
NAMESPACES = {"soap": SOAP, "wsse": WSSE, "wsu": WSU, "ds": DS, "wsa": WSA}
X509V3 = OASIS + "x509-token-profile-1.0#X509v3"
BASE64 = OASIS + "soap-message-security-1.0#Base64Binary"
STR_TRANSFORM = OASIS + "soap-message-security-1.0#STR-Transform"
WSU_ID = f"{{{WSU}}}Id"


class Throwaway(NamedTuple):
    key_pem: bytes
    certificate_pem: bytes

    @property
    def der(self):
        return der_of(self.certificate_pem)

    def __repr__(self):
        return "Throwaway(...)"


@functools.cache
def throwaway_identity(kind="rsa", name="throwaway", issuer=None, *, ca=False, host=None):
    """Self-signed unless `issuer` is another of these. The same arguments give the same key."""
    with warnings.catch_warnings():
        # cryptography deprecates DSA, which the specification still lists.
        warnings.simplefilter("ignore")
        key = _new_key(kind)
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        issuer_name, issuer_key = subject, key
        if issuer is not None:
            issuer_name = x509.load_der_x509_certificate(issuer.der).subject
            issuer_key = serialization.load_pem_private_key(
                issuer.key_pem, None, unsafe_skip_rsa_key_validation=True
            )
        now = datetime.now(UTC)
        builder = (
            x509.CertificateBuilder()
            .subject_name(subject)
            .issuer_name(issuer_name)
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + timedelta(days=30))
            .add_extension(x509.BasicConstraints(ca=ca, path_length=None), critical=True)
        )
        if host is not None:
            names = x509.SubjectAlternativeName([x509.DNSName(host)])
            builder = builder.add_extension(names, critical=False)
        certificate = builder.sign(issuer_key, hashes.SHA256())
        pem = serialization.Encoding.PEM
        key_pem = key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        return Throwaway(key_pem, certificate.public_bytes(pem))


def _new_key(kind):
    if kind == "dsa":
        from cryptography.hazmat.primitives.asymmetric import dsa

        # DSA-SHA1 in XML Signature has room for the numbers of a 1024-bit key only.
        return dsa.generate_private_key(1024)
    if kind == "ec":
        return ec.generate_private_key(ec.SECP256R1())
    return rsa.generate_private_key(65537, 2048)


def der_of(certificate_pem):
    return base64.b64decode(_bytes(certificate_pem).split(b"-----")[2])


def fresh_timestamp(seconds=300):
    now = datetime.now(UTC)
    return tuple(f"{each:%Y-%m-%dT%H:%M:%SZ}" for each in (now, now + timedelta(seconds=seconds)))


def sign(
    envelope,
    key_pem,
    certificate_pem,
    *,
    signature="rsa-sha1",
    digest="sha1",
    order=("token", "signature", "timestamp"),
    timestamp=None,
    signed=("body",),
    str_transform=False,
    c14n="excl-c14n",
    prefixes=(),
    enveloped=False,
    must_understand=True,
):
    """Adds a Security header; the parts' ids are `body`, `timestamp`, `token` and so on.

    `timestamp` is the texts of Created and Expires. `signed` names "body", "timestamp", "token",
    or the local name of any header that the envelope has. `c14n` may also be "incl-c14n", and
    `prefixes` is an InclusiveNamespaces list. `str_transform="inherit"` hashes the token with the
    default namespace in scope instead of an empty one. PEM may be text or bytes.
    """
    root = etree.fromstring(_bytes(envelope), etree.XMLParser(huge_tree=True))
    header = root.find("soap:Header", NAMESPACES)
    if header is None:
        header = etree.Element(f"{{{SOAP}}}Header")
        root.insert(0, header)
    parts = {etree.QName(each).localname: each for each in header.iterchildren(etree.Element)}
    parts["body"] = root.find("soap:Body", NAMESPACES)
    security = etree.SubElement(header, f"{{{WSSE}}}Security", nsmap={"wsse": WSSE, "wsu": WSU})
    if must_understand:
        security.set(f"{{{SOAP}}}mustUnderstand", "1")
    for part in order:
        if part == "token":
            parts[part] = _add_token(security, certificate_pem)
        elif part == "signature":
            node = xmlsec.template.create(root, _algorithm(c14n), _algorithm(signature), ns="ds")
            security.append(node)
        elif timestamp is not None:
            parts[part] = _add_timestamp(security, *timestamp)
    key_info = xmlsec.template.ensure_key_info(node)
    pointer = etree.SubElement(key_info, f"{{{WSSE}}}SecurityTokenReference", {WSU_ID: "str"})
    etree.SubElement(pointer, f"{{{WSSE}}}Reference", URI="#token", ValueType=X509V3)

    context = _context(key_pem)
    for name in signed:
        parts[name].set(WSU_ID, name)
        context.register_id(parts[name], "Id", WSU)
        reference = xmlsec.template.add_reference(node, _algorithm(digest), uri=f"#{name}")
        if enveloped:
            xmlsec.template.add_transform(reference, constants.TransformEnveloped)
        transform = xmlsec.template.add_transform(reference, _algorithm(c14n))
        if prefixes:
            xmlsec.template.transform_add_c14n_inclusive_namespaces(transform, list(prefixes))
    context.sign(node)
    if str_transform:
        inherited = security.nsmap.get(None, "") if str_transform == "inherit" else ""
        _add_token_reference(node, parts["token"], digest, inherited)
        return sign_again(etree.tostring(root), key_pem, signature)
    return etree.tostring(root)


def sign_again(xml, key_pem, signature="rsa-sha1"):
    """Renews the SignatureValue alone, after a test has edited SignedInfo."""
    root = etree.fromstring(xml)
    form = etree.tostring(root.find(".//ds:SignedInfo", NAMESPACES), method="c14n", exclusive=True)
    value = _context(key_pem).sign_binary(form, _algorithm(signature))
    root.find(".//ds:SignatureValue", NAMESPACES).text = base64.b64encode(value)
    return etree.tostring(root)


def verify_reply(xml, certificate_pem):
    """Returns the Body, or raises unless that certificate is in the message and signed it."""
    root = etree.fromstring(_bytes(xml), etree.XMLParser(huge_tree=True))
    body = root.find("soap:Body", NAMESPACES)
    security = root.find("soap:Header/wsse:Security", NAMESPACES)
    assert security is not None, "the reply is not signed"
    token = security.findtext("wsse:BinarySecurityToken", namespaces=NAMESPACES)
    assert base64.b64decode(token) == der_of(certificate_pem), "another certificate signed it"
    uris = security.xpath("ds:Signature/ds:SignedInfo/ds:Reference/@URI", namespaces=NAMESPACES)
    assert uris == [f"#{body.get(WSU_ID)}"], "the signature does not cover just the Body"
    context = _context(certificate_pem, constants.KeyDataFormatCertPem)
    context.register_id(body, "Id", WSU)
    context.verify(security.find("ds:Signature", NAMESPACES))
    return body


def _bytes(text):
    return text.encode() if isinstance(text, str) else text


def _algorithm(name):
    """xmlsec's constant for a name like "rsa-sha1"."""
    return getattr(constants, "Transform" + "".join(part.title() for part in name.split("-")))


def _context(pem, key_format=constants.KeyDataFormatPem):
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_memory(_bytes(pem), key_format)
    return context


def _add_token(security, certificate_pem):
    attributes = {"EncodingType": BASE64, "ValueType": X509V3, WSU_ID: "token"}
    token = etree.SubElement(security, f"{{{WSSE}}}BinarySecurityToken", attributes)
    token.text = base64.b64encode(der_of(certificate_pem))
    return token


def _add_timestamp(security, created, expires):
    stamp = etree.SubElement(security, f"{{{WSU}}}Timestamp")
    for name, text in (("Created", created), ("Expires", expires)):
        if text is not None:
            etree.SubElement(stamp, f"{{{WSU}}}{name}").text = text
    return stamp


def _add_token_reference(signature, token, digest, default_namespace):
    """xmlsec has no STR-Transform, so the token's canonical form is spelt out."""
    form = (
        f'<wsse:BinarySecurityToken xmlns="{default_namespace}" xmlns:wsse="{WSSE}"'
        f' xmlns:wsu="{WSU}" EncodingType="{BASE64}" ValueType="{X509V3}" wsu:Id="token">'
        f"{token.text}</wsse:BinarySecurityToken>"
    )
    reference = xmlsec.template.add_reference(signature, _algorithm(digest), uri="#str")
    transform = xmlsec.template.add_transform(reference, constants.TransformExclC14N)
    parameters = etree.SubElement(transform, f"{{{WSSE}}}TransformationParameters")
    etree.SubElement(parameters, f"{{{DS}}}CanonicalizationMethod", transform.attrib)
    transform.set("Algorithm", STR_TRANSFORM)
    value = hashlib.new(digest, form.encode()).digest()
    reference.find("ds:DigestValue", NAMESPACES).text = base64.b64encode(value)
