"""PKCS#12 files for clients that take no PEM. Importing this imports `cryptography`."""

from typing import Final

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import KeySerializationEncryption, PrivateFormat
from cryptography.hazmat.primitives.serialization import pkcs12 as formats

from sandbox.errors import SandboxError
from sandbox.pki.issuing import load_key
from sandbox.pki.model import Identity

PASSWORD: Final = "changeit"
CA_ALIAS: Final = "iso-sandbox-ca"
SIGNING_ALIAS: Final = "iso-sandbox-signing"


def pkcs12(identity: Identity, ca_pem: str, name: str, password: str = PASSWORD) -> bytes:
    """A key with its certificate and the CA's, under the alias `name`."""
    return formats.serialize_key_and_certificates(
        name.encode(),
        load_key(identity),
        _certificate(identity.certificate),
        [_certificate(ca_pem)],
        _encryption(password),
    )


def trust_store(ca_pem: str, signing_pem: str, password: str = PASSWORD) -> bytes:
    """Carries the attribute without which Java ignores a certificate that has no key."""
    # The CA comes first, because mono's X509Certificate2Collection imports one certificate only.
    trusted = [
        formats.PKCS12Certificate(_certificate(ca_pem), CA_ALIAS.encode()),
        formats.PKCS12Certificate(_certificate(signing_pem), SIGNING_ALIAS.encode()),
    ]
    return formats.serialize_java_truststore(trusted, _encryption(password))


def check_password(password: str) -> None:
    # Java refuses any other password for the cipher that these files have.
    if not (password and password.isascii() and password.isprintable()):
        raise SandboxError("a PKCS#12 password must be one or more printable ASCII characters")


def _certificate(pem: str) -> x509.Certificate:
    return x509.load_pem_x509_certificate(pem.encode())


def _encryption(password: str) -> KeySerializationEncryption:
    check_password(password)
    # Mono and older Windows read no AES, and OpenSSL 3 no RC2. All of them read triple DES.
    return (
        PrivateFormat.PKCS12.encryption_builder()
        .kdf_rounds(2048)
        .key_cert_algorithm(formats.PBES.PBESv1SHA1And3KeyTripleDESCBC)
        .hmac_hash(hashes.SHA1())
        .build(password.encode())
    )
