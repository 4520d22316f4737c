"""`iso-sandbox certs`."""

import stat

import pytest

from sandbox.cli import main
from sandbox.testing import Listener
from tests.gateway.caller import (
    OFFER,
    Caller,
    Keys,
    keys_of_pfx,
    listener_tls,
    status,
)
from tests.support.server import run_command
from tests.support.signing import der_of, throwaway_identity, verify_reply

TRUST = {"ca.pem", "signing.pem", "truststore.p12"}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "certs"


@pytest.fixture
def certs(server, world, out, capsys, monkeypatch):
    """Runs the command in this process, which is quicker; gives its status and what it said."""
    for variable in ("ISO_SANDBOX_CONTROL_TOKEN", "ISO_SANDBOX_CA"):
        monkeypatch.delenv(variable, raising=False)

    def run(*words):
        where = "--url", server.url, "--world", world.name, "--out", out
        return main(["certs", *map(str, (*where, *words))]), "".join(capsys.readouterr())

    return run


def keys_in(folder, stem):
    return Keys((folder / f"{stem}.key").read_text(), (folder / f"{stem}.pem").read_text())


def files_of(*stems):
    return {f"{stem}.{kind}" for stem in stems for kind in ("pem", "key", "pfx")}


def test_the_files_are_all_that_a_client_needs(server, world, tmp_path, out):
    done = run_command("certs", "--url", server.url, "--world", world.name, cwd=tmp_path)

    assert (done.returncode, done.stderr) == (0, "")
    names = {each["name"] for each in world.registry()["participants"]}
    assert set(done.stdout.split()) == {f"certs/{name}" for name in TRUST | files_of(*names)}
    assert {path.name for path in out.iterdir()} == TRUST | files_of(*names)
    for path in (*out.glob("*.key"), *out.glob("*.pfx")):
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
    caller = Caller(world, keys_in(out, "QBRAVO"))
    caller.ca = (out / "ca.pem").read_text()
    answer = caller.send(status(source="QBRAVO"))
    answer.assert_ok()
    verify_reply(answer.body, (out / "signing.pem").read_text())


def test_one_participant_with_a_user_and_a_password(certs, world, out):
    assert certs("QALPHA", "--user-id", "API_SECOND", "--password", "secret")[0] == 0
    assert {path.name for path in out.iterdir()} == TRUST | files_of("QALPHA")
    keys = keys_of_pfx((out / "QALPHA.pfx").read_bytes(), "secret")
    Caller(world, keys).send(status(user_id="API_SECOND")).assert_ok()


def test_an_expired_certificate_has_a_name_of_its_own(certs, world, out):
    assert certs("QALPHA", "--expired")[0] == 0
    answer = Caller(world, keys_in(out, "QALPHA-expired")).send(status())
    answer.assert_fault("expired", "certificate.expired")


def test_a_participant_named_ca_does_not_overwrite_the_ca(certs, world, caller, out):
    world.change(auto_register=True)
    assert certs("ca")[0] == 0
    assert {path.name for path in out.iterdir()} == TRUST | files_of("ca-participant")
    assert (out / "ca.pem").read_text() == caller.ca


def test_a_listeners_certificate(certs, world, qse, out):
    assert certs("--listener", "listener.example", "--listener", "127.0.0.1")[0] == 0
    with Listener(tls=listener_tls(keys_in(out, "listener"))) as listener:
        world.set_listeners("QALPHA", listener.url)
        qse.send("create", "BidSet", OFFER)
        assert [notice.noun for notice in listener.take(at_least=1)] == ["BidSet"]


def test_register_list_and_revoke(certs, world, tmp_path):
    own = throwaway_identity("ec", "registered by command")
    (file := tmp_path / "own.pem").write_bytes(own.certificate_pem)

    def call():
        return Caller(world, own).send(status(user_id="API_OWN"), signature="ecdsa-sha1")

    code, said = certs("QALPHA", "--register", file, "--user-id", "API_OWN")
    [line] = [each for each in said.splitlines() if "API_OWN registered, valid until" in each]
    assert (code, call().outcome) == (0, (200, "OK"))
    assert line in certs("QALPHA", "--list")[1]

    fingerprint = line.split()[0]
    code, said = certs("QALPHA", "--revoke", bytes.fromhex(fingerprint).hex(":").upper())
    assert code == 0 and f"{fingerprint} API_OWN registered, revoked" in said
    call().assert_fault("revoked", "certificate.revoked")


@pytest.mark.parametrize("form", ["pem", "utf-16", "der", "pfx"])
def test_a_file_with_a_key_is_not_even_sent(certs, world, caller, tmp_path, form):
    both = caller.keys.certificate_pem + caller.keys.key_pem
    (file := tmp_path / "own").write_bytes(
        {
            "pem": both.encode(),
            "utf-16": both.encode("utf-16"),
            "der": der_of(caller.keys.key_pem),
            "pfx": world.bundle("QALPHA"),
        }[form]
    )
    code, said = certs("QALPHA", "--register", file)
    assert code != 0 and "holds a private key, so it was not sent" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["QALPHA", "QNOBODY"], "no participant QNOBODY"),
        (["--list"], "name one participant"),
        (["QALPHA", "--revoke", "abc"], "no certificate of that SHA-256 fingerprint"),
        (["QALPHA", "--revoke", ""], "needs a value"),
        (["QALPHA", "--register", ""], "needs a value"),
        (["QALPHA", "--register", "missing.pem"], "missing.pem"),
        (["QALPHA", "--password", "é"], "printable ASCII"),
        (["--listener", "https://host:1"], "without scheme or port"),
        (["--listener", "one", "two"], "repeat --listener"),
        (["QALPHA", "--out", __file__], "cannot write certificates"),
    ],
)
def test_misuse_names_its_cause_and_writes_nothing(certs, out, words, cause):
    code, said = certs(*words)
    assert code != 0 and cause in said
    assert not out.exists()
