"""Notifications that a listener must not believe, each made from a real one."""

import copy

from lxml import etree
from zeep.wsse.signature import BinarySignature

from tests.support.signing import NAMESPACES, WSU_ID


def changed(message, certs):
    assert b"QALPHA" in message
    return message.replace(b"QALPHA", b"QBRAVO")


def unsigned(message, certs):
    envelope = etree.fromstring(message)
    envelope.remove(envelope.find("soap:Header", NAMESPACES))
    return etree.tostring(envelope)


def signed_by_a_participant(message, certs):
    envelope = etree.fromstring(unsigned(message, certs))
    BinarySignature(certs / "QBRAVO.key", certs / "QBRAVO.pem").apply(envelope, {})
    return etree.tostring(envelope)


def body_moved_aside(message, certs):
    """The signed Body is intact in the header; the one in its place is not signed."""
    envelope = etree.fromstring(message)
    body = envelope.find("soap:Body", NAMESPACES)
    other = copy.deepcopy(body)
    other.set(WSU_ID, "another")
    etree.SubElement(envelope.find("soap:Header", NAMESPACES), "Aside").append(body)
    envelope.append(other)
    return etree.tostring(envelope)
