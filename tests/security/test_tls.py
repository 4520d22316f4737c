"""The handshake, over loopback sockets, against uvicorn."""

import asyncio
import os
import queue
import socket
import ssl
import tempfile
import threading
from contextlib import contextmanager

import pytest
import requests
import uvicorn
from uvicorn.server import ServerState

from sandbox.errors import SandboxError
from sandbox.pki import Authority, Holder, Scope
from sandbox.server.tls import ClientCertificateProtocol, TlsContext
from sandbox.store.database import Database
from tests.support.signing import throwaway_identity

ALPHA = Holder("QALPHA", "1", "API_TEST")
VERSIONS = [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3]


async def echo_certificate(scope, receive, send):
    der = scope["extensions"]["tls"]["client_certificate"]
    body = b"none" if der is None else der
    headers = [(b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    await send({"type": "http.response.body", "body": body})


@contextmanager
def serving(context):
    config, state = uvicorn.Config(echo_certificate, log_config=None, ws="none"), ServerState()
    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(
        loop.create_server(
            lambda: ClientCertificateProtocol(config, state, {}, loop), "127.0.0.1", 0, ssl=context
        )
    )
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()
        for connection in list(state.connections):
            connection.transport.abort()
        loop.run_until_complete(asyncio.sleep(0.01))
        loop.close()


@pytest.fixture(scope="module")
def authority():
    return Authority(Database("sqlite://"))


@pytest.fixture
def failures():
    return queue.Queue()


@pytest.fixture
def tls(authority, failures):
    return TlsContext(authority.server_identity([]), authority.ca_pem(), [], failures.put)


@pytest.fixture
def port(tls):
    with serving(tls.context) as port:
        yield port


@pytest.fixture
def session():
    with requests.Session() as session:
        session.trust_env = False
        yield session


@pytest.fixture
def get(authority, port, tmp_path):
    """Asks once, as strictly as Python 3.13 does, presenting the given PEM texts."""

    def get(*pems, version=ssl.TLSVersion.TLSv1_3, suites="DEFAULT", host="localhost", ca=None):
        client = ssl.create_default_context(cadata=ca or authority.ca_pem())
        client.verify_flags |= ssl.VERIFY_X509_STRICT
        client.minimum_version = client.maximum_version = version
        client.set_ciphers(suites)
        if pems:
            (tmp_path / "client.pem").write_bytes(b"".join(pems))
            client.load_cert_chain(tmp_path / "client.pem")
        with (
            socket.create_connection(("127.0.0.1", port), timeout=5) as plain,
            client.wrap_socket(plain, server_hostname=host, suppress_ragged_eofs=False) as secure,
        ):
            secure.sendall(b"GET / HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
            return secure.makefile("rb").read().split(b"\r\n\r\n", 1)[1]

    return get


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("expired", [False, True])
def test_our_certificates_reach_the_application(authority, get, failures, version, expired):
    mine = authority.participant_identity(Scope(1, False), ALPHA, expired=expired)
    assert get(mine.private_key.encode(), mine.certificate.encode(), version=version) == mine.der
    assert failures.empty()


@pytest.mark.parametrize("host", ["localhost", "127.0.0.1", "::1", "sandbox", "iso-sandbox"])
def test_no_certificate_is_needed_under_any_standard_name(get, host):
    assert get(host=host) == b"none"


def test_requests_on_a_kept_connection(authority, port, session, tmp_path):
    mine = authority.participant_identity(Scope(1, False), ALPHA)
    (tmp_path / "me.pem").write_text(mine.certificate + mine.private_key)
    (tmp_path / "ca.pem").write_text(authority.ca_pem())
    session.cert, session.verify = str(tmp_path / "me.pem"), str(tmp_path / "ca.pem")
    assert [session.get(f"https://127.0.0.1:{port}").content for _ in range(2)] == [mine.der] * 2


def test_without_tls_there_is_no_certificate(session):
    with serving(None) as port:
        assert session.get(f"http://127.0.0.1:{port}").content == b"none"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("sent", [0, 1, 2, 3], ids=["self-signed", "leaf", "part", "whole chain"])
def test_a_foreign_certificate_passes_once_trusted(tls, get, failures, version, sent):
    root = throwaway_identity("ec", "root", ca=True)
    middle = throwaway_identity("ec", "middle", root, ca=True)
    mine = throwaway_identity("ec", "leaf", middle if sent else None)
    chain = [middle.certificate_pem, root.certificate_pem][: max(sent - 1, 0)]
    with pytest.raises(OSError):
        get(*mine, *chain, version=version)
    assert "client's certificate was refused" in failures.get(timeout=5)
    tls.trust(mine.certificate_pem.decode())
    assert get(*mine, *chain, version=version) == mine.der
    with pytest.raises(OSError):
        get(*throwaway_identity("ec", "sibling", middle), *chain, version=version)


def test_registered_certificates_may_share_a_name(tls, get):
    namesakes = [throwaway_identity("ec", "same", ca=ca) for ca in (True, False)]
    for each in namesakes:
        tls.trust(each.certificate_pem.decode())
    assert [get(*each) for each in namesakes] == [each.der for each in namesakes]


def test_certificates_registered_earlier_are_trusted(authority):
    registered = [throwaway_identity("ec").certificate_pem.decode()]
    tls = TlsContext(authority.server_identity([]), authority.ca_pem(), registered)
    assert tls.context.cert_store_stats()["x509"] == 2
    with pytest.raises(SandboxError, match="cannot read"):
        tls.trust("nonsense")


def test_failures_are_explained(get, port, session, failures):
    with pytest.raises(OSError):
        get(version=ssl.TLSVersion.TLSv1_2, suites="AES128-SHA:ECDHE-RSA-AES128-SHA")
    assert "no ECDHE suite" in failures.get(timeout=5)
    with pytest.raises(ssl.SSLCertVerificationError):
        get(ca=throwaway_identity("ec").certificate_pem.decode(), version=ssl.TLSVersion.TLSv1_2)
    assert "does not trust" in failures.get(timeout=5)
    with pytest.raises(requests.ConnectionError):
        session.get(f"http://127.0.0.1:{port}")
    assert "plain HTTP" in failures.get(timeout=5)


def test_without_memory_files_the_key_is_encrypted_and_removed(authority, monkeypatch, tmp_path):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    load, seen = ssl.SSLContext.load_cert_chain, []

    def watch(context, path, password):
        seen.append("BEGIN ENCRYPTED PRIVATE KEY" in path.read_text())
        load(context, path, password=password)

    monkeypatch.setattr(ssl.SSLContext, "load_cert_chain", watch)
    TlsContext(authority.server_identity([]), authority.ca_pem())
    assert seen == [True] and list(tmp_path.iterdir()) == []
