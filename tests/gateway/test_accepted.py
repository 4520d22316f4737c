"""What the secure port takes, and how its answers are signed."""

import http.client
import ssl
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
import xmlsec

from sandbox.testing import Message, messages
from tests.gateway.caller import ACTION, MRID, Caller, client_tls, offer, status, with_text
from tests.support.qse import NOW
from tests.support.signing import throwaway_identity, verify_reply

VERSIONS = [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3]
DIGEST, METHOD = "security.digest-algorithm", "security.signature-algorithm"


def test_a_bid_is_submitted_read_and_cancelled_and_every_answer_is_signed(world, caller, listener):
    requests = [offer(), *(messages.request(v, "BidSet", ids=[MRID]) for v in ("get", "cancel"))]
    answers = [caller.send(request) for request in requests]
    notice = listener.take(at_least=1)[0]

    statuses = [answer.message.bids[0].status for answer in answers]
    assert statuses == ["SUBMITTED", "ACCEPTED", "CANCELED"]
    assert {exchange["port"] for exchange in world.exchanges()} == {"secure"}
    for envelope in (*(answer.body for answer in answers), notice.envelope):
        verify_reply(envelope, caller.signing_certificate)
        with pytest.raises(xmlsec.VerificationError):
            verify_reply(with_text(envelope, "status", "REJECTED"), caller.signing_certificate)


def test_awkward_text_and_compression_leave_the_signature_intact(world, caller):
    world.change(compress="always")
    answer = caller.send(offer(message_id="é<&>\"' \U0001f50c\tend"))
    body = verify_reply(answer.body, caller.signing_certificate)
    assert body.findtext(".//{*}MessageID") == "é<&>\"' \U0001f50c\tend"
    assert body.findtext(".//{*}Compressed")


@pytest.mark.parametrize("source", ["QALPHA", "{duns}", "API_TEST@QALPHA"])
def test_source_has_three_forms(world, caller, source):
    answer = caller.send(offer(source=source.format(duns=world.credentials("QALPHA")["duns"])))
    answer.assert_ok()
    assert [(row["participant"], row["mrid"]) for row in world.bids()] == [("QALPHA", MRID)]


def test_a_missing_user_id_is_a_warning(caller):
    caller.send(status(user_id=None)).assert_ok(warnings=["identity.user"])


@pytest.mark.parametrize("operation", ["MarketTransactions", "MarketInfo", "Alerts"])
def test_any_action_carries_any_noun_on_either_path(caller, operation):
    caller.post(caller.sign(offer()), action=ACTION + operation).assert_ok()
    caller.url = caller.url.replace("/NodalAPI/", "/2007-08/Nodal/eEDS/")
    caller.post(caller.sign(status()), action=f'"{ACTION}{operation}"').assert_ok()


@pytest.mark.parametrize("version", VERSIONS)
def test_a_resumed_tls_session_still_has_its_certificate(caller, version):
    """Java and .NET resume sessions by themselves, and then send no certificate."""
    url, tls = urlsplit(caller.url), client_tls(caller.ca, caller.keys, version)
    session, seen = None, []
    for _ in range(2):
        connection = http.client.HTTPConnection(url.netloc, timeout=30)
        connection.connect()
        with tls.wrap_socket(connection.sock, server_hostname="localhost", session=session) as wire:
            connection.sock = wire
            connection.request("POST", url.path, caller.sign(status()), messages.SOAP_HEADERS)
            code = Message.from_reply(connection.getresponse().read()).code
            seen.append((wire.version(), wire.session_reused, code))
            session = wire.session
    name = version.name.replace("_", ".")
    assert seen == [(name, False, "OK"), (name, True, "OK")]


@pytest.mark.parametrize(
    ("kind", "signature", "digest", "rules"),
    [
        ("rsa", "rsa-md5", "md5", [DIGEST, METHOD]),
        ("rsa", "rsa-sha256", "sha256", [DIGEST, METHOD]),
        ("rsa", "rsa-sha512", "sha512", [DIGEST, METHOD]),
        ("rsa", "rsa-sha1", "sha256", [DIGEST]),
        ("dsa", "dsa-sha1", "sha1", [METHOD]),
        ("ec", "ecdsa-sha1", "sha1", [METHOD]),
        ("ec", "ecdsa-sha256", "sha256", [DIGEST, METHOD]),
    ],
)
def test_a_documented_algorithm_passes_with_a_warning_but_not_in_production(
    world, caller, kind, signature, digest, rules
):
    keys = caller.keys if kind == "rsa" else throwaway_identity(kind, f"own {kind}")
    world.call("POST", "/participants/QALPHA/certificates", content=keys.certificate_pem)
    options = {"keys": keys, "signature": signature, "digest": digest}
    answer = caller.send(status(), **options)
    answer.assert_ok(warnings=rules)
    assert all("production gateway refuses" in each["message"] for each in answer.findings)

    world.change(signatures="production")
    number = "SECU3518" if DIGEST in rules else "SECU3517"
    caller.send(status(), **options).assert_fault(number, *rules)
    caller.send(status()).assert_ok()


def test_the_str_transform_of_appendix_e(world, caller):
    world.change(signatures="production")
    request = with_text(offer(), "Created", f"\n{NOW}\n")
    caller.send(request, str_transform=True).assert_ok()


@pytest.mark.parametrize("clock", ["real", "market"])
@pytest.mark.parametrize("minutes", [(-9, -4), (4, 9)])
def test_either_clock_will_do_with_five_minutes_of_skew(caller, clock, minutes):
    now = datetime.now(UTC) if clock == "real" else datetime.fromisoformat(NOW)
    times = [(now + timedelta(minutes=each)).isoformat() for each in minutes]
    request = with_text(status(), "Created", (now - timedelta(hours=23)).isoformat())
    caller.send(request, timestamp=times, signed=("body", "timestamp")).assert_ok()


def test_a_new_participant_gets_a_certificate_and_uses_it(make_world):
    world = make_world(auto_register=True)
    pems = world.credentials("QNEW")
    caller = Caller(world, (pems["private_key"], pems["certificate"]))
    caller.send(status(source=pems["duns"])).assert_ok()

    caller = Caller(make_world(), caller.keys)
    assert caller.send(status(source="QNEW")).outcome == (200, "ERROR", "ERROR: NOT AUTHORIZED")
