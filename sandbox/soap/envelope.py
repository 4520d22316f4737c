"""SOAP 1.1 envelopes and faults."""

from collections.abc import Collection, Sequence
from typing import Final, Literal

from lxml import etree

from sandbox.findings import Finding
from sandbox.soap.xml import (
    SOAP_ENV,
    Element,
    children,
    local_name,
    namespace_of,
    printable,
    source_line,
)

FaultCode = Literal["Client", "Server", "VersionMismatch", "MustUnderstand"]

DECLARATION: Final = b'<?xml version="1.0" encoding="UTF-8"?>'
ENVELOPE: Final = f"{{{SOAP_ENV}}}Envelope"
_HEADER: Final = f"{{{SOAP_ENV}}}Header"
_BODY: Final = f"{{{SOAP_ENV}}}Body"
_MUST_UNDERSTAND: Final = f"{{{SOAP_ENV}}}mustUnderstand"
_ACTOR: Final = f"{{{SOAP_ENV}}}actor"
_ADDRESSING: Final = ("http://www.w3.org/2005/08/addressing", "http://schemas.xmlsoap.org/ws/")


class SoapFault(Exception):
    """`text` goes on the wire, where it differs from what the finding says."""

    def __init__(self, finding: Finding, text: str = "", code: FaultCode = "Client") -> None:
        super().__init__(text or finding.message)
        self.finding = finding
        self.code = code


def body_content(envelope: Element) -> Element:
    """The one element in the one Body. Raises `SoapFault` for any other shape."""
    if envelope.tag != ENVELOPE:
        name, namespace = local_name(envelope), namespace_of(envelope) or "no namespace"
        raise _malformed(
            f"The root element is {name} in {namespace}; it must be a SOAP 1.1 Envelope",
            f"Wrap the message in an Envelope and a Body of the namespace {SOAP_ENV}.",
            envelope,
            "VersionMismatch" if name == "Envelope" else "Client",
        )
    parts = children(envelope)
    if [part.tag for part in parts] not in ([_BODY], [_HEADER, _BODY]):
        raise _malformed(
            "The Envelope must hold an optional Header and then exactly one Body",
            "Both are in the Envelope's own namespace, and nothing may follow the Body.",
            envelope,
        )
    content = children(parts[-1])
    if len(content) != 1:
        raise _malformed(
            f"The Body holds {len(content)} elements; it must hold exactly one",
            "Send one message in each request.",
            parts[-1],
        )
    return content[0]


def check_understood(envelope: Element, understood: Collection[str] = ()) -> None:
    """`understood` holds the tags of the operator's own headers."""
    for header in envelope.iterfind(f"{_HEADER}/*"):
        known = local_name(header) == "Security" or namespace_of(header).startswith(_ADDRESSING)
        if known or header.tag in understood:
            continue
        if header.get(_MUST_UNDERSTAND) in ("1", "true") and not header.get(_ACTOR):
            raise _malformed(
                f"The header {local_name(header)} is marked mustUnderstand, and is not understood",
                "Leave the header out, or its mustUnderstand attribute.",
                header,
                "MustUnderstand",
            )


def wrap(content: Element) -> Element:
    """With the prefix that ERCOT uses, because real clients look for it."""
    envelope = etree.Element(ENVELOPE, nsmap={"SOAP-ENV": SOAP_ENV})
    etree.SubElement(envelope, _BODY).append(content)
    return envelope


def serialise(envelope: Element) -> bytes:
    return DECLARATION + etree.tostring(envelope, encoding="utf-8")


def with_headers(envelope: bytes, headers: Sequence[Element]) -> bytes:
    """For an envelope that `wrap` has made, and that is not to be signed."""
    if not headers:
        return envelope
    body, inside = b"<SOAP-ENV:Body", b"".join(etree.tostring(each) for each in headers)
    return envelope.replace(body, b"<SOAP-ENV:Header>%s</SOAP-ENV:Header>%s" % (inside, body), 1)


def fault_document(code: FaultCode, text: str, detail: Element | None = None) -> bytes:
    fault = etree.Element(f"{{{SOAP_ENV}}}Fault")
    etree.SubElement(fault, "faultcode").text = f"SOAP-ENV:{code}"
    etree.SubElement(fault, "faultstring").text = printable(text)
    if detail is not None:
        etree.SubElement(fault, "detail").append(detail)
    return serialise(wrap(fault))


def _malformed(message: str, hint: str, at: Element, code: FaultCode = "Client") -> SoapFault:
    return SoapFault(Finding("soap.envelope", message, hint, source_line(at)), code=code)
