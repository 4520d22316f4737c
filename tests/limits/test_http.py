"""HTTP as real stacks speak it."""

import gzip
import socket
import ssl

import pytest

from sandbox.testing import bids, messages
from tests.limits.samples import MB, MRID, errors_of, status, submission
from tests.limits.wire import Connection, post, post_chunked
from tests.support.qse import DAY

ACTION = "/BusinessService/NodalService.serviceagent/HttpEndPoint/MarketTransactions"
NAME = "Año-é"
NAMED = submission(bids.bid_set(DAY, bids.energy_only_offer(DAY, [(50, 1)], external_id=NAME)))
H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAA"}


def taken(answer):
    return answer.status == 200 and [bid.mrid for bid in answer.message.bids] == [MRID]


@pytest.fixture
def connection(world):
    with Connection(world.ercot_url) as opened:
        yield opened


@pytest.mark.parametrize("chunk_bytes", [1, 700])
def test_a_chunk_may_end_anywhere(world, chunk_bytes):
    [receipt] = post_chunked(world.ercot_url, NAMED, chunk_bytes).message.bids
    assert (receipt.status, receipt.external_id) == ("SUBMITTED", NAME)


def test_chunk_extensions_and_trailers_are_passed_over(connection):
    body = submission()
    connection.send(connection.head({"Transfer-Encoding": "chunked"}))
    connection.send(b"%X;note=1\r\n%s\r\n0\r\nChecksum: 1\r\n\r\n" % (len(body), body))
    assert taken(connection.answer())


def test_a_client_that_expects_100_continue_gets_it_before_it_sends(connection):
    for body in (submission(), submission()):
        connection.send(connection.head({"Content-Length": len(body), "Expect": "100-Continue"}))
        assert connection.socket.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.send(body)
        assert taken(connection.answer())


def test_a_client_that_expects_100_continue_is_spared_an_oversize_body(connection):
    connection.send(connection.head({"Content-Length": 100 * MB, "Expect": "100-continue"}))
    assert connection.socket.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 413"
    assert connection.answer().headers["Connection"] == "close"


def test_one_connection_carries_replies_and_faults_in_turn(connection):
    assert taken(connection.post(submission()))
    assert connection.post(b"<oops").status == 500
    assert taken(connection.post_chunked(submission()))
    assert connection.post(status(), {"Connection": "close"}).message.code == "OK"
    assert connection.is_closed()


def test_pipelined_requests_are_answered_in_order(connection):
    for name, wish in (("first", "keep-alive"), ("second", "close")):
        body = messages.request("get", "SystemStatus", message_id=name)
        connection.send(connection.head({"Content-Length": len(body), "Connection": wish}) + body)
    with connection.socket.makefile("rb") as stream:
        answers = stream.read()
    assert answers.index(b">first<") < answers.index(b">second<")


def test_http_1_0_needs_no_host_and_gets_no_chunks(connection):
    answer = connection.post(submission(), {"Host": None}, "1.0")
    assert taken(answer)
    assert int(answer.headers["Content-Length"]) == len(answer.body)
    assert connection.is_closed()


def test_an_offer_of_http_2_is_declined_and_the_body_still_read(connection):
    body = submission()
    connection.send(connection.head({"Content-Length": len(body), **H2C}) + body)
    assert taken(connection.answer())
    assert taken(connection.post_chunked(submission(), headers=H2C))


@pytest.mark.parametrize(
    "headers",
    [
        {"SOAPAction": ACTION},
        {"SOAPAction": f'"{ACTION}"'},
        {"SOAPAction": None, "soapaction": f" {ACTION} "},
        {"Content-Type": 'Text/XML;charset="UTF-8"'},
        {"Content-Type": "text/xml"},
    ],
)
def test_headers_may_be_spelt_as_each_stack_does(world, headers):
    answer = post(world.ercot_url, submission(), headers)
    assert taken(answer)
    assert world.findings(answer.message) == []


@pytest.mark.parametrize(
    ("codec", "declared", "charset"),
    [
        ("utf-8-sig", None, "utf-8"),
        ("utf-8-sig", "UTF-8", None),
        ("utf-16", None, "utf-16"),
        ("utf-16", "UTF-16", None),
        ("utf-16-be", "UTF-16BE", "UTF-16BE"),
        ("utf-16-le", "UTF-16LE", None),
        ("latin-1", "ISO-8859-1", None),
        ("latin-1", None, "iso-8859-1"),
        ("utf-8", "utf-16", "utf-8"),  # .NET declares UTF-16 in a string, and sends it as UTF-8.
    ],
)
def test_a_body_is_read_in_its_own_encoding(world, codec, declared, charset):
    text = (f'<?xml version="1.0" encoding="{declared}"?>' if declared else "") + NAMED.decode()
    headers = {"Content-Type": f"text/xml; charset={charset}" if charset else "text/xml"}
    answer = post(world.ercot_url, text.encode(codec), headers)
    assert answer.headers["Content-Type"] == "text/xml; charset=utf-8"
    assert [bid.external_id for bid in answer.message.bids] == [NAME]
    assert world.exchanges()[0]["request"] == text


@pytest.mark.parametrize(
    ("body", "charset", "cause"),
    [
        (b"\n" + NAMED.decode().encode("latin-1"), "utf-8", "line 2 are not valid utf-8"),
        (NAMED, "utf-16", "its bytes are not utf-16"),
        (NAMED, "klingon", "Unknown encoding klingon"),
        (NAMED, "punycode", "Unknown encoding punycode"),
        (NAMED, "zlib", "Unknown encoding zlib"),
        (gzip.compress(NAMED), "utf-8", "is gzip, not XML"),
    ],
    ids=["latin-1", "utf-16", "unknown", "punycode", "zlib", "gzip"],
)
def test_a_body_that_is_not_in_its_encoding_gets_a_fault(world, body, charset, cause):
    reply = post(world.ercot_url, body, {"Content-Type": f"text/xml; charset={charset}"}).message
    assert reply.code == "FAULT"
    assert cause in reply.errors[0]
    assert [finding["rule"] for finding in errors_of(world, reply)] == ["xml.encoding"]


def test_a_body_that_is_cut_short_stores_nothing(world, connection):
    body = submission()
    connection.send(connection.head({"Content-Length": len(body) + 1}) + body)
    connection.socket.shutdown(socket.SHUT_WR)
    assert connection.is_closed()
    assert world.bids() == world.exchanges() == []


@pytest.mark.parametrize(
    "headers",
    [
        {"Transfer-Encoding": "chunked"},
        {"Transfer-Encoding": "chunked", "Expect": "100-continue"},
        {"Content-Length": len(NAMED.decode())},
    ],
    ids=["no chunk size", "no waiting", "length in characters"],
)
def test_a_wrongly_framed_body_is_a_bad_request(world, connection, headers):
    connection.send(connection.head(headers) + NAMED)
    answer = connection.answer()
    assert (answer.status, b"not valid HTTP" in answer.body) == (400, True)
    assert world.bids() == []


def test_the_secure_port_refuses_an_oversize_body_readably_too(world):
    tls = ssl.create_default_context(cadata=world.credentials("QALPHA")["ca"])
    with Connection(world.secure_ercot_url, tls) as connection:
        assert connection.post(bytes(20 * MB), {"Connection": "close"}).status == 413
    with Connection(world.secure_ercot_url, tls) as connection:
        assert connection.post(status(), {"Cookie": "a" * MB}).status == 431
