"""Each kind of bad request: ERCOT's answer, the cause and its line, and nothing stored."""

import pytest

from sandbox.testing import bids, messages
from sandbox.testing.messages import EWS, MESSAGE, SOAP_ENV
from tests.limits.samples import MRID, OFFER, errors_of, line_with, spread, status, submission
from tests.limits.wire import post
from tests.support.oracle import assert_official
from tests.support.qse import DAY

GOOD = spread(submission().decode())
SOAP_12 = "http://www.w3.org/2003/05/soap-envelope"
ACTION = "/BusinessService/NodalService.serviceagent/HttpEndPoint/"
INVALID, PAYLOAD, BIDSET = "ERROR: INVALID REQUEST", "ERROR: BAD PAYLOAD", "ERROR: BAD BIDSET"
END = "</soap:Body>"
MUST = '<soap:Header>\n<Trace xmlns="urn:x" soap:mustUnderstand="1"/></soap:Header><soap:Body>'


def refused(world, text, rule, cause, mark):
    answer = post(world.ercot_url, text.encode())
    [finding] = errors_of(world, answer.message)
    assert (finding["rule"], finding["line"]) == (rule, line_with(text, mark))
    assert cause in finding["message"]
    assert finding["hint"]
    assert world.bids() == world.notifications() == []
    return answer


@pytest.mark.parametrize(
    ("old", "new", "code", "rule", "cause", "mark"),
    [
        ("</sp>", "</point>", "Client", "xml.malformed", "sp", "</point>"),
        ("</sp>", "<depth></sp>", "Client", "xml.malformed", "mismatch", "<depth>"),
        ("HB_NORTH", "R&D", "Client", "xml.malformed", "Malformed", "R&D"),
        ("HB_NORTH", "\x01", "Client", "xml.malformed", "invalid Char", "\x01"),
        ("<sp>", "<sp x:y='1'>", "Client", "xml.malformed", "prefix x", "x:y"),
        ("\n</soap:Envelope>", "", "Client", "xml.malformed", "Premature end", END),
        ("<soap:Env", "\n<?xml version='1.0'?><soap:Env", "Client", "xml.malformed", "start", "<?"),
        ("<soap:Env", "<!--\n-->\n<!DOCTYPE a><soap:Env", "Client", "xml.dtd", "DTD", "<!DOC"),
        (SOAP_ENV, SOAP_12, "VersionMismatch", "soap.envelope", SOAP_12, SOAP_12),
        (MESSAGE, "urn:old", "Client", "message.namespace", "urn:old", "urn:old"),
        (END, f"<more/>{END}", "Client", "soap.envelope", "2 elements", "<soap:Body>"),
        ("<soap:Body>", MUST, "MustUnderstand", "soap.envelope", "Trace", "<Trace"),
    ],
)
def test_what_is_no_ercot_message_gets_a_fault(world, old, new, code, rule, cause, mark):
    answer = refused(world, GOOD.replace(old, new), rule, cause, mark)
    assert answer.status == 500
    assert f"<faultcode>SOAP-ENV:{code}</faultcode>".encode() in answer.body
    assert cause in answer.message.errors[0]


@pytest.mark.parametrize(
    ("old", "new", "error", "rule", "cause", "mark"),
    [
        (">create<", ">close<", INVALID, "message.verb", "'close'", "close"),
        (">BidSet<", ">BidSets<", INVALID, "message.noun", "'BidSets'", "BidSets"),
        (">QALPHA<", ">QNOBODY<", "ERROR: NOT AUTHORIZED", "identity.source", "QNOBODY", "QNOB"),
        ("<msg:Revision>001</msg:Revision>", "", INVALID, "schema", "Revision", "<msg:Source>"),
        (f'"{EWS}"', '"urn:old"', PAYLOAD, "payload.root", "urn:old", "urn:old"),
        (f' xmlns="{EWS}"', "", PAYLOAD, "schema", "BidSet", "<BidSet"),
        (f">{DAY}<", ">3/3/2026<", BIDSET, "bidset.trading-date", "3/3/2026", "3/3/2026"),
        (">50<", ">fifty<", "Bid syntax errors", "schema", "xvalue is 'fifty'", "fifty"),
        ("bidID>", "bidId>", "Bid syntax errors", "schema", "bidId", "bidId"),
        ("EnergyOnlyOffer>", "Gift>", "Bid syntax errors", "bidset.product", "Gift", "Gift"),
    ],
)
def test_a_bad_message_gets_an_error_reply(world, old, new, error, rule, cause, mark):
    answer = refused(world, GOOD.replace(old, new), rule, cause, mark)
    assert (answer.status, answer.message.code, answer.message.errors[0]) == (200, "ERROR", error)
    assert [bid.mrid for bid in answer.message.bids if bid.mrid] == []


def test_a_verb_that_the_schema_lacks_is_an_invalid_request(world):
    text = GOOD.replace(">create<", ">make<")
    reply = world.send(text.encode())
    assert (reply.code, reply.errors) == ("ERROR", [INVALID])
    found = {(each["line"], "'make'" in each["message"]) for each in errors_of(world, reply)}
    assert found == {(line_with(text, "make"), True)}
    assert world.bids() == []


def test_a_mixed_bid_set_is_fatal(world):
    mixed = spread(submission(bids.bid_set(DAY, OFFER, bids.energy_bid(DAY, [(5, 9)]))).decode())
    answer = refused(world, mixed, "bidset.mixed", "EnergyOnlyOffer and EnergyBid", "<EnergyBid>")
    assert answer.message.code == "FATAL"


@pytest.mark.parametrize(("text", "cause"), [("", "empty"), ('{"verb": "get"}', "Start tag")])
def test_a_body_that_is_no_xml_gets_a_fault(world, text, cause):
    assert refused(world, text, "xml.malformed", cause, "").message.code == "FAULT"


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_lines_are_counted_whatever_ends_them(world, line_end):
    text = GOOD.replace(">50<", ">fifty<")
    [finding] = errors_of(world, world.send(text.replace("\n", line_end).encode()))
    assert finding["line"] == line_with(text, "fifty")


def test_an_unknown_world_is_named_in_a_fault_and_not_made(server):
    answer = post(f"{server.url}/w/nowhere/NodalAPI/EWS/", submission())
    assert (answer.status, answer.message.code) == (404, "FAULT")
    assert "nowhere" in answer.message.errors[0]
    assert_official(answer.body)
    worlds = server.client.call("GET", "/control/worlds").json()
    assert "nowhere" not in [world["name"] for world in worlds]


@pytest.mark.parametrize("path", ["/NodalAPI/EWS/", "/2007-08/Nodal/eEDS/EWS/", "/NodalAPI/EWS"])
@pytest.mark.parametrize("action", ["MarketTransactions", "MarketInfo", "Alerts"])
def test_each_path_and_action_carries_any_noun(server, world, path, action):
    url, headers = f"{server.url}/w/{world.name}{path}", {"SOAPAction": ACTION + action}
    assert [bid.mrid for bid in post(url, submission(), headers).message.bids] == [MRID]
    query = messages.request("get", "BidSet", ids=[MRID])
    assert [bid.status for bid in post(url, query, headers).message.bids] == ["ACCEPTED"]
    assert post(server.url + path, status(), headers).message.code == "OK"


@pytest.mark.parametrize("action", [None, '""', "urn:MarketInfo", f'"{ACTION}marketinfo"'])
def test_another_action_gets_ercots_fault(world, action):
    answer = post(world.ercot_url, submission(), {"SOAPAction": action})
    assert answer.status == 500
    assert answer.message.errors == ["RUNTIME0031: Failed to locate the operation"]
    assert [each["rule"] for each in errors_of(world, answer.message)] == ["soap.action"]
    assert world.bids() == []
