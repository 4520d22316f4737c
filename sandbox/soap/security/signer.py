"""Signing the sandbox's own messages, in the form that ERCOT's replies have."""

import base64
import hashlib
import re
import threading
import zlib
from collections.abc import Sequence
from typing import Final

import xmlsec
from lxml import etree

from sandbox.soap.security.algorithms import RSA_SHA1, SHA1
from sandbox.soap.security.names import BASE64_BINARY, DS, EXCLUSIVE_C14N, WSSE, WSU, X509_TOKEN
from sandbox.soap.xml import Element

_WSU_ID: Final = f"{{{WSU}}}Id"
_OPENING: Final = re.compile(
    rb"(?P<envelope>(?:<\?xml[^>]*>)?\s*<(?P<prefix>[\w.-]+):Envelope\s[^>]*)>"
    rb"\s*(?P<body><(?P=prefix):Body)(?=[\s/>])"
)
_CERTIFICATE: Final = re.compile(rb"-----BEGIN CERTIFICATE-----([^-]+)-----END")
_DS_DECLARATION: Final = f' xmlns:ds="{DS}"'

# Written in canonical form, so that it can be signed as it stands.
_SIGNED_INFO: Final = (
    "<ds:SignedInfo{declaration}>"
    f'<ds:CanonicalizationMethod Algorithm="{EXCLUSIVE_C14N}"></ds:CanonicalizationMethod>'
    f'<ds:SignatureMethod Algorithm="{RSA_SHA1}"></ds:SignatureMethod>'
    "{references}</ds:SignedInfo>"
)
_REFERENCE: Final = (
    '<ds:Reference URI="#{id}">'
    f'<ds:Transforms><ds:Transform Algorithm="{EXCLUSIVE_C14N}"></ds:Transform></ds:Transforms>'
    f'<ds:DigestMethod Algorithm="{SHA1}"></ds:DigestMethod>'
    "<ds:DigestValue>{digest}</ds:DigestValue>"
    "</ds:Reference>"
)
_HEADER: Final = (
    "<{prefix}:Header>{others}"
    f'<wsse:Security xmlns:wsse="{WSSE}" {{prefix}}:mustUnderstand="1">'
    '<wsse:BinarySecurityToken wsu:Id="{token_id}"'
    f' ValueType="{X509_TOKEN}" EncodingType="{BASE64_BINARY}">'
    "{certificate}</wsse:BinarySecurityToken>"
    f"<ds:Signature{_DS_DECLARATION}>"
    "{signed_info}<ds:SignatureValue>{value}</ds:SignatureValue>"
    "<ds:KeyInfo><wsse:SecurityTokenReference>"
    f'<wsse:Reference URI="#{{token_id}}" ValueType="{X509_TOKEN}"/>'
    "</wsse:SecurityTokenReference></ds:KeyInfo>"
    "</ds:Signature></wsse:Security></{prefix}:Header>"
)


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.parser = etree.XMLParser(resolve_entities=False, collect_ids=False, huge_tree=True)


_local = _PerThread()


class Signer:
    """RSA-SHA1 over the Body, and over any header that has a `wsu:Id`. Thread-safe."""

    def __init__(self, key_pem: bytes, certificate_pem: bytes) -> None:
        certificate = _CERTIFICATE.search(certificate_pem)
        if certificate is None:
            raise ValueError("the signing certificate is not in PEM")
        self._certificate = b"".join(certificate[1].split()).decode()
        self._key = xmlsec.Key.from_memory(key_pem, xmlsec.constants.KeyDataFormatPem)

    def sign(self, envelope: bytes, headers: Sequence[Element] = ()) -> bytes:
        """Takes UTF-8 with a prefixed Envelope and no Header; the Body's content stays as it is.

        `headers` go before the Security header.
        """
        opening = _OPENING.match(envelope)
        if opening is None:
            raise ValueError("only an Envelope that begins with its Body can be signed")
        # Ids from the content repeat from run to run, yet differ from any in an echoed payload.
        serial = zlib.crc32(envelope)
        body_id = f"id-{serial}"
        declared = b"xmlns:wsu=" in opening["envelope"]
        start = opening["envelope"] + (b">" if declared else f' xmlns:wsu="{WSU}">'.encode())
        rest = opening["body"] + f' wsu:Id="{body_id}"'.encode() + envelope[opening.end() :]

        body = etree.fromstring(start + rest, _local.parser)[0]
        references = "".join(_reference(part) for part in (body, *headers) if part.get(_WSU_ID))
        context = xmlsec.SignatureContext()
        context.key = self._key
        value = context.sign_binary(
            _SIGNED_INFO.format(declaration=_DS_DECLARATION, references=references).encode(),
            xmlsec.constants.TransformRsaSha1,
        )
        header = _HEADER.format(
            prefix=opening["prefix"].decode(),
            others="".join(etree.tostring(each, encoding="unicode") for each in headers),
            token_id=f"CertId-{serial}",
            certificate=self._certificate,
            signed_info=_SIGNED_INFO.format(declaration="", references=references),
            value=_base64(value),
        )
        return b"".join((start, header.encode(), rest))


def _reference(part: Element) -> str:
    form = etree.tostring(part, method="c14n", exclusive=True, with_comments=False)
    return _REFERENCE.format(id=part.get(_WSU_ID), digest=_base64(hashlib.sha1(form).digest()))


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
