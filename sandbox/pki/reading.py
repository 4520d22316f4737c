"""Reading certificates that come from outside. No error text repeats the input."""

import base64
from typing import Final

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import PublicKeyAlgorithmOID

from sandbox.errors import SandboxError
from sandbox.pki.keys import holds_private_key
from sandbox.pki.model import Holder, Identity
from sandbox.pki.rows import Entry

MAX_FILE_BYTES: Final = 64 * 1024
_NAME_CHARACTERS: Final = 300
_UNREADABLE: Final = (ValueError, TypeError, KeyError, x509.InvalidVersion, UnsupportedAlgorithm)
_SIGNING_KEYS: Final = (
    PublicKeyAlgorithmOID.RSAES_PKCS1_v1_5,
    PublicKeyAlgorithmOID.DSA,
    PublicKeyAlgorithmOID.EC_PUBLIC_KEY,
)
_HOLDS_A_KEY: Final = (
    "this holds a private key, which must stay with you; send the certificate alone "
    "(openssl x509 -in FILE, or openssl pkcs12 -in FILE -nokeys -clcerts)"
)


def registered_certificate(data: bytes, holder: Holder, ca: Identity) -> Entry:
    """From PEM (with its chain or without), DER or bare base64."""
    if len(data) > MAX_FILE_BYTES:
        raise SandboxError(f"a certificate file may have at most {MAX_FILE_BYTES // 1024} KB")
    try:
        certificate = _leaf(_certificates(data))
        if certificate.public_key_algorithm_oid not in _SIGNING_KEYS:
            raise SandboxError("the certificate's key must be RSA, DSA or EC")
        # The TLS port finds issuers by name, so a namesake could shadow the CA for every world.
        ca_name = x509.load_der_x509_certificate(ca.der).subject
        if _folded(certificate.subject) == _folded(ca_name):
            raise SandboxError("the certificate has the name of the sandbox's own CA")
        return Entry(
            "registered",
            certificate.public_bytes(Encoding.PEM).decode(),
            None,
            certificate.not_valid_before_utc,
            certificate.not_valid_after_utc,
            holder,
        )
    except _UNREADABLE:
        raise SandboxError("this is not an X.509 certificate in PEM or DER") from None


def _certificates(data: bytes) -> list[x509.Certificate]:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16").encode()
    if holds_private_key(data):
        raise SandboxError(_HOLDS_A_KEY)
    data = data.removeprefix(b"\xef\xbb\xbf")
    if b"-----BEGIN" in data:
        return x509.load_pem_x509_certificates(data)
    der = data if data.startswith(b"\x30") else base64.b64decode(data)
    if holds_private_key(der):
        raise SandboxError(_HOLDS_A_KEY)
    return [x509.load_der_x509_certificate(der)]


def _leaf(chain: list[x509.Certificate]) -> x509.Certificate:
    issuers = {each.issuer for each in chain if each.issuer != each.subject}
    leaves = {each for each in chain if each.subject not in issuers}
    if len(leaves) != 1:
        raise SandboxError("the file holds several unrelated certificates; send one at a time")
    return leaves.pop()


def _folded(name: x509.Name) -> list[str]:
    """OpenSSL compares names without regard to case or spacing."""
    return ["".join(str(attribute.value).lower().split()) for attribute in name]


def summary(der: bytes) -> str:
    try:
        certificate = x509.load_der_x509_certificate(der)
        return f"{_one_line(certificate.subject)}, issued by {_one_line(certificate.issuer)}"
    except _UNREADABLE:
        return "an unreadable certificate"


def subject(der: bytes) -> str:
    """Of a certificate that the authority has recognised."""
    return x509.load_der_x509_certificate(der).subject.rfc4514_string()


def _one_line(name: x509.Name) -> str:
    text = name.rfc4514_string()[:_NAME_CHARACTERS]
    return "".join(each if each.isprintable() else "?" for each in text) or "(no name)"
