"""A report or a `StandardOutput`, in the form that each message style gives it."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Final, TypeAlias
from uuid import NAMESPACE_URL, uuid5

from lxml import etree

from sandbox.caiso.calendar import PACIFIC
from sandbox.caiso.gateway.attachments import reply_headers
from sandbox.caiso.gateway.calls import NoData, add
from sandbox.caiso.gateway.operations import DOC_ATTACHMENT, STANDARD_OUTPUT, Endpoint
from sandbox.soap import envelope, multipart
from sandbox.soap.envelope import DECLARATION, FaultCode
from sandbox.soap.multipart import Part
from sandbox.soap.packing import pack
from sandbox.soap.xml import Element, printable
from sandbox.world.gateway.exchanges import XML

Sign: TypeAlias = Callable[[bytes, Sequence[Element]], bytes]

HTML: Final = "text/html; charset=utf-8"
# The text is CAISO's. Clients tell this page from a reply by its not being XML, hence the <br>.
NO_ACCESS: Final = b"<html><body>You are not authorized to access this page.<br></body></html>"

_FRAMEWORK: Final = "Caiso-SOA-Framework"
_GATEWAY_CODE: Final = "SBX0004"


def standard_output(code: str, text: str, service: str, now: datetime, key: str) -> Element:
    """As in CAISO's saved replies for "no data". The same `key` gives the same ids."""
    log_id = str(uuid5(NAMESPACE_URL, key))
    time = now.astimezone(PACIFIC).isoformat(timespec="milliseconds")
    output = STANDARD_OUTPUT.element()
    log = _filled(output, "EventLog", id=log_id, creationTime=time, collectionQuantity="1")
    _filled(
        log,
        "Event",
        result=code,
        id="1",
        name=_FRAMEWORK,
        description=printable(text),
        creationTime=time,
        severity="INFO" if code == NoData.code else "ERROR",
        eventType="FMWK",
    )
    _filled(log, "Service", id=log_id, name=service, description=_FRAMEWORK, comments="None")
    return output


def fault(
    text: str, now: datetime, code: FaultCode = "Client", service: str = "", key: str = ""
) -> bytes:
    """For what the gateway refuses, before any service has seen the request."""
    output = standard_output(_GATEWAY_CODE, text, service or "CMRI", now, key or f"{now} {text}")
    return envelope.fault_document(code, text, output)


class Reply:
    """In two steps, between which spyne puts the Body's element in an envelope."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._packed = ""

    def body_of(self, document: Element) -> Element:
        endpoint = self._endpoint
        if endpoint.style == "inline":
            return document
        # A known client throws the first line away.
        self._packed = pack(DECLARATION + b"\n" + etree.tostring(document, encoding="utf-8"))
        if endpoint.style == "mime":
            tag = f"{{{endpoint.action}}}{endpoint.name}Response"
            return etree.Element(tag, nsmap={"op": endpoint.action})
        content = DOC_ATTACHMENT.element()
        add(content, "AttachmentValue", self._packed)
        return content

    def on_the_wire(self, bare: bytes, sign: Sign | None) -> tuple[bytes, str]:
        """The HTTP body and its Content-Type, from an envelope that has no header yet."""
        style, finish = self._endpoint.style, sign or envelope.with_headers
        if style == "inline":
            return finish(bare, ()), XML
        # A MIME part lies outside the Body, so only its hash can bring it under the signature.
        sign_hash = sign is not None and style == "mime"
        whole = finish(bare, reply_headers(self._packed, sign_hash=sign_hash))
        if style == "docattach":
            # CAISO's own client hands this to lxml as text, which refuses a declared encoding.
            return whole.removeprefix(DECLARATION), XML
        # The form of Content-ID by which WS-I's Attachments Profile ties a part to its WSDL name.
        part_id = f"{self._endpoint.operation.report}_attachment=1@iso-sandbox"
        attachment = Part(part_id, "application/octetstream", self._packed.encode())
        return multipart.join([Part("envelope@iso-sandbox", XML, whole), attachment])


def _filled(parent: Element, child: str, /, **fields: str) -> Element:
    element = add(parent, child)
    for name, text in fields.items():
        add(element, name, text)
    return element
