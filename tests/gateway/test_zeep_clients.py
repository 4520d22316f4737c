"""The two public Python clients of ERCOT, played by the real zeep with its own signer."""

import base64
import secrets
import uuid
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import requests
import zeep
from lxml import etree
from zeep.exceptions import Fault, SignatureVerificationFailed
from zeep.wsse import utils
from zeep.wsse.signature import BinarySignature, Signature

from sandbox.testing.bids import moment
from tests.gateway.caller import ACTION, MRID, OFFER
from tests.support.oracle import EWS, MESSAGE, SOAP_ENV, needs_shared, official_zeep_client
from tests.support.qse import DAY
from tests.support.signing import NAMESPACES, verify_reply


@pytest.fixture
def world(make_world):
    return make_world(signatures="production")


@pytest.fixture
def files(caller, tmp_path):
    """The key's and the certificate's."""
    paths = tmp_path / "own.key", tmp_path / "own.pem"
    for path, pem in zip(paths, caller.keys, strict=True):
        path.write_text(pem)
    return tuple(map(str, paths))


@pytest.fixture
def session(caller, files, tmp_path):
    (ca := tmp_path / "ca.pem").write_text(caller.ca)
    with requests.Session() as opened:
        opened.trust_env, opened.verify, opened.cert = False, str(ca), files[::-1]
        yield opened


class Unverified:
    def verify(self, envelope):
        """Stock zeep would check the reply against the client's own certificate."""
        return envelope


class WithTimestamp(Unverified, BinarySignature):
    def apply(self, envelope, headers):
        now = datetime.now(UTC).replace(microsecond=0)
        created, expires = now.isoformat(), (now + timedelta(seconds=60)).isoformat()
        stamp = utils.WSU.Timestamp(utils.WSU.Created(created), utils.WSU.Expires(expires))
        utils.get_security_header(envelope).append(stamp)
        return super().apply(envelope, headers)


def header(verb, noun):
    created = datetime.now(ZoneInfo("America/Denver")).isoformat(timespec="microseconds")
    return {
        "Verb": verb,
        "Noun": noun,
        "ReplayDetection": {"Nonce": str(uuid.uuid4()), "Created": created},
        "Revision": "001",
        "Source": "QALPHA",
        "UserID": "API_TEST",
    }


def offer_fields():
    day = {"startTime": moment(DAY), "endTime": moment(DAY, 24)}
    curve = {**day, "curveStyle": "VARIABLE", "CurveData": [{"xvalue": 50, "y1value": 25}]}
    key = {"sp": "HB_NORTH", "bidID": "OFFER1"}
    return {**day, **key, "expirationTime": day["endTime"], "EnergyOfferCurve": [curve]}


def served_client(world, session, wsse):
    transport = zeep.Transport(session=session)
    return zeep.Client(f"{world.secure_ercot_url}?wsdl", wsse=wsse, transport=transport)


def security_children(request):
    security = etree.fromstring(request.encode()).find(".//wsse:Security", NAMESPACES)
    return [etree.QName(child).localname for child in security]


@pytest.mark.parametrize("wsdl", ["served", pytest.param("official", marks=needs_shared)])
def test_the_qse_client_generated_from_the_wsdl(world, session, files, wsdl):
    wsse = WithTimestamp(*files)
    if wsdl == "served":
        client = served_client(world, session, wsse)
        service = client.service
    else:
        client, service = official_zeep_client(
            "rtcb", world.secure_ercot_url, wsse=wsse, session=session
        )
    assert client.settings.strict
    element = client.get_element(f"{{{EWS}}}BidSet")
    bid_set = element(tradingDate=DAY, EnergyOnlyOffer=[offer_fields()])
    payload = {"_value_1": [zeep.xsd.AnyObject(element, bid_set)]}

    alive = service.MarketInfo(Header=header("get", "SystemStatus"))
    replies = [
        service.MarketTransactions(Header=header("create", "BidSet"), Payload=payload),
        service.MarketInfo(Header=header("get", "BidSet"), Request={"ID": [MRID]}),
        service.MarketInfo(Header=header("cancel", "BidSet"), Request={"ID": [MRID]}),
    ]

    assert (alive.Reply.ReplyCode, alive.Payload) == ("OK", None)
    assert alive.Reply.Timestamp == datetime(2026, 3, 2, 14, tzinfo=UTC)
    assert alive.Header.MessageID.isdigit() and len(alive.Header.MessageID) == 38
    # The payload is a wildcard, which zeep hands over as XML.
    payloads = [reply.Payload._value_1 for reply in replies]
    statuses = [each[0].findtext(".//{*}status") for each in payloads]
    assert statuses == ["SUBMITTED", "ACCEPTED", "CANCELED"]
    assert {each[0].findtext(".//{*}mRID") for each in payloads} == {MRID}
    [receipt] = payloads[0]
    fields = ["tradingDate", "submitTime", "EnergyOnlyOffer"]
    assert [etree.QName(child).localname for child in receipt] == fields
    for exchange in world.exchanges():
        assert exchange["findings"] == []
        assert security_children(exchange["request"]) == [
            "Signature",
            "BinarySecurityToken",
            "Timestamp",
        ]
        assert exchange["request"].count("<Reference ") == 2


def test_the_mis_client_with_indented_xml_of_its_own(world, qse, caller, session, files):
    qse.send("create", "BidSet", OFFER)
    envelope = etree.fromstring(f"""
        <soap:Envelope xmlns:soap="{SOAP_ENV}" xmlns:msg="{MESSAGE}">
          <soap:Header/>
          <soap:Body>
            <msg:RequestMessage>
              <msg:Header>
                <msg:Verb>get</msg:Verb>
                <msg:Noun>BidSet</msg:Noun>
                <msg:ReplayDetection>
                  <msg:Nonce>{base64.b64encode(secrets.token_bytes(16)).decode()}</msg:Nonce>
                  <msg:Created>{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}</msg:Created>
                </msg:ReplayDetection>
                <msg:Revision>1</msg:Revision>
                <msg:Source>{world.credentials("QALPHA")["duns"]}</msg:Source>
                <msg:UserID>API_TEST</msg:UserID>
              </msg:Header>
              <msg:Request>
                <msg:ID>{MRID}</msg:ID>
              </msg:Request>
            </msg:RequestMessage>
          </soap:Body>
        </soap:Envelope>""")
    BinarySignature(*files).apply(envelope, {})
    headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f"{ACTION}MarketInfo"}

    response = session.post(world.secure_ercot_url, etree.tostring(envelope), headers=headers)

    assert response.status_code == 200
    message = verify_reply(response.content, caller.signing_certificate)[0]
    assert message.findtext(f"{{{MESSAGE}}}Reply/{{{MESSAGE}}}ReplyCode") == "OK"
    assert message.xpath(".//*[local-name()='mRID']/text()") == [MRID]
    exchange = world.exchanges()[-1]
    assert security_children(exchange["request"]) == ["Signature", "BinarySecurityToken"]
    assert exchange["findings"] == []


def test_stock_zeep_checks_the_reply_against_the_wrong_certificate(world, session, files):
    """It does so at ERCOT too."""
    client = served_client(world, session, BinarySignature(*files))
    with pytest.raises(SignatureVerificationFailed):
        client.service.MarketInfo(Header=header("get", "SystemStatus"))
    assert [(each["http_status"], each["findings"]) for each in world.exchanges()] == [(200, [])]


def test_zeeps_plain_signature_is_not_known_to_work_in_production(world, session, files):
    class Plain(Unverified, Signature):
        pass

    service = served_client(world, session, Plain(*files)).service
    with pytest.raises(Fault, match="not in a BinarySecurityToken"):
        service.MarketInfo(Header=header("get", "SystemStatus"))

    world.change(signatures="documented")
    assert service.MarketInfo(Header=header("get", "SystemStatus")).Reply.ReplyCode == "OK"
    found = [(f["rule"], f["severity"]) for each in world.exchanges() for f in each["findings"]]
    assert found == [("security.embedded-certificate", how) for how in ("error", "warning")]
