"""The habits of CAISO's known clients, each of which a reply must survive."""

import base64
import hashlib
import zlib

import pytest
from lxml import etree

from tests.caiso.support import endpoint_of, post
from tests.caiso.wire.coordinator import (
    ENERGY,
    FORECAST,
    FUTURE,
    NOT_PERMITTED,
    PACKED_FORECAST,
    PAST,
    Coordinator,
    forecast,
)
from tests.support.caiso_oracle import HASH, OUTPUT, SOA, split, unpack
from tests.support.oracle import SOAP_ENV

PREFIXES = {"s": SOAP_ENV, "h": HASH, "o": OUTPUT, "a": f"{SOA}2006-10-26/ISOAttachment.xsd"}


@pytest.fixture
def client(cleared):
    return Coordinator(cleared)


def pieces_kept(response):
    """What is left of a MIME reply once every line that looks like a header is dropped."""
    [boundary] = [p for p in response.headers["Content-Type"].split(";") if "boundary=" in p]
    boundary = "--" + boundary.partition("boundary=")[2].strip('"')
    lines = response.text.split("\r\n")
    return [line for line in lines if line and ": " not in line and boundary not in line]


@pytest.mark.parametrize("day", [PAST, FUTURE])
def test_a_mime_reply_read_line_by_line_leaves_the_envelope_and_the_whole_attachment(client, day):
    envelope, packed = pieces_kept(client.ask(ENERGY, day, HR=18).response)
    assert "<SOAP-ENV:Envelope" in envelope
    assert "\n" not in packed
    [claimed] = etree.fromstring(envelope.encode()).xpath(
        "s:Header/h:attachmentHash/h:hashValue/text()", namespaces=PREFIXES
    )
    assert base64.b64decode(claimed) == hashlib.sha1(packed.encode()).digest()
    document = zlib.decompress(base64.b64decode(packed), 16 + zlib.MAX_WBITS).decode("utf-8")
    assert ("<ExpectedEnergyRecord>" if day == PAST else "FMWK0008") in document


def test_a_docattach_reply_is_plain_xml_that_lxml_takes_as_text(client):
    response = client.ask(PACKED_FORECAST, schedulingCoordinator="SC01").response
    assert not response.text.startswith("<?xml")
    [packed] = etree.fromstring(response.text).xpath(
        "s:Body/a:ISOAttachment/a:AttachmentValue/text()", namespaces=PREFIXES
    )
    assert b"<TwoDayMSSALoadForecastRecord>" in unpack(packed)


@pytest.mark.parametrize("style", ["mime", "docattach"])
@pytest.mark.parametrize(("day", "root"), [(PAST, "ExpectedEnergy"), (FUTURE, "outputDataType")])
def test_an_attachment_survives_the_loss_of_its_first_line(client, style, day, root):
    _, packed = split(
        client.ask(endpoint_of("ExpectedEnergy", style=style), day, HR=1).response.content
    )
    declaration, _, rest = unpack(packed).decode().partition("\n")
    assert declaration == '<?xml version="1.0" encoding="UTF-8"?>'
    assert etree.QName(etree.fromstring(rest)).localname == root


def test_an_inline_reply_has_no_attachment_for_a_client_that_expects_one(client):
    reply, packed = split(client.ask(FORECAST, schedulingCoordinator="SC01").response.content)
    assert packed is None
    assert reply.find("{*}Header/{*}attachmentHash") is None
    assert reply.find("{*}Body/*").tag == FORECAST.operation.document.tag


def test_a_coordinator_that_is_not_permitted_is_told_inside_a_short_attachment(client):
    """CAISO's Python client looks for this text only in an attachment under 5,000 characters."""
    answer = client.ask(ENERGY, schedulingCoordinator="SC02")
    _, packed = pieces_kept(answer.response)
    assert answer.status == 200
    assert len(packed) < 5000
    assert NOT_PERMITTED in unpack(packed).decode()


def test_a_faults_cause_is_where_clients_look_for_it(client):
    answer = client.ask(ENERGY, end="2026-02-25")
    path = "s:Body/s:Fault/detail/o:outputDataType/o:EventLog/o:Event/o:description/text()"
    [cause] = etree.fromstring(answer.response.content).xpath(path, namespaces=PREFIXES)
    assert answer.status == 500
    assert cause == "tradeDateEnd is 2026-02-25, which is before tradeDateStart, 2026-02-26"


def test_the_page_that_denies_access_is_not_xml(client):
    response = client.post(forecast(), with_certificate=False).response
    assert response.status_code == 403
    assert "You are not authorized to access this page." in response.text
    with pytest.raises(etree.XMLSyntaxError):
        etree.fromstring(response.content)


def test_an_action_may_be_unquoted(world):
    assert post(world, FORECAST, forecast(), headers={"SOAPAction": FORECAST.action}).records


def test_a_client_may_sign_its_token_too_and_send_no_timestamp(sc01):
    signed = ("body", "token", "CAISOWSHeader")
    answer = sc01.post(sc01.sign(forecast(sc01.header()), signed, must_understand=False))
    assert answer.records
    assert answer.findings == []
