"""Each fault on a request: what the client sees, and what was stored."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from sandbox.testing import Message, bids
from tests.faults.callers import ErcotCaller, an_offer, struck
from tests.gateway.caller import offer
from tests.support.qse import DAY
from tests.support.signing import verify_reply


def test_unavailable_is_503_and_the_same_message_may_be_sent_again(world, caller):
    world.add_fault("unavailable", seconds=2.5, **caller.on)
    message = caller.message()
    response, body = caller.post(message)
    assert (response.status, response.headers["Retry-After"], body) == (503, "3", b"")
    assert (caller.carried_out(), struck(world)) == (0, ["fault.unavailable"])
    assert world.exchanges()[-1]["http_status"] == 503
    assert caller.succeeds(message)
    assert caller.carried_out() == 1


def test_fatal_is_the_operators_own_failure(world, caller):
    world.add_fault("fatal", text="Out <of> order", **caller.on)
    response, body = caller.post()
    if caller.operator == "ercot":
        reply = Message.from_reply(body)
        assert (response.status, reply.code, reply.noun) == (200, "FATAL", "BidSet")
        assert reply.errors == ["Out <of> order"]
    else:
        root = etree.fromstring(body)
        assert (response.status, root.findtext(".//faultcode")) == (500, "SOAP-ENV:Server")
        assert root.findtext(".//{*}Event/{*}result") == "SBX0005"
        assert root.findtext(".//{*}Event/{*}description") == "Out <of> order"
    if caller.secure:
        verify_reply(body, caller.signing_certificate)
    assert (caller.carried_out(), struck(world)) == (0, ["fault.fatal"])
    assert caller.succeeds()


def test_fault_is_a_soap_fault_of_the_server(world, caller):
    world.add_fault("fault", **caller.on)
    response, body = caller.post()
    root = etree.fromstring(body)
    assert (response.status, root.findtext(".//faultcode")) == (500, "SOAP-ENV:Server")
    assert root.findtext(".//faultstring") == "Internal Error"
    code = root.findtext(".//{*}Event/{*}result")
    assert code == ("SBX0004" if caller.operator == "caiso" else None)
    assert (caller.carried_out(), struck(world)) == (0, ["fault.fault"])
    assert caller.succeeds()


def test_delay_holds_the_reply(world, caller):
    world.add_fault("delay", seconds=0.2, **caller.on)
    message, began = caller.message(), time.monotonic()
    assert caller.succeeds(message)
    assert time.monotonic() - began >= 0.2
    assert (caller.carried_out(), struck(world)) == (1, ["fault.delay"])


def test_more_delayed_replies_than_threads_hold_up_nothing(world, qse):
    world.add_fault("delay", seconds=300, times=None, noun="BidSet")
    caller = ErcotCaller(world)
    host, path = caller.url.removeprefix("http://").split("/", 1)
    waiting = [http.client.HTTPConnection(host) for _ in range(70)]
    for connection in waiting:
        connection.request("POST", f"/{path}", offer(), {"SOAPAction": caller.action})
    for _ in range(1000):
        if world.faults()[0]["fired"] == 70:
            break
        time.sleep(0.02)
    assert len(world.bids()) == 70
    assert qse.send("get", "SystemStatus").code == "OK"
    for connection in waiting:
        connection.close()


def test_a_lost_request_stores_nothing(world, caller):
    world.add_fault("lost_request", **caller.on)
    message = caller.message()
    with pytest.raises(http.client.RemoteDisconnected):
        caller.post(message)
    assert (caller.carried_out(), struck(world)) == (0, ["fault.lost_request"])
    assert caller.succeeds(message)


def test_a_lost_reply_makes_a_retry_a_double(world, caller):
    world.add_fault("lost_reply", **caller.on)
    with pytest.raises(http.client.RemoteDisconnected):
        caller.post()
    assert (caller.carried_out(), struck(world)) == (1, ["fault.lost_reply"])
    assert caller.succeeds()
    assert caller.carried_out() == 2


def test_a_bid_whose_reply_was_lost_is_validated_and_announced(world, listener):
    world.add_fault("lost_reply")
    with pytest.raises(http.client.RemoteDisconnected):
        ErcotCaller(world).post()
    assert [bid.status for bid in listener.take(1)[0].bids] == ["ACCEPTED"]


def test_truncated_sends_half_of_what_it_promised(world, caller):
    world.add_fault("truncated", **caller.on)
    with pytest.raises(http.client.IncompleteRead) as cut:
        caller.post()
    whole = world.exchanges()[-1]["response"].encode()
    assert cut.value.partial == whole[: len(whole) // 2]
    assert (caller.carried_out(), struck(world)) == (1, ["fault.truncated"])
    assert caller.succeeds()


def test_reject_fails_valid_bids_later_and_leaves_the_standing_one(listener, world, qse):
    qse.submit(an_offer("B1"))
    world.settle()
    listener.take()
    world.change(validation_delay="PT1M")
    world.add_fault("reject", text="No <reason>")
    reply = qse.submit(an_offer("B1"), an_offer("B2"))
    assert (reply.code, [bid.status for bid in reply.bids]) == ("OK", ["SUBMITTED"] * 2)
    assert struck(world) == ["fault.reject"]

    world.advance(by="PT1M")
    [notification] = [each for each in listener.take() if each.noun == "BidSet"]
    assert [(bid.status, bid.errors[-1]) for bid in notification.bids] == [
        ("ERRORS", "No <reason>")
    ] * 2
    assert [bid["status"] for bid in world.bids()] == ["ACCEPTED", "ERRORS", "ERRORS"]
    qse.submit(an_offer("B2"))
    world.advance(by="PT1M")
    assert world.bids()[-1]["status"] == "ACCEPTED"


def test_reject_waits_for_a_bid_that_is_stored(world, qse):
    world.add_fault("reject")
    assert qse.send("get", "SystemStatus").code == "OK"
    assert qse.send("create", "BidSet").code == "ERROR"
    unreadable = bids.energy_only_offer(DAY, [(50, 25)]).replace("HB_NORTH", "")
    assert qse.submit(unreadable).code == "ERROR"
    assert (world.faults()[0]["left"], struck(world)) == (1, [])
    assert [bid["status"] for bid in qse.outcome(an_offer("B1"))] == ["ERRORS"]


def test_a_failure_on_demand_never_hides_a_bad_request(world):
    world.add_fault("fatal")
    world.add_fault("fault")
    response, body = ErcotCaller(world, secure=True).post(offer())
    assert (response.status, b"SOAP-ENV:Client" in body) == (500, True)
    assert [fault["left"] for fault in world.faults()] == [1, 1]


def test_the_network_fails_even_what_is_no_xml(world):
    world.add_fault("unavailable")
    assert ErcotCaller(world).post(b"not XML")[0].status == 503


def test_the_count_is_exact_under_concurrent_requests(world):
    world.add_fault("unavailable", skip=5, times=11)
    caller = ErcotCaller(world)
    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(lambda _: caller.post()[0].status, range(32)))
    assert (statuses.count(503), statuses.count(200), len(world.bids())) == (11, 21, 21)
