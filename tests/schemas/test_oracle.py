"""The oracle judges every reply in the suite, so it must be able to fail."""

import base64
import gzip

import pytest

from tests.support import oracle
from tests.support.oracle import EWS, MESSAGE, NOTIFICATION, SOAP_ENV, assert_official


@pytest.fixture(autouse=True, params=[pytest.param("official", marks=oracle.needs_shared), "own"])
def judge(request, monkeypatch):
    if request.param == "own":
        monkeypatch.setattr(oracle, "OFFICIAL", None)


def envelope(content):
    return f'<s:Envelope xmlns:s="{SOAP_ENV}"><s:Body>{content}</s:Body></s:Envelope>'.encode()


def response(payload="", verb="reply"):
    return (
        f'<ResponseMessage xmlns="{MESSAGE}"><Header><Verb>{verb}</Verb><Noun>BidSet</Noun>'
        "<ReplayDetection><Nonce>1</Nonce><Created>now</Created></ReplayDetection>"
        "<Revision>001</Revision><Source>ERCOT</Source></Header>"
        f"<Payload>{payload}</Payload></ResponseMessage>"
    )


def bid_set(content=""):
    return f'<BidSet xmlns="{EWS}"><tradingDate>2026-06-05</tradingDate>{content}</BidSet>'


def compressed(text):
    return f"<Compressed>{base64.encodebytes(gzip.compress(text.encode())).decode()}</Compressed>"


def notify(message):
    return (
        f'<Notify xmlns="{NOTIFICATION}"><NotificationMessage><Message>{message}</Message>'
        "</NotificationMessage></Notify>"
    )


def fault(code="s:Client", rest="<faultstring>No</faultstring>"):
    return f"<s:Fault><faultcode>{code}</faultcode>{rest}</s:Fault>"


def fault_detail(reply):
    detail = f'<FaultMessage xmlns="{MESSAGE}"><Reply>{reply}</Reply></FaultMessage>'
    return fault(rest=f"<faultstring>No</faultstring><detail>{detail}</detail>")


GOOD, BAD = bid_set(), bid_set("<oops/>")
PAIRS = {
    "header": (response(), response(verb="oops"), "oops"),
    "payload": (response(GOOD), response(BAD), "oops"),
    "second payload": (response(GOOD * 2), response(GOOD + BAD), "oops"),
    "old namespace": (response(GOOD), response(GOOD.replace("2007-06", "2007-05")), "none of"),
    "compressed": (response(compressed(GOOD)), response(compressed(BAD)), "oops"),
    "not gzip": (response(compressed(GOOD)), response("<Compressed>AAAA</Compressed>"), "gzip"),
    "notified header": (notify(response()), notify(response(verb="oops")), "oops"),
    "notified payload": (notify(response(GOOD)), notify(response(BAD)), "oops"),
    "empty notification": (notify(response()), notify(""), "Missing child"),
    "bare payload": (response(GOOD), GOOD, "Not an ERCOT message"),
    "two messages": (response(), response() * 2, "2 elements"),
    "malformed": (response(), "<open>", "not XML"),
    "fault code": (fault(), fault(code="soap:Client"), "declared prefix"),
    "fault string": (fault(), fault(rest=""), "A Fault holds"),
    "fault detail": (fault_detail("<ReplyCode/>"), fault_detail("<oops/>"), "oops"),
}


@pytest.mark.parametrize(("good", "bad", "complaint"), PAIRS.values(), ids=PAIRS)
def test_the_good_passes_and_the_bad_fails(good, bad, complaint):
    assert_official(envelope(good))
    with pytest.raises(AssertionError, match=complaint):
        assert_official(envelope(bad))


def test_either_edition_will_do_unless_one_is_named():
    reply = envelope(response(bid_set("<IncDecOffer/>")))
    assert_official(reply)
    assert_official(reply, "nodal")
    with pytest.raises(AssertionError, match="IncDecOffer"):
        assert_official(reply, "rtcb")
