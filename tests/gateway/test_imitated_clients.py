"""The public Java and C# clients of ERCOT: envelopes written, and replies read, in their ways."""

import re
import uuid
from datetime import UTC, datetime
from xml.dom import minidom
from zoneinfo import ZoneInfo

import pytest
from cryptography import x509
from lxml import etree

from sandbox.testing.bids import energy_only_offer
from tests.gateway.caller import ACTION, MRID, offer
from tests.support.oracle import EWS, MESSAGE, NOTIFICATION, SOAP_ENV
from tests.support.qse import DAY, NOW
from tests.support.signing import NAMESPACES, WSA, WSU, fresh_timestamp, verify_reply

INFO = f'"{ACTION}MarketInfo"'


@pytest.fixture
def world(make_world):
    return make_world(signatures="production")


def spring_call(caller, *, nonce, created, revision, more_header="", request=""):
    certificate = x509.load_pem_x509_certificate(caller.keys.certificate_pem.encode())
    [common_name] = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    envelope = (
        f'<SOAP-ENV:Envelope xmlns:SOAP-ENV="{SOAP_ENV}"><SOAP-ENV:Header/><SOAP-ENV:Body>'
        f'<ns2:RequestMessage xmlns:ns2="{MESSAGE}" xmlns:ns3="{EWS}"><ns2:Header>'
        "<ns2:Verb>get</ns2:Verb><ns2:Noun>SystemStatus</ns2:Noun><ns2:ReplayDetection>"
        f"<ns2:Nonce>{nonce}</ns2:Nonce><ns2:Created>{created}</ns2:Created></ns2:ReplayDetection>"
        f"<ns2:Revision>{revision}</ns2:Revision><ns2:Source>{common_name.value}</ns2:Source>"
        f"<ns2:UserID>API_TEST</ns2:UserID>{more_header}</ns2:Header>"
        f"<ns2:Request>{request}</ns2:Request>"
        "</ns2:RequestMessage></SOAP-ENV:Body></SOAP-ENV:Envelope>"
    )
    signed = caller.sign(
        envelope,
        order=("token", "signature", "timestamp"),
        timestamp=fresh_timestamp(),
        signed=("body", "timestamp"),
    )
    return caller.post(signed, action=INFO)


def wse_call(caller, noun, request):
    envelope = (
        f'<soap:Envelope xmlns:soap="{SOAP_ENV}" xmlns:wsa="{WSA}" xmlns:wsu="{WSU}"'
        ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><soap:Header>'
        f"<wsa:Action>{ACTION}MarketInfo</wsa:Action>"
        f"<wsa:MessageID>urn:uuid:{uuid.uuid4()}</wsa:MessageID>"
        f"<wsa:ReplyTo><wsa:Address>{WSA}/role/anonymous</wsa:Address></wsa:ReplyTo>"
        f"<wsa:To>{caller.url}</wsa:To></soap:Header>"
        f'<soap:Body><RequestMessage xmlns="{MESSAGE}"><Header><Verb>get</Verb><Noun>{noun}</Noun>'
        f"<ReplayDetection><Nonce>{uuid.uuid4().hex}</Nonce>"
        f"<Created>{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}</Created></ReplayDetection>"
        "<Revision>001</Revision><Source>QALPHA</Source><UserID>API_TEST</UserID>"
        f"<MessageID>7</MessageID></Header><Request>{request}</Request><Payload />"
        "</RequestMessage></soap:Body></soap:Envelope>"
    )
    signed = caller.sign(
        envelope,
        order=("timestamp", "token", "signature"),
        timestamp=fresh_timestamp(),
        signed=("Action", "MessageID", "ReplyTo", "To", "timestamp", "body"),
    )
    answer = caller.post(b'<?xml version="1.0" encoding="utf-8"?>' + signed, action=INFO)
    answer.assert_ok()
    return minidom.parseString(answer.body)


def names(node):
    """Of all children, as a DOM counts them: white space would be `#text`."""
    return [child.nodeName for child in node.childNodes]


def prefixed(prefix, words):
    return [f"{prefix}:{word}" for word in words.split()]


def test_ercots_java_sample_with_its_constant_nonce_and_fixed_offset(caller):
    def call(zone):
        local_clock = datetime.now(ZoneInfo(zone)).replace(tzinfo=None)
        return spring_call(
            caller,
            nonce="1234567890",
            created=local_clock.isoformat(timespec="milliseconds") + "-06:00",
            revision="1",
            more_header="<ns2:MessageID>42</ns2:MessageID><ns2:Comment>Hello</ns2:Comment>",
            request="<ns2:ID>unused</ns2:ID>",
        )

    call("America/Chicago").assert_ok()
    answer = call("Asia/Tokyo")

    answer.assert_ok(warnings=["replay.nonce"])
    message = verify_reply(answer.body, caller.signing_certificate)[0]
    assert message.findtext("Reply/Timestamp", namespaces={None: MESSAGE}) == NOW
    assert message.findtext("Header/MessageID", namespaces={None: MESSAGE}) == "42"
    assert message.find("Payload", {None: MESSAGE}) is None


def test_the_java_downloader_with_no_offset_and_a_random_revision(caller):
    central_clock = datetime.now(ZoneInfo("America/Chicago")).replace(tzinfo=None)
    answer = spring_call(
        caller,
        nonce=uuid.uuid4(),
        created=central_clock.isoformat(timespec="milliseconds"),
        revision=uuid.uuid4(),
        request=f"<ns2:StartTime>{NOW}</ns2:StartTime>",
    )

    answer.assert_ok()
    # Jackson fails on whatever the client's model of the envelope lacks.
    envelope = etree.fromstring(answer.body)
    assert envelope.nsmap == {"SOAP-ENV": SOAP_ENV, "wsu": WSU}
    [security] = envelope.find("soap:Header", NAMESPACES)
    assert security.attrib == {f"{{{SOAP_ENV}}}mustUnderstand": "1"}
    assert [etree.QName(each).localname for each in security] == [
        "BinarySecurityToken",
        "Signature",
    ]
    assert len(security.findall(".//ds:Reference", NAMESPACES)) == 1
    assert envelope.findtext(".//Header/Revision", namespaces={None: MESSAGE}) == "001"


def test_the_dotnet_client_reads_by_literal_prefix_and_position(world, qse, caller):
    qse.submit(energy_only_offer(DAY, [(50, 1)], hours=(0, 2)))
    [bid] = wse_call(caller, "BidSet", f"<ID>{MRID}</ID>").getElementsByTagName("ns1:mRID")
    assert bid.firstChild.data == MRID
    world.advance(until="dam_results")

    query = f"<MarketType>DAM</MarketType><TradingDate>{DAY}</TradingDate>"
    document = wse_call(caller, "AwardSet", query)

    assert names(document.documentElement) == ["SOAP-ENV:Header", "SOAP-ENV:Body"]
    [message] = document.documentElement.lastChild.childNodes
    assert message.nodeName == "ns0:ResponseMessage"
    assert names(message) == prefixed("ns0", "Header Reply Payload")
    header, reply, payload = message.childNodes
    fields = "Verb Noun ReplayDetection Revision Source UserID MessageID"
    assert names(header) == prefixed("ns0", fields)
    texts = [child.firstChild.nodeValue for child in header.childNodes]
    assert texts == ["reply", "AwardSet", None, "001", "ERCOT", "API_TEST", "7"]
    assert names(header.childNodes[2]) == ["ns0:Nonce", "ns0:Created"]
    assert re.fullmatch("[0-9a-f]{32}", header.childNodes[2].firstChild.firstChild.data)
    assert names(reply) == ["ns0:ReplyCode", "ns0:Timestamp"]
    assert names(payload) == ["ns1:AwardSet", "ns0:format"]
    awards = document.getElementsByTagName("ns1:AwardedEnergyOnlyOffer")
    assert len(awards) == 2
    assert names(awards[0])[:3] == prefixed("ns1", "qse startTime endTime")
    assert names(awards[0]) == names(awards[1])


def test_a_notifications_prefixes_are_one_higher(caller, listener):
    caller.send(offer()).assert_ok()
    [notice] = listener.take(at_least=1)

    [node] = minidom.parseString(notice.envelope).documentElement.lastChild.childNodes
    assert (node.nodeName, node.namespaceURI) == ("ns0:Notify", NOTIFICATION)
    for name in ("ns0:NotificationMessage", "ns0:Message", "ns1:ResponseMessage"):
        [node] = node.childNodes
        assert node.nodeName == name
    assert names(node.lastChild) == ["ns2:BidSet", "ns1:format"]
