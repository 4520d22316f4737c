"""Takes the document out of a `Payload`: inline, in `Document`, or `Compressed`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from lxml import etree

from sandbox.ercot.messages import BAD_PAYLOAD, Refusal, Request
from sandbox.ercot.namespaces import IN_MESSAGE
from sandbox.findings import Finding
from sandbox.limits import (
    BID_SET_BYTES,
    BIDS_IN_A_SET,
    NAMESPACE_BYTES_FOR_ALL_BIDS,
    NAMESPACES_AROUND_BIDS,
)
from sandbox.soap import packing, xml
from sandbox.soap.xml import Element, XmlError

_DOCUMENT: Final = IN_MESSAGE + "Document"
_COMPRESSED: Final = IN_MESSAGE + "Compressed"
_FORMAT: Final = IN_MESSAGE + "format"
_BLANK: Final = " \t\r\n"
_DECLARATION: Final = re.compile(r"\ufeff?(?:<\?xml\s[^>]*>)?")
_SPLIT_HINT: Final = "Send less at once; a BidSet can be split by resources or by hours."
_PACKING_HINT: Final = "Compressed holds the base64 of the gzip of the XML; zip and zlib won't do."


def unpack(request: Request, request_bytes: int) -> Element:
    """Its lines are the request's, except in Compressed, where they count from its own start."""
    payload = request.payload
    parts = (
        [] if payload is None else [part for part in xml.children(payload) if part.tag != _FORMAT]
    )
    if len(parts) != 1:
        raise _bad(
            f"{request.verb} {request.noun} needs one document in Payload, not {len(parts)}",
            "Put it in Payload: inline, as text in Document, or in Compressed.",
            request.element if payload is None else payload,
        )
    [part] = parts
    if part.tag not in (_COMPRESSED, _DOCUMENT):
        check_inline(part, request_bytes)
        return part
    document = _from_compressed(part) if part.tag == _COMPRESSED else _from_document(part)
    _check_bulk(document)
    return document


def is_compressed(request: Request) -> bool:
    return request.payload is not None and request.payload.find(_COMPRESSED) is not None


def size_at_most(request: Request, request_bytes: int) -> int:
    """How large the document may turn out to be, told without unpacking it."""
    return BID_SET_BYTES if is_compressed(request) else request_bytes


def check_inline(document: Element, within_bytes: int) -> None:
    """A document can be too large only if what holds it, of `within_bytes`, is."""
    _check_bulk(document)
    if within_bytes >= BID_SET_BYTES:
        written = len(etree.tostring(document, encoding="utf-8", with_tail=False))
        parent, in_scope = document.getparent(), document.nsmap.items()
        inherited = {} if parent is None else dict(parent.nsmap.items() & in_scope)
        _check_size(written - _declared_bytes(inherited), document)


def _check_size(size: int, at: Element) -> None:
    if size >= BID_SET_BYTES:
        raise _oversize(at)


def _oversize(at: Element) -> Refusal:
    message = (
        f"The {_called(at)} passes the limit of 3 MB ({BID_SET_BYTES} bytes) before compression"
    )
    return _too_large(message, _SPLIT_HINT, BID_SET_BYTES, at)


def _check_bulk(document: Element) -> None:
    """Refuses what is small on the wire, but would be huge once taken apart into bids."""
    bids, namespaces = len(document) - 1, document.nsmap  # One child is the trading date.
    name = _called(document)
    if bids > BIDS_IN_A_SET:
        entries = "bids" if name == "BidSet" else "entries"
        message = f"The {name} passes the limit of {BIDS_IN_A_SET} {entries}"
        raise _too_large(message, _SPLIT_HINT, BIDS_IN_A_SET, document)
    hint = "Declare only the namespaces that the message uses."
    if len(namespaces) > NAMESPACES_AROUND_BIDS:
        message = f"The {name} passes the limit of {NAMESPACES_AROUND_BIDS} namespaces in scope"
        raise _too_large(message, hint, NAMESPACES_AROUND_BIDS, document)
    if _declared_bytes(namespaces) * bids > (most := NAMESPACE_BYTES_FOR_ALL_BIDS):
        message = f"The namespaces in scope, once for each bid, pass the limit of {most} bytes"
        raise _too_large(message, hint, most, document)


def _called(part: Element) -> str:
    """Of a document that is still packed, only the request's noun tells what it is."""
    name: str | None = xml.local_name(part)
    if part.tag in (_COMPRESSED, _DOCUMENT):
        name = part.getroottree().findtext(f".//{IN_MESSAGE}Header/{IN_MESSAGE}Noun")
    return "BidSet" if name == "BidSet" else "payload"


def _declared_bytes(namespaces: Mapping[str | None, str]) -> int:
    return sum(
        len(f' xmlns:{prefix}="{uri}"' if prefix else f' xmlns="{uri}"')
        for prefix, uri in namespaces.items()
    )


def _too_large(message: str, hint: str, limit: int, at: Element) -> Refusal:
    finding = Finding("payload.size", message, hint, xml.source_line(at), limit=str(limit))
    return Refusal(f"{BAD_PAYLOAD}: {message}", finding)


def _from_document(part: Element) -> Element:
    whole = xml.text_of(part)
    text = whole.strip(_BLANK)
    _check_size(len(text.encode()), part)
    lines_above = (xml.source_line(part) or 1) - 1 + whole.count("\n", 0, whole.find(text[:1]))
    declaration = _DECLARATION.match(text)
    start = declaration.end() if declaration else 0
    try:
        return xml.parse_text(text[:start] + "\n" * lines_above + text[start:])
    except XmlError as error:
        found = error.finding
        line = max(found.line or 1, lines_above + 1)
        moved = replace(found, message=f"In Document: {found.message}", line=line)
        raise Refusal(BAD_PAYLOAD, moved) from None


def _from_compressed(part: Element) -> Element:
    try:
        return xml.parse(_inflate(part))
    except XmlError as error:
        found = error.finding
        where = f"In Compressed, at its line {found.line}: {found.message}"
        moved = replace(found, message=where, line=xml.source_line(part))
        raise Refusal(BAD_PAYLOAD, moved) from None


def _inflate(part: Element) -> bytes:
    try:
        return packing.unpack(xml.text_of(part).encode(), BID_SET_BYTES)
    except packing.InflatesTooFarError:
        raise _oversize(part) from None
    except packing.PackingError as error:
        raise _bad(f"Compressed {error}", error.hint or _PACKING_HINT, part) from None


def _bad(message: str, hint: str, at: Element) -> Refusal:
    return Refusal(BAD_PAYLOAD, Finding("payload.unreadable", message, hint, xml.source_line(at)))
