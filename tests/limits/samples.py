"""Requests, good and bad, and what the journal makes of them."""

import base64
import gzip
import struct
import zlib
from xml.sax.saxutils import escape

from sandbox.testing import bids, messages
from tests.support.qse import DAY

MB = 1024 * 1024
OFFER = bids.energy_only_offer(DAY, [(50, 1)])
MRID = "QALPHA.20260303.EOO.HB_NORTH.OFFER1"
BID_SET = bids.bid_set(DAY, OFFER)


def status():
    return messages.request("get", "SystemStatus")


def submission(payload=BID_SET):
    return messages.request("create", "BidSet", payload)


def in_document(text):
    return f"<msg:Document>{escape(text)}</msg:Document>"


def in_compressed(text):
    return packed(gzip.compress(text.encode(), 1))


def packed(data):
    return f"<msg:Compressed>{base64.encodebytes(data).decode()}</msg:Compressed>"


PACKINGS = {"inline": str, "Document": in_document, "Compressed": in_compressed}


def spread(text):
    """Puts each element on a line of its own."""
    return text.replace("><", ">\n<")


def line_with(text, mark):
    return text[: text.index(mark)].count("\n") + 1


def errors_of(world, reply):
    return [each for each in world.findings(reply) if each["severity"] == "error"]


def nested(depth):
    """A status request whose deepest element, inside a header, lies at this depth."""
    inner = '<a xmlns="urn:a">' + "<a>" * (depth - 3) + "</a>" * (depth - 2)
    header = f"<soap:Header>{inner}</soap:Header>"
    return status().replace(b"<soap:Body>", header.encode() + b"<soap:Body>")


def entity_expansion():
    """Ten to the power of ten letters."""
    levels = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 11))
    return with_dtd(f'[<!ENTITY e0 "a">{levels}]', "&e10;")


def with_dtd(definition, text=""):
    request = messages.request("get", "SystemStatus", message_id="HERE")
    return f"<!DOCTYPE Envelope {definition}>".encode() + request.replace(b"HERE", text.encode())


def gzip_of_spaces(megabytes):
    """A true gzip, made quickly: after a full flush each megabyte deflates to the same bytes."""
    block, deflater = b" " * MB, zlib.compressobj(9, wbits=-zlib.MAX_WBITS)
    deflated = deflater.compress(block) + deflater.flush(zlib.Z_FULL_FLUSH)
    checksum = 0
    for _ in range(megabytes):
        checksum = zlib.crc32(block, checksum)
    trailer = struct.pack("<II", checksum, megabytes * MB % 2**32)
    return gzip.compress(b"")[:10] + deflated * megabytes + deflater.flush() + trailer
