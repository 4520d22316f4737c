"""Attachments, as MIME parts and as DocAttach bodies, and the headers that go with them.

The packing, the hash and the headers are observed in public clients of CAISO's later services.
"""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from lxml import etree

from sandbox.caiso.gateway.calls import add
from sandbox.caiso.gateway.operations import ATTACHMENT_HEADER, DOC_ATTACHMENT
from sandbox.caiso.gateway.schemas import schema
from sandbox.findings import Finding
from sandbox.limits import BID_SET_BYTES
from sandbox.soap import xml
from sandbox.soap.multipart import Part
from sandbox.soap.packing import InflatesTooFarError, PackingError, unpack
from sandbox.soap.security.names import WSU
from sandbox.soap.xml import SOAP_ENV, Element, XmlError
from sandbox.world.gateway.inspection import AnyInspection

_HASH_NAMESPACE: Final = "http://www.caiso.com/mrtu/soa/schemas/2005/09/attachmenthash"
HASH_HEADER: Final = f"{{{_HASH_NAMESPACE}}}attachmentHash"
_HEADER_SCHEMAS: Final = {
    HASH_HEADER: "attachmentHash.xsd",
    ATTACHMENT_HEADER.tag: ATTACHMENT_HEADER.file,
}
# CAISO names no limit. This is the most XML that the server lets in at a time.
_INFLATED_BYTES: Final = BID_SET_BYTES
_PACKING_HINT: Final = "An attachment is the base64 of the gzip of UTF-8 XML."
_HASH_HINT: Final = "hashValue is the base64 of the SHA-1 of the attachment's base64 text, as sent."


def reply_headers(packed: str, *, sign_hash: bool) -> list[Element]:
    described = ATTACHMENT_HEADER.element()
    attachment = add(described, "Attachment")
    for name, text in (("id", "1"), ("compressFlag", "yes"), ("compressMethod", "gzip")):
        add(attachment, name, text)
    hashed = etree.Element(HASH_HEADER, nsmap={"hash": _HASH_NAMESPACE, "wsu": WSU})
    if sign_hash:
        hashed.set(f"{{{WSU}}}Id", "attachment-hash")
    add(hashed, "hashValue", _hash_of(packed.encode()))
    etree.cleanup_namespaces(hashed)
    return [described, hashed]


def check_attachments(inspection: AnyInspection, envelope: Element, parts: Sequence[Part]) -> None:
    """No retrieve reads an attachment, but one that comes must be sound, as for any service."""
    for tag, file in _HEADER_SCHEMAS.items():
        if (header := envelope.find(f"{{{SOAP_ENV}}}Header/{tag}")) is not None:
            for finding in schema(file).findings(header):
                inspection.fault(finding)
    texts = [part.content for part in parts]
    if (value := envelope.find(f"{{{SOAP_ENV}}}Body/{DOC_ATTACHMENT.tag}/*")) is not None:
        texts.append(xml.text_of(value).encode())
    _check_hash(inspection, envelope, texts)
    for number, text in enumerate(texts, 1):
        if problem := _unreadable(f"Attachment {number}", text):
            inspection.fault(problem)
            return
    if parts:
        message = "The request has an attachment, which no CMRI operation reads"
        inspection.warn(Finding("attachment.unused", message, "Send the envelope alone.", 1))


def _check_hash(inspection: AnyInspection, envelope: Element, texts: Sequence[bytes]) -> None:
    claims = envelope.findall(f"{{{SOAP_ENV}}}Header/{HASH_HEADER}/{{*}}hashValue")
    hashes = [_hash_of(text) for text in texts]
    for claim in claims:
        if (given := xml.text_of(claim).strip()) not in hashes:
            due = f"the attachment's hash is {hashes[0]}" if hashes else "there is no attachment"
            message = f"attachmentHash is {given[:100]!r}, but {due}"
            inspection.fault(
                Finding("attachment.hash", message, _HASH_HINT, xml.source_line(claim))
            )
            return
    if hashes and not claims:
        message = "The request has an attachment, but no attachmentHash header"
        inspection.fault(Finding("attachment.hash", message, _HASH_HINT, 1))


def _unreadable(name: str, text: bytes) -> Finding | None:
    try:
        xml.parse(unpack(text, _INFLATED_BYTES))
    except InflatesTooFarError as error:
        hint = "A retrieve needs no attachment."
        return Finding("attachment.size", f"{name} {error}", hint, 1, limit=str(_INFLATED_BYTES))
    except PackingError as error:
        return Finding("attachment.unreadable", f"{name} {error}", error.hint or _PACKING_HINT, 1)
    except XmlError as error:
        found = error.finding
        return replace(found, message=f"{name}, at its line {found.line}: {found.message}", line=1)
    return None


def _hash_of(text: bytes) -> str:
    return base64.b64encode(hashlib.sha1(text).digest()).decode()
