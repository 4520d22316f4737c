import base64
import random

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ed25519
from cryptography.hazmat.primitives.serialization import Encoding

from sandbox.errors import ConflictError, SandboxError
from sandbox.pki import Holder, Scope, bundles, describe
from tests.support.signing import der_of, throwaway_identity

ONE, TWO, PRIVATE = Scope(1, False), Scope(2, False), Scope(3, True)
ALPHA, BRAVO = Holder("QALPHA", "1", "API_TEST"), Holder("QBRAVO", "2", "API_TEST")


@pytest.mark.parametrize("kind", ["rsa", "dsa", "ec"])
def test_counts_in_that_world_alone(authority, kind):
    mine = throwaway_identity(kind)
    assert authority.recognise(ONE, mine.der) is None
    record = authority.register(ONE, ALPHA, mine.certificate_pem)
    assert (record.holder, record.origin) == (ALPHA, "registered")
    assert authority.recognise(ONE, mine.der) == record
    assert authority.recognise(TWO, mine.der) is None
    authority.register(TWO, BRAVO, mine.der)
    assert authority.recognise(TWO, mine.der).holder == BRAVO
    assert authority.registered_pems() == [mine.certificate_pem.decode()]


def test_files_as_people_save_them(authority):
    issuer = throwaway_identity("ec", "issuer", ca=True)
    mine = throwaway_identity("ec", "leaf", issuer)
    pem = mine.certificate_pem
    for data in (
        mine.der,
        base64.encodebytes(mine.der),
        b"\xef\xbb\xbf" + pem.replace(b"\n", b"\r\n"),
        pem.decode().encode("utf-16"),
        b"Bag Attributes\n    friendlyName: me\n" + pem,
        pem + issuer.certificate_pem,
        issuer.certificate_pem + pem,
    ):
        assert authority.register(ONE, ALPHA, data).certificate == pem.decode()
    assert len(authority.certificates(ONE, "QALPHA")) == 1


def test_private_keys_are_refused_and_not_echoed(authority):
    mine = throwaway_identity("ec")
    pfx = bundles.pkcs12(authority.signing_identity(), authority.ca_pem(), "me")
    both = mine.certificate_pem + mine.key_pem
    key_der = der_of(mine.key_pem)
    for data in (both, both.decode().encode("utf-16"), key_der, pfx, base64.b64encode(pfx)):
        with pytest.raises(SandboxError, match="holds a private key") as caught:
            authority.register(ONE, ALPHA, data)
        assert mine.key_pem.split(b"\n")[1].decode() not in str(caught.value)
    assert authority.registered_pems() == []


def test_other_refusals(authority):
    ca = x509.load_pem_x509_certificate(authority.ca_pem().encode())
    key = ed25519.Ed25519PrivateKey.generate()
    dates = ca.not_valid_before_utc, ca.not_valid_after_utc
    edwards = x509.CertificateBuilder(ca.subject, ca.subject, key.public_key(), 1, *dates)
    unrelated = [throwaway_identity("ec", name).certificate_pem for name in "ab"]
    for data, cause in (
        (b"", "not an X.509"),
        (b"hello", "not an X.509"),
        (b"A" * 70_000, "64 KB"),
        (b"".join(unrelated), "unrelated"),
        (edwards.sign(key, None).public_bytes(Encoding.DER), "RSA, DSA or EC"),
        (authority.ca_pem().encode(), "own CA"),
    ):
        with pytest.raises(SandboxError, match=cause):
            authority.register(ONE, ALPHA, data)


def test_conflicts(authority):
    mine = throwaway_identity("ec")
    authority.register(ONE, ALPHA, mine.der)
    private = authority.participant_identity(PRIVATE, BRAVO)
    for der in (mine.der, private.der, authority.signing_identity().der):
        with pytest.raises(ConflictError):
            authority.register(ONE, BRAVO, der)


def test_registering_again_does_not_undo_a_revocation(authority):
    der = throwaway_identity("ec").der
    authority.revoke(ONE, authority.register(ONE, ALPHA, der).fingerprint)
    assert authority.register(ONE, ALPHA, der).revoked


@pytest.mark.filterwarnings("ignore")
def test_damaged_certificates_are_described_and_refused_cleanly(authority):
    chance, refused = random.Random(1), 0
    for _ in range(500):
        der = bytearray(throwaway_identity("ec").der)
        der[chance.randrange(len(der))] = chance.randrange(256)
        assert describe(bytes(der)).isprintable()
        try:
            authority.register(ONE, ALPHA, bytes(der))
        except SandboxError:
            refused += 1
    assert refused > 50
