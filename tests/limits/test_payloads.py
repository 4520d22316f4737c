"""A BidSet inline, in Document and in Compressed; and replies that come compressed."""

import gzip
import zlib

import pytest

from sandbox.testing import bids
from tests.limits.samples import (
    BID_SET,
    MRID,
    OFFER,
    PACKINGS,
    errors_of,
    in_compressed,
    in_document,
    line_with,
    packed,
    spread,
    submission,
)
from tests.support.qse import DAY, Qse

GZIP = gzip.compress(BID_SET.encode(), mtime=0)
DECLARED = '<?xml version="1.0" encoding="utf-16"?>\n' + BID_SET
GOOD = {
    **{name: pack(BID_SET) for name, pack in PACKINGS.items()},
    "CDATA": f"<msg:Document>\n  <![CDATA[{BID_SET}]]>\n</msg:Document>",
    "declared": in_document("\n" + DECLARED),
    "marked": in_document("\ufeff" + DECLARED),
    "UTF-16": packed(gzip.compress(DECLARED.encode("utf-16"))),
    "format": in_compressed(BID_SET) + "<msg:format>XML</msg:format>",
}
BROKEN = {
    "not base64": "<msg:Compressed>née?</msg:Compressed>",
    "is empty": "<msg:Compressed></msg:Compressed>",
    "not gzip": packed(zlib.compress(BID_SET.encode())),
    "cut short": packed(GZIP[:-9]),
    "incorrect data check": packed(GZIP[:-8] + bytes(4) + GZIP[-4:]),
    "more than one": packed(GZIP + GZIP),
    "is gzip, not XML": packed(gzip.compress(GZIP)),
    "not valid utf-8": packed(gzip.compress(b"<a>\xe9</a>")),
    "In Compressed, at its line 3: Malformed": in_compressed("<a>\n<b>\n</a>"),
    "In Compressed, at its line 1: A DTD": in_compressed("<!DOCTYPE a>" + BID_SET),
    "In Document: Malformed": in_document(BID_SET[:-1]),
    "In Document: A DTD": in_document("<!DOCTYPE a>" + BID_SET),
    "document is empty": in_document(""),
    "depth limit": in_document("<a>" * 101 + "</a>" * 101),
    "must be BidSet": in_document("<Offer/>"),
    "not 2": BID_SET * 2,
    "not 0": "<msg:format>XML</msg:format>",
}


@pytest.mark.parametrize("form", GOOD)
def test_each_form_of_payload_gives_the_same_bid(qse, form):
    reply = qse.send("create", "BidSet", GOOD[form])
    assert [(bid.mrid, bid.status) for bid in reply.bids] == [(MRID, "SUBMITTED")]
    [stored] = qse.get(MRID).bids
    assert (stored.status, stored.element.findtext(".//{*}xvalue")) == ("ACCEPTED", "50")


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_payload_is_refused_with_its_cause(world, cause):
    reply = world.send(b"\n\n" + submission(BROKEN[cause]))
    assert (reply.code, reply.errors) == ("ERROR", ["ERROR: BAD PAYLOAD"])
    [finding] = errors_of(world, reply)
    assert cause in finding["message"]
    assert finding["line"] == 3
    assert world.bids() == []


@pytest.mark.parametrize("mistake", ["fifty", "-50", "5<0"])
def test_lines_in_a_document_are_those_of_the_request(world, mistake):
    document = "\n" + spread(DECLARED).replace(">50<", f">{mistake}<")
    text = spread(submission(in_document(document)).decode())
    lines = {finding["line"] for finding in errors_of(world, world.send(text.encode()))}
    assert lines == {line_with(text, f"&gt;{mistake[0]}{mistake[1:].replace('<', '&lt;')}")}


def test_lines_in_compressed_count_from_the_start_of_the_bid_set(world):
    document = spread(BID_SET).replace(">50<", ">fifty<")
    [finding] = errors_of(world, world.send(b"\n" * 9 + submission(in_compressed(document))))
    assert finding["line"] == line_with(document, "fifty")


def test_compress_always_packs_even_a_small_reply(make_world):
    qse = Qse(make_world(compress="always"))
    for reply in (qse.submit(OFFER), qse.get(MRID)):
        assert b"<ns0:Compressed>" in reply.envelope
        assert MRID.encode() not in reply.envelope
        assert [bid.mrid for bid in reply.bids] == [MRID]
    assert b"Payload" not in qse.send("get", "SystemStatus").envelope


def test_compress_auto_packs_only_a_reply_of_over_a_megabyte(qse):
    curve = [(10 * step, step) for step in range(1, 11)]
    names = [f"BID{number}" for number in range(1_100)]
    receipt = qse.submit(*(bids.energy_only_offer(DAY, curve, bid_id=name) for name in names))
    mrids = [bid.mrid for bid in receipt.bids]
    under, over = qse.get(*mrids[:600]), qse.get(*mrids)
    assert 600_000 < len(under.envelope) < 1_000_000
    assert (b"Compressed" in under.envelope, len(under.bids)) == (False, 600)
    assert (b"Compressed" in over.envelope, len(over.bids)) == (True, 1_100)
