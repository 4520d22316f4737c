"""Getting, registering and revoking certificates through the control API."""

import base64
import json
import ssl

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12

from sandbox.testing import ControlError, SandboxClient
from tests.gateway.caller import (
    Caller,
    client_tls,
    fetch,
    keys_of,
    keys_of_pfx,
    offer,
    status,
    wait_for_failed_handshake,
    with_text,
)
from tests.support.signing import der_of, throwaway_identity

CERTIFICATES = "/participants/QALPHA/certificates"


def test_credentials_carry_the_duns_and_the_user(world):
    pems = world.credentials("QALPHA", user_id="API_SECOND")
    subject = x509.load_pem_x509_certificate(pems["certificate"].encode()).subject.rfc4514_string()
    [duns] = [each["duns"] for each in world.registry()["participants"] if each["name"] == "QALPHA"]
    assert duns in subject and "EmployeeID - API_SECOND" in subject
    assert (pems["user_id"], pems["duns"]) == ("API_SECOND", duns)

    caller = Caller(world, keys_of(world, user_id="API_SECOND"))
    caller.send(status(source="API_SECOND@QALPHA", user_id="API_SECOND")).assert_ok()


def test_the_pfx_is_named_as_ercots_are_and_works(world):
    query = {"format": "pfx", "password": "open sesame"}
    response = world.call("GET", "/participants/QALPHA/credentials", params=query)
    name = f"{world.credentials('QALPHA')['duns']}$API_TEST.pfx"
    assert response.headers["Content-Disposition"] == f'attachment; filename="{name}"'
    Caller(world, keys_of_pfx(response.content, "open sesame")).send(status()).assert_ok()


def test_the_trust_store_has_the_ca_and_the_signer_and_no_key(world, caller):
    key, own, others = pkcs12.load_key_and_certificates(
        world.bundle("QALPHA", "truststore"), b"changeit"
    )
    assert (key, own) == (None, None)
    assert [each.public_bytes(serialization.Encoding.DER) for each in others] == [
        der_of(caller.ca),
        der_of(caller.signing_certificate),
    ]


@pytest.mark.parametrize(
    ("participant", "options", "code", "cause"),
    [
        ("QNOBODY", {}, 404, "no participant QNOBODY"),
        ("QALPHA", {"format": "jks"}, 400, "pem, pfx, truststore"),
        ("QALPHA", {"expired": "yes"}, 400, "expired is 'yes'"),
        ("QALPHA", {"user_id": ""}, 400, "user id must be"),
        ("QALPHA", {"user_id": "API_UNSEEN", "format": "pfx", "password": ""}, 400, "password"),
    ],
)
def test_a_bad_wish_is_refused_and_issues_nothing(world, participant, options, code, cause):
    before = world.call("GET", CERTIFICATES).json()
    with pytest.raises(ControlError, match=cause) as refusal:
        world.credentials(participant, **options)
    assert refusal.value.status == code
    assert world.call("GET", CERTIFICATES).json() == before


def test_a_refused_call_registers_no_participant(make_world):
    world = make_world(auto_register=True)
    before = world.registry()
    for method, path, options in [
        ("GET", "credentials", {"params": {"user_id": ""}}),
        ("POST", "certificates", {"content": b"no certificate"}),
        ("DELETE", "certificates/00", {}),
        ("GET", "listeners", {}),
    ]:
        with pytest.raises(ControlError):
            world.call(method, f"/participants/QNEW/{path}", **options)
        assert world.registry() == before


def test_a_foreign_certificate_fails_the_handshake_until_it_is_registered(server, make_world):
    world, other = make_world(), make_world()
    own = throwaway_identity("rsa", "brought", throwaway_identity("ec", "elsewhere", ca=True))
    caller = Caller(world, own)
    with pytest.raises(OSError):
        caller.send(offer())
    failure = wait_for_failed_handshake(server, "the client's certificate was refused")
    assert (failure["port"], failure["findings"][0]["rule"]) == ("secure", "tls.handshake")
    assert world.exchanges() == []

    record = world.call("POST", CERTIFICATES, content=own.der, params={"user_id": "API_OWN"}).json()

    caller.send(offer(user_id="API_OWN")).assert_ok()
    assert (record["origin"], record["revoked"]) == ("registered", False)
    Caller(other, own).send(offer()).assert_fault("not trusted", "certificate.foreign")
    world.call("DELETE", f"{CERTIFICATES}/{record['fingerprint']}")
    caller.send(offer(user_id="API_OWN")).assert_fault("revoked", "certificate.revoked")
    assert (len(world.bids()), other.bids()) == (1, [])


def test_a_revoked_certificate_is_replaced_and_other_worlds_do_not_notice(make_world):
    world, other = make_world(), make_world()
    old, fingerprint = Caller(world), world.credentials("QALPHA")["fingerprint"]
    old.send(status()).assert_ok()
    with pytest.raises(ControlError, match="QBRAVO has no certificate"):
        world.call("DELETE", f"/participants/QBRAVO/certificates/{fingerprint}")

    world.call("DELETE", f"{CERTIFICATES}/{fingerprint}")

    old.send(status()).assert_fault("revoked", "certificate.revoked")
    Caller(world).send(status()).assert_ok()
    Caller(other, old.keys).send(status()).assert_ok()


def test_a_private_world_shares_no_certificate(make_world):
    private, usual = make_world("private-once", private=True), make_world()
    own, shared = keys_of(private), keys_of(usual)
    Caller(private, own).send(status()).assert_ok()
    Caller(private, shared).send(offer()).assert_fault("not trusted", "certificate.foreign")
    with pytest.raises(ControlError, match="another use or world"):
        usual.call("POST", CERTIFICATES, content=own.certificate_pem)
    assert private.bids() == []

    private.delete()
    for world in (usual, make_world("private-once", private=True)):
        Caller(world, own).send(offer()).assert_fault("not trusted", "certificate.foreign")


def test_a_certificate_with_another_duns_than_the_registrys_is_refused(world, caller):
    world.put_registry({"participants": [{"name": "QALPHA", "duns": "123456789"}]})
    answer = caller.send(status())
    assert answer.outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")
    assert answer.errors == ["identity.duns"]
    Caller(world).send(status(source="123456789")).assert_ok()


def test_over_tls_only_health_needs_neither_certificate_nor_token(server, world, caller):
    anonymous = client_tls(caller.ca)
    assert fetch(f"{server.secure_url}/health", anonymous)[0].status == 200
    assert fetch(f"{caller.url}?wsdl", anonymous)[0].status == 403
    response, body = fetch(f"{server.secure_url}/control/worlds", anonymous)
    assert response.status == 403 and b"needs a client certificate or a control token" in body

    token = world.call("POST", "/token").json()["token"]
    for options in (
        {"tls": client_tls(caller.ca, caller.keys)},
        {"tls": anonymous, "token": token},
    ):
        with SandboxClient(server.secure_url, **options) as client:
            assert client.world(world.name).secure_ercot_url == caller.url


def test_a_client_that_does_not_trust_the_ca_is_journalled(server):
    with pytest.raises(ssl.SSLCertVerificationError):
        fetch(f"{server.secure_url}/health", ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
    wait_for_failed_handshake(server, "the client does not trust the sandbox's CA")


@pytest.mark.parametrize("form", ["pem", "base64 of pem", "lines of the pem", "pfx"])
def test_a_key_sent_by_mistake_reaches_neither_journal_nor_log(server, world, caller, form):
    key = caller.keys.key_pem
    mistake = {
        "pem": key,
        "base64 of pem": base64.b64encode((caller.keys.certificate_pem + key).encode()).decode(),
        "lines of the pem": key.split("-----")[2].replace("\n", "\r\n"),
        "pfx": base64.b64encode(world.bundle("QALPHA")).decode(),
    }[form]

    # The token is signed too, so that a finding quotes it as well.
    signed = caller.sign(offer(), signed=("body", "token"))
    answer = caller.post(with_text(signed, "BinarySecurityToken", mistake))
    with pytest.raises(ControlError, match="holds a private key") as refusal:
        world.call("POST", CERTIFICATES, content=mistake)

    assert answer.http_status == 500
    told = json.dumps(world.exchanges()) + server.output + str(refusal.value)
    assert "[private key removed]" in told
    assert max(mistake.split(), key=len)[-60:] not in told
