"""What takes a server of its own: a restart, and the flags of a shared server."""

import json
import socket
import ssl
import stat
from urllib.parse import urlsplit

import pytest

from sandbox.testing import ControlError, Listener, SandboxClient, messages
from tests.gateway.caller import Caller, Keys, client_tls, fetch, listener_tls, offer, status
from tests.support import postgres
from tests.support.oracle import assert_official
from tests.support.qse import NOW
from tests.support.server import ServerProcess, run_command
from tests.support.signing import throwaway_identity, verify_reply

TOKEN = "a-token-made-up-for-this-test"
PUBLIC_ROOT = throwaway_identity("ec", "a root of the system's", ca=True)


def test_certificates_revocations_and_nonces_outlive_a_crash(start_server, tmp_path):
    first = start_server()
    world = first.client.create_world("kept", now=NOW)
    before, own = Caller(world), throwaway_identity()
    world.call("POST", "/participants/QBRAVO/certificates", content=own.certificate_pem)
    signed = before.sign(offer())
    before.post(signed).assert_ok()
    doomed = world.credentials("QCHARLIE")
    world.call("DELETE", f"/participants/QCHARLIE/certificates/{doomed['fingerprint']}")
    first.kill()

    world = start_server().client.world("kept")

    after = Caller(world)
    assert (after.ca, after.keys) == (before.ca, before.keys)
    after.post(signed).assert_fault("Replay detected", "replay.repeated")
    assert len(world.bids()) == 1
    answer = Caller(world, own).send(status(source="QBRAVO"))
    answer.assert_ok()
    verify_reply(answer.body, before.signing_certificate)
    assert_official(answer.body)
    revoked = Caller(world, (doomed["private_key"], doomed["certificate"]))
    revoked.send(status(source="QCHARLIE")).assert_fault("revoked", "certificate.revoked")
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.glob("data/*.db*")}
    files = [] if postgres.ADMIN_URL else ["sandbox.db", "sandbox.db-wal", "sandbox.db-shm"]
    assert modes == dict.fromkeys(files, 0o600)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("shared")


@pytest.fixture(scope="module")
def shared(folder):
    (roots := folder / "roots.pem").write_bytes(PUBLIC_ROOT.certificate_pem)
    flags = ["--no-open-soap", "--name", "Market.example", "--now", NOW]
    flags += ["--export-certs", folder / "certs"]
    env = {"ISO_SANDBOX_CONTROL_TOKEN": TOKEN, "SSL_CERT_FILE": str(roots)}
    with ServerProcess(folder / "data", *flags, env=env, token=TOKEN) as running:
        yield running
    assert "Traceback" not in running.output, running.output


@pytest.fixture
def ca(shared, folder):
    return (folder / "certs/ca.pem").read_text()


def test_exported_certificates_are_all_that_a_client_needs(shared, folder, ca):
    keys = Keys(*((folder / f"certs/QALPHA.{kind}").read_text() for kind in ("key", "pem")))
    caller = Caller(shared.client.world(), keys)
    caller.ca = ca
    answer = caller.send(offer())
    answer.assert_ok()
    verify_reply(answer.body, (folder / "certs/signing.pem").read_text())
    assert {"SC01.pfx", "SC02.key"} <= {path.name for path in (folder / "certs").iterdir()}
    assert_official(answer.body)
    assert {"QBRAVO.pfx", "QCHARLIE.pfx", "truststore.p12"} < {
        path.name for path in (folder / "certs").iterdir()
    }


def test_the_servers_certificate_is_good_for_the_standard_names_and_the_given_one(shared, ca):
    def greet(name):
        with socket.create_connection(("127.0.0.1", urlsplit(shared.secure_url).port)) as plain:
            client_tls(ca).wrap_socket(plain, server_hostname=name).close()

    for name in ("localhost", "127.0.0.1", "sandbox", "market.example"):
        greet(name)
    with pytest.raises(ssl.SSLCertVerificationError, match="mismatch"):
        greet("other.example")


def test_the_open_port_serves_no_soap(shared):
    world = shared.client.create_world(now=NOW)
    forged = {**messages.SOAP_HEADERS, "X-Forwarded-Proto": "https"}
    for url in (world.ercot_url, f"{shared.url}/2007-08/Nodal/eEDS/EWS/"):
        response, body = fetch(url, None, "POST", offer(), forged)
        assert response.status == 403 and b"SOAP is turned off on the open port" in body
        assert_official(body)
    assert world.bids() == []
    assert fetch(f"{shared.url}/health")[0].status == 200


def test_a_client_certificate_does_not_stand_in_for_the_token(shared, ca):
    tls = client_tls(ca, Caller(shared.client.world()).keys)
    response, body = fetch(f"{shared.secure_url}/control/worlds", tls)
    assert response.status == 401 and b"needs a token" in body


def test_a_team_gets_its_certificates_over_tls_and_no_secret_is_told(shared, folder, tmp_path):
    world = shared.client.create_world(now=NOW, private=True)
    token = world.call("POST", "/token").json()["token"]
    where = "--url", shared.secure_url, "--ca", folder / "certs/ca.pem", "--world", world.name

    done = run_command(
        "certs", "QALPHA", *where, "--out", tmp_path, env={"ISO_SANDBOX_CONTROL_TOKEN": token}
    )

    assert done.returncode == 0, done.stderr
    tls = client_tls((tmp_path / "ca.pem").read_text())
    team = SandboxClient(shared.secure_url, token=token, tls=tls)
    with team, pytest.raises(ControlError, match="alone"):  # It could pass for the server's.
        team.call("POST", "/control/listener-certificates", json={"hosts": ["localhost"]})
    keys = Keys(*((tmp_path / f"QALPHA.{kind}").read_text() for kind in ("key", "pem")))
    caller = Caller(world, keys)
    headers = {**messages.SOAP_HEADERS, "Authorization": f"Bearer {token}"}
    fetch(caller.url, client_tls(caller.ca, keys), "POST", caller.sign(offer()), headers)
    assert len(world.bids()) == 1
    journals = [world.exchanges(), shared.client.world().exchanges(), world.describe()]
    told = json.dumps(journals) + shared.output + done.stdout + done.stderr
    for secret in (TOKEN, token, keys.key_pem.splitlines()[10], "PRIVATE KEY"):
        assert secret not in told


def test_a_listener_is_believed_on_the_word_of_the_systems_roots(shared):
    world = shared.client.create_world(now=NOW)
    keys = throwaway_identity("ec", "listener", PUBLIC_ROOT, host="localhost")
    with Listener(tls=listener_tls(keys)) as listener:
        world.set_listeners("QALPHA", listener.url.replace("127.0.0.1", "localhost"))
        Caller(world).send(offer()).assert_ok()
        [notice] = listener.take(at_least=1)
    assert_official(notice.envelope)
