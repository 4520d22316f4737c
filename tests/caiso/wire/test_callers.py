"""Who calls: by name on the open port, by certificate and signature on the secure one."""

import base64
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import xmlsec
from lxml import etree

from sandbox.testing import ControlError
from tests.caiso.support import caller_header, post, retrieve
from tests.caiso.wire.coordinator import (
    BAD_SIGNATURE,
    BAD_TOKEN,
    ENERGY,
    FORECAST,
    FUTURE,
    NOT_PERMITTED,
    PACKED_FORECAST,
    PAST,
    Coordinator,
    coordinators_in,
    forecast,
)
from tests.gateway.caller import Caller, keys_of, status
from tests.support import signing
from tests.support.caiso_oracle import split
from tests.support.qse import NOW


def outcome(answer):
    return answer.status, answer.text, answer.rules()


@pytest.mark.parametrize(
    ("naming", "caller"),
    [
        ({}, "SC01"),
        ({"schedulingCoordinator": "SC02"}, "SC02"),
        ({"coordinator": "SC02"}, "SC02"),
        ({"coordinator": "CN=someone@SC02, OU=people"}, "SC02"),
    ],
)
def test_the_open_port_believes_the_name_that_it_is_given(cleared, naming, caller):
    assert coordinators_in(retrieve(cleared, "DefaultRMRCosts", PAST, **naming)) == {caller}


@pytest.mark.parametrize(("style", "http_status"), [("inline", 500), ("docattach", 200)])
@pytest.mark.parametrize(
    ("caller", "asked", "rule"),
    [
        (None, "SC99", "identity.coordinator"),
        (None, ["SC01", "SC02"], "identity.entitlement"),
        ("SC01", "SC02", "identity.entitlement"),
    ],
)
def test_nobody_reads_another_coordinator(world, style, http_status, caller, asked, rule):
    report = "TwoDayMSSALoadForecast"
    answer = retrieve(
        world, report, PAST, style=style, coordinator=caller, schedulingCoordinator=asked
    )
    assert outcome(answer) == (http_status, NOT_PERMITTED, [rule])


def test_a_username_that_names_no_coordinator(world):
    answer = post(world, FORECAST, forecast(caller_header("SC99")))
    assert outcome(answer) == (500, BAD_TOKEN, ["identity.username"])
    assert "SC01, SC02" in answer.findings[0]["hint"]


def test_the_certificate_decides_on_the_secure_port(world):
    sc02 = Coordinator(world, "SC02")
    assert coordinators_in(sc02.ask(FORECAST, schedulingCoordinator="SC02")) == {"SC02"}
    refused = sc02.ask(FORECAST, schedulingCoordinator="SC01")
    assert outcome(refused) == (500, NOT_PERMITTED, ["identity.entitlement"])
    assert [(e["port"], e["participant"]) for e in world.exchanges()] == [("secure", "SC02")] * 2


@pytest.mark.parametrize("endpoint", [FORECAST, PACKED_FORECAST], ids=lambda each: each.style)
@pytest.mark.parametrize("day", [PAST, FUTURE])
def test_replies_are_signed(sc01, endpoint, day):
    answer = sc01.ask(endpoint, day, schedulingCoordinator="SC01")
    assert len(signing.verify_reply(answer.response.content, sc01.operator)) == 1


def test_the_signature_of_a_mime_reply_covers_the_hash(sc01):
    def verify(reply):
        context = xmlsec.SignatureContext()
        context.key = xmlsec.Key.from_memory(sc01.operator, xmlsec.constants.KeyDataFormatCertPem)
        for part in reply.iterfind(f".//*[@{signing.WSU_ID}]"):
            context.register_id(part, "Id", signing.WSU)
        context.verify(reply.find(".//ds:Signature", signing.NAMESPACES))

    reply, _ = split(sc01.ask(ENERGY, FUTURE).response.content)
    verify(reply)
    reply.find(".//{*}hashValue").text = "changed"
    with pytest.raises(xmlsec.Error):
        verify(reply)


def test_the_open_port_signs_for_a_signer_and_refuses_a_broken_signature(world, sc01):
    signed = sc01.sign(forecast(sc01.header()))
    signing.verify_reply(post(world, FORECAST, signed).response.content, sc01.operator)
    assert b"Signature" not in post(world, FORECAST, forecast()).response.content
    answer = post(world, FORECAST, signed.replace(b"End>2026-02-26", b"End>2026-02-27"))
    assert outcome(answer) == (500, BAD_SIGNATURE, ["security.digest-mismatch"])


def test_what_the_secure_port_demands(sc01):
    message = forecast(sc01.header())
    altered = sc01.sign(message).replace(b"<Nonce>", b"<Nonce>x")
    no_nonce = sc01.sign(forecast(sc01.header(nonce=" ")))
    for content, text, rule in (
        (message, BAD_SIGNATURE, "security.missing"),
        (altered, BAD_SIGNATURE, "security.digest-mismatch"),
        (sc01.sign(message, ["CAISOWSHeader"]), BAD_SIGNATURE, "security.body-not-signed"),
        (sc01.sign(message, ["body"]), BAD_SIGNATURE, "header.unsigned"),
        (sc01.sign(forecast(), ["body"]), BAD_TOKEN, "header.missing"),
        (no_nonce, BAD_TOKEN, "header.nonce"),
    ):
        assert outcome(sc01.post(content)) == (500, text, [rule])


def test_lenient_takes_a_client_built_from_the_wsdl_alone(make_world):
    sc01 = Coordinator(make_world(lenient=True))
    answer = sc01.post(sc01.sign(forecast(), ["body"]))
    assert answer.records
    assert answer.rules("warning") == ["header.missing"]
    assert sc01.post(forecast()).rules() == ["security.missing"]


@pytest.mark.parametrize(
    ("header", "rule"),
    [
        (caller_header("SC01") * 2, "header.repeated"),
        (caller_header("SC01").replace("Nonce>", "nonce>"), "schema"),
        (caller_header("SC01").replace("2006-09-30", "2006-09-31"), "schema"),
        (caller_header("SC01", created=datetime(9999, 12, 31, 23, tzinfo=UTC)), "header.time"),
    ],
    ids=["twice", "misspelt", "namespace", "far"],
)
def test_a_header_that_cannot_be_read(world, header, rule):
    answer = post(world, FORECAST, forecast(header))
    assert (answer.status, answer.rules()) == (500, [rule])


def test_the_username_is_the_subject_compared_loosely(sc01):
    def answer_to(username):
        return sc01.post(sc01.sign(forecast(caller_header(username))))

    attributes = sc01.subject.split(",")
    for username in (", ".join(reversed(attributes)), sc01.subject.replace(" ", "").lower()):
        assert answer_to(username).findings == []
    short = answer_to(attributes[0])
    assert short.records
    assert short.rules("warning") == ["identity.username"]
    for username in (sc01.subject.replace("SC01", "SC02"), "SC02", ""):
        assert outcome(answer_to(username)) == (500, BAD_TOKEN, ["identity.username"])


@pytest.mark.parametrize(
    ("minutes", "rules"),
    [(-19, []), (-21, ["security.expired"]), (4, []), (6, ["security.expired"])],
)
def test_a_token_lasts_15_minutes_with_5_of_skew(sc01, minutes, rules):
    created = datetime.fromisoformat(NOW) + timedelta(minutes=minutes)
    assert sc01.post(sc01.sign(forecast(sc01.header(created=created)))).rules() == rules


def test_a_time_without_an_offset_is_pacific(sc01):
    local = datetime.now(ZoneInfo("America/Los_Angeles")).replace(tzinfo=None)
    assert sc01.post(sc01.sign(forecast(sc01.header(created=local)))).findings == []


def test_a_replay_is_refused_on_the_secure_port_alone(world, sc01):
    signed = sc01.sign(forecast(sc01.header()))
    assert [sc01.post(signed).rules() for _ in range(2)] == [[], ["replay.repeated"]]
    warnings = [post(world, FORECAST, signed).rules("warning") for _ in range(2)]
    assert warnings == [[], ["replay.repeated"]]
    world.change(lenient=True)
    assert sc01.post(signed).records


@pytest.mark.parametrize(("policy", "http_status"), [("documented", 200), ("production", 500)])
def test_sha256_is_not_known_to_work(make_world, policy, http_status):
    sc01 = Coordinator(make_world(signatures=policy))
    answer = sc01.post(sc01.sign(forecast(sc01.header()), signature="rsa-sha256"))
    assert answer.status == http_status
    assert [each["rule"] for each in answer.findings] == ["security.signature-algorithm"]


def test_a_certificate_without_access_gets_the_page(world, sc01):
    def denied(client, **options):
        answer = client.post(client.sign(forecast(client.header())), **options)
        assert answer.status == 403
        return answer.rules()

    assert denied(sc01, with_certificate=False) == ["certificate.missing"]
    assert denied(Coordinator(world, "QALPHA")) == ["identity.coordinator"]
    fingerprint = world.credentials("SC01")["fingerprint"]
    world.call("DELETE", f"/participants/SC01/certificates/{fingerprint}")
    assert denied(sc01) == ["certificate.revoked"]


def test_one_coordinators_connection_cannot_carry_anothers_signature(world, sc01):
    sc02 = Coordinator(world, "SC02")
    answer = sc01.post(sc02.sign(forecast(sc02.header(), of="SC02")))
    assert (answer.document, answer.rules()) == (None, ["certificate.mismatch"])


def test_a_coordinator_is_no_ercot_participant(make_world):
    world = make_world(auto_register=True)
    registry = world.registry()
    world.credentials("SC01")
    assert world.registry() == registry
    world.change(auto_register=False)
    with pytest.raises(ControlError, match="no participant SC99"):
        world.credentials("SC99")
    assert (
        b"NOT AUTHORIZED" in Caller(world, keys_of(world, "SC01")).send(status(source="SC01")).body
    )


def test_a_key_sent_in_place_of_the_certificate_stays_out_of_the_journal(world, sc01):
    key = base64.b64encode(signing.der_of(sc01.keys.key_pem)).decode()
    message = etree.fromstring(sc01.sign(forecast(sc01.header())))
    message.find(".//{*}BinarySecurityToken").text = key
    assert post(world, FORECAST, etree.tostring(message)).status == 500
    [exchange] = world.exchanges()
    assert "[private key removed]" in exchange["request"]
    assert key[100:160] not in str(exchange)
