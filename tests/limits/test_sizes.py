"""Each size limit, just inside and just past it."""

import pytest

from sandbox.testing import bids
from tests.limits.samples import (
    BID_SET,
    MB,
    MRID,
    OFFER,
    PACKINGS,
    errors_of,
    nested,
    status,
    submission,
)
from tests.limits.wire import Connection, post, post_chunked
from tests.support.qse import DAY


def assert_refused(world, reply, rule, words):
    assert words in reply.errors[0]
    assert [finding["rule"] for finding in errors_of(world, reply)] == [rule]
    assert world.bids() == []


@pytest.mark.parametrize("send", [post, post_chunked])
def test_a_body_may_have_16_mb(world, send):
    answer = send(world.ercot_url, submission().ljust(16 * MB + 1))
    assert answer.status == 413
    assert_refused(world, answer.message, "http.size", "limit of 16 MB")
    [receipt] = send(world.ercot_url, submission().ljust(16 * MB)).message.bids
    assert receipt.status == "SUBMITTED"


def test_a_mistake_in_a_large_body_keeps_its_line(world):
    reply = world.send(b"<a>" + "é\n".encode() * 3 * MB + b"</b>")
    assert_refused(world, reply, "xml.malformed", f"line {3 * MB + 1},")


def test_a_flag_moves_the_body_limit(start_server):
    url = start_server("--max-body-mb", 17).client.world().ercot_url
    assert post(url, status().ljust(17 * MB)).message.code == "OK"
    assert "limit of 17 MB" in post(url, status().ljust(17 * MB + 1)).message.errors[0]


@pytest.mark.parametrize(("headers", "version"), [({"Connection": "close"}, "1.1"), ({}, "1.0")])
def test_a_client_that_keeps_no_connection_can_read_the_refusal(world, headers, version):
    assert post(world.ercot_url, bytes(40 * MB), headers, version).status == 413


@pytest.mark.parametrize(("path", "code"), [("/control/worlds", 413), ("/nothing", 404)])
def test_other_paths_refuse_a_large_body_readably(server, path, code):
    answer = post(server.url + path, bytes(40 * MB), {"Connection": "close"})
    assert (answer.status, answer.body[:9]) == (code, b'{"error":')


def test_a_length_may_have_leading_zeros(world):
    body = status()
    assert post(world.ercot_url, body, {"Content-Length": f"{len(body):05000}"}).status == 200


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_bid_set_must_be_under_3_mb_however_it_travels(world, packing):
    def of_size(size):
        return submission(PACKINGS[packing](bids.bid_set(DAY, OFFER, " " * (size - len(BID_SET)))))

    reply = world.send(of_size(3_000_000))
    assert reply.errors[0].startswith("ERROR: BAD PAYLOAD")
    assert_refused(world, reply, "payload.size", "3 MB")
    assert [bid.mrid for bid in world.send(of_size(2_999_999)).bids] == [MRID]


def test_elements_may_nest_100_deep(world):
    assert world.send(nested(100)).code == "OK"
    assert_refused(world, world.send(nested(101)), "xml.depth", "depth limit of 100")


def test_a_body_may_hold_400_000_elements_and_attributes(world):
    def holding(count):
        # The rest of the request has 17 of them.
        crowd = b"<soap:Header><a>" + b"<a/>" * (count - 17) + b"</a></soap:Header><soap:Body>"
        return status().replace(b"<soap:Body>", crowd.replace(b"<a>", b"<a xmlns='urn:a'>"))

    assert world.send(holding(400_000)).code == "OK"
    assert_refused(world, world.send(holding(400_001)), "xml.size", "limit of 400000")


def test_a_bid_set_may_hold_30_000_bids(world, qse):
    assert_refused(world, qse.submit("<Gift/>" * 30_001), "payload.size", "limit of 30000 bids")
    assert_refused(world, qse.submit("<Gift/>" * 30_000), "bidset.product", "Bid syntax errors")


def test_the_namespaces_that_each_bid_would_copy_are_bounded(world):
    def declaring(count, length, offers=1):
        names = "".join(f' xmlns:n{n}="urn:{"x" * length}"' for n in range(count))
        return submission(bids.bid_set(DAY, OFFER * offers).replace("<BidSet", f"<BidSet{names}"))

    # The envelope, the message and the BidSet have one each.
    assert_refused(world, world.send(declaring(98, 1)), "payload.size", "100 namespaces")
    assert_refused(
        world, world.send(declaring(90, 250, 1_000)), "payload.size", "once for each bid"
    )
    assert world.send(declaring(97, 1)).code == "OK"


def test_a_namespace_may_have_255_characters(world):
    def declaring(length):
        return status().replace(b"<soap:Body", b"<soap:Body xmlns:a='%s'" % (b"u" * length))

    assert world.send(declaring(255)).code == "OK"
    assert_refused(world, world.send(declaring(256)), "xml.size", "255 characters")


def test_an_element_may_have_100_attributes(world):
    def having(count):
        attributes = b"".join(b" a%d=''" % number for number in range(count))
        return status().replace(b"<soap:Body", b"<soap:Body" + attributes)

    assert world.send(having(100)).code == "OK"
    assert_refused(world, world.send(having(101)), "xml.size", "100 attributes")


def test_a_request_may_name_30_000_ids(world, qse):
    assert_refused(world, qse.get(*["x"] * 30_001), "request.size", "limit of 30000 ID")
    assert len(qse.get(*["x"] * 30_000).errors) == 30_000


@pytest.mark.parametrize(("size", "code"), [(65_536, 200), (65_537, 431)])
def test_the_headers_may_have_64_kb(world, size, code):
    with Connection(world.ercot_url) as connection:
        for _ in range(2 if code == 200 else 1):
            body = status()
            bare = connection.head({"Content-Length": len(body), "Cookie": ""})
            assert connection.post(body, {"Cookie": "a" * (size - len(bare))}).status == code


@pytest.mark.parametrize(
    ("opening", "repeated"),
    [
        (b"POST /", b"a"),
        (b"POST / HTTP/1.1\r\nCookie: ", b"a"),
        (b"POST / HTTP/1.1\r\n", b"A: b\r\n"),
        (b"POST /NodalAPI/EWS/ HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n", b"A: b\r\n"),
    ],
    ids=["path", "value", "headers", "trailers"],
)
def test_endless_headers_are_refused_readably(world, opening, repeated):
    with Connection(world.ercot_url) as connection:
        connection.send(opening + repeated * (8 * MB // len(repeated)))
        answer = connection.answer()
        assert (answer.status, b"65536 bytes" in answer.body) == (431, True)
        assert connection.is_closed()
    assert world.send(status()).code == "OK"
