"""CAISO's recovered schemas as the judge of what the sandbox sends; without them, our own."""

import base64
import email
import gzip
import hashlib
import re
import threading
from functools import cache

from lxml import etree

from sandbox.assets import asset_folder

SOA = "http://www.caiso.com/soa/"
HASH = "http://www.caiso.com/mrtu/soa/schemas/2005/09/attachmenthash"
OUTPUT = f"{SOA}2006-06-13/StandardOutput.xsd"
OWN = asset_folder("wsdl") / "caiso"
NO_ACCESS = b"You are not authorized to access this page."

# Section 12 prints two dates for one schema, and a reply is in the one that was asked.
_TWICE_DATED = re.compile(rb"2007-01-19(?=/FinallyQualifiedLoadFollowingCapacity\.xsd)")
_lock = threading.Lock()


def is_caiso(reply):
    """A MIME reply, the page that denies access, or an envelope with CAISO's namespaces."""
    if reply.startswith(b"--") or (reply.startswith(b"<html>") and NO_ACCESS in reply):
        return True
    return b"www.ercot.com" not in reply and re.search(rb'<[^<>]+="' + SOA.encode(), reply)


def split(reply):
    """The envelope, and the text of its attachment in either style, or None."""
    if not reply.startswith(b"--"):
        envelope = _parse(reply)
        return envelope, envelope.findtext("{*}Body/{*}ISOAttachment/{*}AttachmentValue")
    boundary = reply[2 : reply.index(b"\r\n")]
    head = b'Content-Type: multipart/related; boundary="%s"\r\n\r\n' % boundary
    message = email.message_from_bytes(head + reply)
    assert not message.defects, message.defects
    envelope, attachment = (part.get_payload(decode=True) for part in message.get_payload())
    return _parse(envelope), attachment.decode("ascii")


def unpack(text):
    return gzip.decompress(base64.b64decode(text, validate=True))


def hash_of(text):
    return base64.b64encode(hashlib.sha1(text.encode()).digest()).decode()


def assert_valid_reply(envelope, content, attachment, folder):
    """`content` is the elements that the Body carries: its child, or a fault's details."""
    parts = [*content, *(e for e in envelope.iterfind("{*}Header/*") if "caiso.com" in e.tag)]
    if attachment is not None:
        claimed = envelope.findtext(f"{{*}}Header/{{{HASH}}}attachmentHash/{{{HASH}}}hashValue")
        assert claimed == hash_of(attachment), "attachmentHash is not that of the attachment"
        assert envelope.find("{*}Header/{*}standardAttachmentInfor") is not None
        parts.append(_parse(unpack(attachment)))
    for part in parts:
        name = etree.QName(part)
        if name.localname == name.namespace.rpartition("/")[2] + "Response":
            assert attachment is not None, "an RPC reply has no attachment"
            assert len(part) == 0, "an RPC reply's Body is not empty"
        else:
            assert_valid(part, folder)


def assert_valid(element, folder):
    text = _TWICE_DATED.sub(b"2007-05-15", etree.tostring(element))
    namespace = etree.QName(element).namespace
    file = "attachmentHash.xsd" if namespace == HASH else namespace.rpartition("/")[2]
    assert (folder / file).is_file(), f"{element.tag} is in none of CAISO's namespaces"
    with _lock:
        schema = compiled(folder / file)
        errors = [] if schema.validate(_parse(text)) else [e.message for e in schema.error_log]
    assert not errors, "\n".join([f"Not valid by {file}:", *errors[:5], text[:2000].decode()])


@cache
def compiled(path):
    return etree.XMLSchema(file=str(path))


def _parse(data):
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True))
