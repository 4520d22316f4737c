"""Making keys and certificates. Slow to import and to run, so never used inside a transaction."""

import secrets
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from typing import Final

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from sandbox.pki.model import Holder, Identity
from sandbox.pki.rows import Entry, Purpose

_ORGANISATION: Final = "iso-sandbox"
_COMMON_NAME_BYTES: Final = 64

# Tests wind their clocks back, so certificates are valid from long ago; the expired ones
# lapsed before any date that a test is likely to choose.
_LONG_AGO: Final = datetime(2000, 1, 1, tzinfo=UTC)
_LAPSED: Final = datetime(2001, 1, 1, tzinfo=UTC)
_CA_LIFE: Final = timedelta(days=30 * 365)
_LEAF_LIFE: Final = timedelta(days=20 * 365)
# Apple's systems refuse a server certificate that spans more than 825 days, whoever issued it.
_HOST_BACKDATING: Final = timedelta(days=365)
_HOST_LIFE: Final = timedelta(days=455)


def new_key() -> rsa.RSAPrivateKey:
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


def load_key(identity: Identity) -> rsa.RSAPrivateKey:
    # Validation takes 50 ms, and these keys are of our own making.
    key = serialization.load_pem_private_key(
        identity.private_key.encode(), None, unsafe_skip_rsa_key_validation=True
    )
    assert isinstance(key, rsa.RSAPrivateKey)
    return key


def encrypted_key(identity: Identity, password: str) -> str:
    encryption = serialization.BestAvailableEncryption(password.encode())
    pem, pkcs8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    return load_key(identity).private_bytes(pem, pkcs8, encryption).decode()


def found_authority() -> tuple[Entry, Entry]:
    """A new CA, and the certificate that signs the sandbox's messages."""
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(new_key)
        ca_key, signing_key = new_key(), pending.result()
    now = datetime.now(UTC)
    # The suffix keeps two sandboxes' CAs apart in one trust store.
    name = _name(f"iso-sandbox test CA {secrets.token_hex(4)}")
    builder = (
        _builder(name, ca_key, _LONG_AGO, now + _CA_LIFE)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_key_usage(ca=True), critical=True)
    )
    ca = _entry("ca", _signed(builder, name, ca_key), ca_key)
    builder = _leaf(_name("iso-sandbox message signing"), signing_key, _LONG_AGO, now + _LEAF_LIFE)
    return ca, _entry("signing", _issued(builder, ca.identity), signing_key)


def host_certificate(
    ca: Identity, purpose: Purpose, hosts: Sequence[str], key: rsa.RSAPrivateKey
) -> Entry:
    now = datetime.now(UTC)
    builder = (
        _leaf(_name(f"iso-sandbox {purpose}"), key, now - _HOST_BACKDATING, now + _HOST_LIFE)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(x509.SubjectAlternativeName(map(_general_name, hosts)), critical=False)
    )
    return _entry(purpose, _issued(builder, ca), key, hosts=tuple(hosts))


def participant_certificate(ca: Identity, holder: Holder, *, expired: bool) -> Entry:
    # That the subject holds the DUNS and an EmployeeID is documented; its layout is assumed.
    subject = _name(
        f"{holder.user_id}@{holder.participant}",
        organisation=holder.participant,
        units=(f"DUNS Number - {holder.duns}", f"EmployeeID - {holder.user_id}"),
    )
    key = new_key()
    builder = _leaf(
        subject, key, _LONG_AGO, _LAPSED if expired else datetime.now(UTC) + _LEAF_LIFE
    ).add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH]), critical=False)
    return _entry("expired" if expired else "participant", _issued(builder, ca), key, holder=holder)


def _name(common: str, organisation: str = _ORGANISATION, units: Sequence[str] = ()) -> x509.Name:
    fitting = common.encode()[:_COMMON_NAME_BYTES].decode(errors="ignore")
    return x509.Name(
        [
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, organisation),
            *(x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, unit) for unit in units),
            x509.NameAttribute(NameOID.COMMON_NAME, fitting),
        ]
    )


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _key_usage(*, ca: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        content_commitment=False,
        key_encipherment=not ca,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=ca,
        crl_sign=ca,
        encipher_only=False,
        decipher_only=False,
    )


def _builder(
    subject: x509.Name, key: rsa.RSAPrivateKey, not_before: datetime, not_after: datetime
) -> x509.CertificateBuilder:
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(not_before)
        .not_valid_after(not_after)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _leaf(
    subject: x509.Name, key: rsa.RSAPrivateKey, not_before: datetime, not_after: datetime
) -> x509.CertificateBuilder:
    return (
        _builder(subject, key, not_before, not_after)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(_key_usage(ca=False), critical=True)
    )


def _issued(builder: x509.CertificateBuilder, ca: Identity) -> x509.Certificate:
    return _signed(builder, x509.load_der_x509_certificate(ca.der).subject, load_key(ca))


def _signed(
    builder: x509.CertificateBuilder, issuer: x509.Name, key: rsa.RSAPrivateKey
) -> x509.Certificate:
    key_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key())
    builder = builder.issuer_name(issuer).add_extension(key_id, critical=False)
    return builder.sign(key, hashes.SHA256())


def _entry(
    purpose: Purpose,
    certificate: x509.Certificate,
    key: rsa.RSAPrivateKey,
    *,
    holder: Holder | None = None,
    hosts: tuple[str, ...] = (),
) -> Entry:
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return Entry(
        purpose,
        certificate.public_bytes(pem).decode(),
        private.decode(),
        certificate.not_valid_before_utc,
        certificate.not_valid_after_utc,
        holder,
        hosts,
    )
