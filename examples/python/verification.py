"""Checks the signature on a reply or a notification."""

from pathlib import Path

import xmlsec
from lxml import etree

NAMESPACES = {
    "soap": "http://schemas.xmlsoap.org/soap/envelope/",
    "wsse": "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd",
    "wsu": "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd",
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "msg": "http://www.ercot.com/schema/2007-06/nodal/ews/message",
    "ews": "http://www.ercot.com/schema/2007-06/nodal/ews",
}


class SignatureError(Exception):
    """The message may not be the operator's."""


def verified_body(envelope: etree._Element, signer: Path) -> etree._Element:
    """The SOAP Body, if the holder of the certificate `signer` signed it. Read nothing else."""
    body = envelope.find("soap:Body", NAMESPACES)
    signature = envelope.find("soap:Header/wsse:Security/ds:Signature", NAMESPACES)
    if body is None or signature is None:
        raise SignatureError("the message is not signed")
    # A good signature over some other element proves nothing about the Body.
    body_id = body.get(etree.QName(NAMESPACES["wsu"], "Id"))
    references = signature.findall(".//ds:Reference", NAMESPACES)
    if body_id is None or [each.get("URI") for each in references] != [f"#{body_id}"]:
        raise SignatureError("the signature is not over the Body")

    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_file(str(signer), xmlsec.constants.KeyDataFormatCertPem)
    context.enable_reference_transform(xmlsec.constants.TransformExclC14N)
    context.enable_reference_transform(xmlsec.constants.TransformSha1)
    try:
        context.register_id(body, "Id", NAMESPACES["wsu"])
        context.verify(signature)
    except xmlsec.Error:
        raise SignatureError(f"the signature does not verify with {signer}") from None
    return body
