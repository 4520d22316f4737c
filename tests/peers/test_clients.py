"""Each example client, against the secure port."""

import socket
import ssl
import threading
from contextlib import contextmanager, suppress

import pytest

from tests.peers import programs
from tests.peers.programs import copy_of, run


def url_of(world):
    """By name, because mono matches no IP address in a certificate."""
    return world.secure_ercot_url.replace("127.0.0.1", "localhost")


@pytest.mark.parametrize(
    ("now", "day"),
    [
        ("2026-03-02T08:00:00-06:00", "20260304"),
        # Tomorrow has closed, UTC is a day ahead, and the trading date is the short one.
        ("2026-03-06T22:30:00-06:00", "20260308"),
    ],
)
def test_it_submits_gets_and_cancels(client, certs, make_world, now, day):
    world = make_world(now=now, signatures="production")

    done = run(*client, url_of(world), certs)

    assert done.returncode == 0, done.stderr
    [bid] = world.bids()
    mrid = bid["mrid"]
    assert mrid.startswith(f"QALPHA.{day}.EOO.HB_NORTH.")
    assert [step["status"] for step in bid["history"]] == ["SUBMITTED", "PENDING", "CANCELED"]
    assert done.stdout.splitlines() == [
        f"submit: {mrid} SUBMITTED",
        f"get: {mrid} PENDING",
        f"cancel: {mrid} CANCELED",
    ]
    assert [exchange["findings"] for exchange in world.exchanges()] == [[]] * 4


def test_it_prints_a_fault_and_fails(client, certs, make_world):
    world = make_world(private=True)

    done = run(*client, url_of(world), certs)

    assert (done.returncode, done.stdout, world.bids()) == (1, "", [])
    assert "is not trusted in this world" in done.stderr


def test_it_prints_an_error_reply_and_fails(client, certs, world, tmp_path):
    certs = copy_of(certs, tmp_path)
    for kind in ("pem", "key", "pfx"):
        (certs / f"QBRAVO.{kind}").replace(certs / f"QALPHA.{kind}")

    done = run(*client, url_of(world), certs)

    assert (done.returncode, done.stdout, world.bids()) == (1, "", [])
    assert "NOT AUTHORIZED" in done.stderr


@pytest.mark.parametrize(
    "build", [programs.python, pytest.param(programs.csharp, marks=pytest.mark.peer)]
)
def test_it_checks_who_signed_the_reply(build, certs, world, tmp_path):
    """test_wss4j.py does the same for Java."""
    certs = copy_of(certs, tmp_path)
    (certs / "QBRAVO.pem").replace(certs / "signing.pem")

    done = run(*build(tmp_path, certs), url_of(world), certs)

    assert done.returncode == 1
    assert "the signature does not verify" in done.stderr


@pytest.mark.parametrize("identity", ["genuine", "another host's", "forged"])
def test_it_talks_to_the_genuine_server_alone(client, certs, server, tmp_path, identity):
    host = "elsewhere.example" if identity == "another host's" else "localhost"
    issued = server.client.call("POST", "/control/listener-certificates", json={"hosts": [host]})
    certificate = issued.json()["certificate"]
    if identity == "forged":  # Right in every name, but not signed by the CA.
        der = ssl.PEM_cert_to_DER_cert(certificate)
        certificate = ssl.DER_cert_to_PEM_cert(der[:-1] + bytes([der[-1] ^ 1]))
    (tmp_path / "server.pem").write_text(certificate + issued.json()["private_key"])

    with tls_server(tmp_path / "server.pem") as (port, heard):
        done = run(*client, f"https://localhost:{port}/NodalAPI/EWS/", certs)

    assert done.returncode == 1
    assert heard, "the client did not connect"
    assert any(heard) == (identity == "genuine"), done.stderr


@contextmanager
def tls_server(identity):
    """Notes the first bytes of each connection's request, if there is one, and hangs up."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(identity)
    heard, finished = [], threading.Event()

    def serve():
        while not finished.is_set():
            with suppress(OSError):
                connection, _ = listening.accept()
                heard.append(b"")
                with context.wrap_socket(connection, server_side=True) as secure:
                    heard[-1] = secure.recv(100)

    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.settimeout(0.05)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield listening.getsockname()[1], heard
        finally:
            finished.set()
            thread.join()
