import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from sandbox.errors import NotFoundError, SandboxError
from sandbox.pki import Authority, Holder, Scope, describe, issuing
from sandbox.pki import authority as authority_module
from sandbox.pki.model import der_of
from sandbox.store.database import Database
from tests.support.signing import throwaway_identity

ONE, TWO, PRIVATE, OTHER_PRIVATE = Scope(1, False), Scope(2, False), Scope(3, True), Scope(4, True)
ALPHA = Holder("QALPHA", "123456789", "API_TEST")


def hosts(identity):
    extensions = x509.load_der_x509_certificate(identity.der).extensions
    names = extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    return {str(name.value) for name in names}


def test_two_processes_that_race_agree(tmp_path, monkeypatch):
    first, second = (Authority(Database.in_folder(tmp_path)) for _ in range(2))
    found = issuing.found_authority

    def overtaken():
        monkeypatch.setattr(issuing, "found_authority", found)
        second.ca_pem()
        return found()

    monkeypatch.setattr(issuing, "found_authority", overtaken)
    assert first.ca_pem() == second.ca_pem()
    assert first.signing_identity() == second.signing_identity()
    with ThreadPoolExecutor(4) as pool:
        issued = pool.map(lambda each: each.participant_identity(ONE, ALPHA), [first, second] * 2)
    assert len(set(issued)) == 1


def test_a_restart_keeps_everything_without_importing_cryptography(authority, data_folder):
    code = (
        "import sys, pathlib, sandbox.pki, sandbox.server.tls, sandbox.store.database as d\n"
        "a = sandbox.pki.Authority(d.Database.in_folder(pathlib.Path(sys.argv[1])))\n"
        "print(a.server_identity([]).fingerprint, a.signing_identity().fingerprint)\n"
        "print('cryptography' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, data_folder], text=True)
    kept = [authority.server_identity([]).fingerprint, authority.signing_identity().fingerprint]
    assert output.split() == [*kept, "False"]


def test_server_certificate_is_reissued_only_when_names_grow(authority, pki_database):
    signing = authority.signing_identity()
    standard = {"localhost", "127.0.0.1", "::1", "sandbox", "iso-sandbox"}
    assert hosts(authority.server_identity([])) == standard
    grown = authority.server_identity(["My_Host.", "10.0.0.7", "[0::1]", "bücher.test"])
    assert hosts(grown) == standard | {"my_host", "10.0.0.7", "xn--bcher-kva.test"}
    assert authority.server_identity(["my_host"]) == grown
    assert hosts(authority.server_identity(["more"])) == hosts(grown) | {"more"}
    assert Authority(pki_database).signing_identity() == signing


def test_server_certificate_is_renewed_near_expiry(authority, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(issuing, "_HOST_LIFE", timedelta(days=10))
        ageing = authority.server_identity(["extra"])
    renewed = authority.server_identity([])
    assert renewed != ageing and hosts(renewed) == hosts(ageing)


@pytest.mark.parametrize("names", [[], [""], ["https://a"], ["a:8443"], ["a b"], ["a" * 64]])
def test_bad_host_names(authority, names):
    with pytest.raises(SandboxError, match="host name"):
        authority.listener_identity(names)


def test_a_listener_has_its_own_key(authority):
    listener = authority.listener_identity(["qse.test"])
    assert hosts(listener) == {"qse.test"}
    assert listener.private_key != authority.signing_identity().private_key


def test_participant_certificate(authority):
    identity = authority.participant_identity(ONE, ALPHA)
    assert describe(identity.der).startswith(
        "CN=API_TEST@QALPHA,OU=EmployeeID - API_TEST,OU=DUNS Number - 123456789,O=QALPHA, "
        "issued by CN=iso-sandbox test CA"
    )
    record = authority.recognise(ONE, identity.der)
    assert (record.holder, record.origin, record.revoked) == (ALPHA, "issued", False)
    assert record.not_before.year == 2000 and record.not_after > datetime.now(UTC)
    assert json.loads(json.dumps(record.as_json()))["fingerprint"] == identity.fingerprint
    assert "PRIVATE" not in repr(identity) + repr(record)
    assert authority.certificates(ONE, "QALPHA") == [record]
    assert authority.certificates(ONE, "QBRAVO") == []


def test_a_long_personal_user_id(authority):
    holder = Holder("QALPHA", "1", "x" + "é" * 100)
    authority.participant_identity(ONE, ALPHA)
    assert (
        authority.recognise(ONE, authority.participant_identity(ONE, holder).der).holder == holder
    )


@pytest.mark.parametrize("user_id", ["", "a\nb", "x" * 129, "\ud800"])
def test_impossible_user_id(authority, user_id):
    with pytest.raises(SandboxError, match="user id"):
        authority.participant_identity(ONE, Holder("QALPHA", "1", user_id))


def test_expired_certificate(authority):
    expired = authority.participant_identity(ONE, ALPHA, expired=True)
    assert authority.recognise(ONE, expired.der).not_after < datetime.now(UTC)
    assert authority.participant_identity(ONE, ALPHA) != expired


def test_shared_and_private_worlds(authority):
    shared = authority.participant_identity(ONE, ALPHA)
    private = authority.participant_identity(PRIVATE, ALPHA)
    assert authority.participant_identity(TWO, ALPHA) == shared

    def known(identity):
        scopes = (ONE, TWO, PRIVATE, OTHER_PRIVATE)
        return [scope for scope in scopes if authority.recognise(scope, identity.der)]

    assert (known(shared), known(private)) == ([ONE, TWO], [PRIVATE])


def test_only_participants_are_recognised(authority):
    others = [
        der_of(authority.ca_pem()),
        authority.signing_identity().der,
        authority.server_identity([]).der,
        authority.listener_identity(["a"]).der,
        throwaway_identity("ec").der,
        b"",
    ]
    assert [authority.recognise(ONE, der) for der in others] == [None] * 6


def test_revocation_holds_in_one_world(authority):
    first = authority.participant_identity(ONE, ALPHA)
    assert not authority.recognise(ONE, first.der).revoked
    authority.revoke(ONE, first.fingerprint)
    authority.revoke(ONE, bytes.fromhex(first.fingerprint).hex(":").upper())
    assert authority.recognise(ONE, first.der).revoked
    assert authority.participant_identity(ONE, ALPHA) != first
    assert authority.participant_identity(TWO, ALPHA) == first
    assert [each.revoked for each in authority.certificates(ONE, "QALPHA")] == [True, False]
    assert [each.revoked for each in authority.certificates(TWO, "QALPHA")] == [False]
    for scope, fingerprint in ((PRIVATE, first.fingerprint), (ONE, "00"), (ONE, "\ud800")):
        with pytest.raises(NotFoundError):
            authority.revoke(scope, fingerprint)


def test_another_processes_revocation_is_seen_when_the_cache_lapses(
    authority, pki_database, monkeypatch
):
    identity = authority.participant_identity(ONE, ALPHA)
    monkeypatch.setattr(authority_module.time, "monotonic", lambda: 100.0)
    assert not authority.recognise(ONE, identity.der).revoked
    Authority(pki_database).revoke(ONE, identity.fingerprint)
    assert not authority.recognise(ONE, identity.der).revoked
    monkeypatch.setattr(authority_module.time, "monotonic", lambda: 101.0)
    assert authority.recognise(ONE, identity.der).revoked


def test_a_deleted_world(authority):
    with pytest.raises(NotFoundError, match="world"):
        authority.participant_identity(Scope(99, True), ALPHA)


def test_a_database_error_does_not_quote_the_key(authority, pki_database):
    trigger = "CREATE TRIGGER t BEFORE INSERT ON certificates BEGIN SELECT RAISE(FAIL, 'full'); END"
    with pki_database.transaction() as connection:
        connection.execute(text(trigger))
    with pytest.raises(DBAPIError, match="full") as caught:
        authority.server_identity(["new"])
    assert "PRIVATE" not in str(caught.value)


def test_describe_takes_anything():
    assert describe(b"\x30\x03abc") == describe(b"") == "an unreadable certificate"
    assert describe(throwaway_identity("ec", "a\nb").der).isprintable()
