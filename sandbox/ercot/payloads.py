"""Takes the document out of a `Payload`: inline, in `Document`, or `Compressed`."""

import base64
import zlib
from typing import Final

from lxml import etree

from sandbox.ercot.messages import BAD_PAYLOAD, Refusal, Request
from sandbox.ercot.namespaces import IN_MESSAGE
from sandbox.findings import Finding
from sandbox.limits import BID_SET_BYTES
from sandbox.soap import xml
from sandbox.soap.xml import Element, XmlError

_DOCUMENT: Final = IN_MESSAGE + "Document"
_COMPRESSED: Final = IN_MESSAGE + "Compressed"
_FORMAT: Final = IN_MESSAGE + "format"
_GZIP: Final = 16 + zlib.MAX_WBITS
_PACKING_HINT: Final = "Compressed holds the base64 of the gzip of the XML; zip and zlib won't do."


def unpack(request: Request, request_bytes: int) -> Element:
    """Lines in a packed document count from its own start."""
    payload = request.payload
    parts = (
        [] if payload is None else [part for part in xml.children(payload) if part.tag != _FORMAT]
    )
    if len(parts) != 1:
        raise _bad(
            f"{request.verb} {request.noun} needs one document in Payload, not {len(parts)}",
            "Put one BidSet in Payload: inline, as text in Document, or in Compressed.",
            request.element if payload is None else payload,
        )
    [part] = parts
    try:
        if part.tag == _COMPRESSED:
            return xml.parse(_inflate(part))
        if part.tag == _DOCUMENT:
            text = xml.text_of(part).strip()
            check_size(len(text.encode()), part)
            return xml.parse_text(text)
    except XmlError as error:
        found = error.finding
        where = f"In {xml.local_name(part)}, at its line {found.line}: {found.message}"
        raise Refusal(
            BAD_PAYLOAD, Finding(found.rule, where, found.hint, part.sourceline)
        ) from None
    check_inline_size(part, request_bytes)
    return part


def size_at_most(request: Request, request_bytes: int) -> int:
    """How large the document may turn out to be, told without unpacking it."""
    packed = request.payload is not None and request.payload.find(_COMPRESSED) is not None
    return BID_SET_BYTES if packed else request_bytes


def check_inline_size(document: Element, within_bytes: int) -> None:
    """A document can be too large only if what holds it is."""
    if within_bytes >= BID_SET_BYTES:
        check_size(len(etree.tostring(document, encoding="utf-8", with_tail=False)), document)


def check_size(size: int, at: Element) -> None:
    if size >= BID_SET_BYTES:
        message = f"The BidSet passes the limit of 3 MB ({BID_SET_BYTES} bytes) before compression"
        hint = "Split it by resources or by hours into several BidSets."
        finding = Finding("payload.size", message, hint, at.sourceline, limit=str(BID_SET_BYTES))
        raise Refusal(f"{BAD_PAYLOAD}: {message}", finding)


def _inflate(part: Element) -> bytes:
    try:
        packed = base64.b64decode("".join(xml.text_of(part).split()), validate=True)
    except ValueError:
        raise _bad("Compressed is not base64", _PACKING_HINT, part) from None
    inflater = zlib.decompressobj(_GZIP)
    try:
        document = inflater.decompress(packed, BID_SET_BYTES)
    except zlib.error as error:
        raise _bad(f"Compressed is not gzip: {error}", _PACKING_HINT, part) from None
    check_size(len(document), part)
    if not inflater.eof:
        raise _bad("The gzip in Compressed is cut short", "Close the stream before encoding.", part)
    if inflater.unused_data.strip(b"\0"):
        raise _bad("Compressed holds more than one gzip stream", _PACKING_HINT, part)
    return document


def _bad(message: str, hint: str, at: Element) -> Refusal:
    return Refusal(BAD_PAYLOAD, Finding("payload.unreadable", message, hint, at.sourceline))
