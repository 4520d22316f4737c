"""Finding the signer's certificate from a signature's KeyInfo."""

from functools import lru_cache
from typing import Final, NamedTuple

import xmlsec

from sandbox.soap.security.elements import Ids, base64_content, namespace_hint, only_child
from sandbox.soap.security.names import (
    BASE64_BINARY,
    DS,
    TOKEN,
    TOKEN_REFERENCE,
    WSSE,
    X509_TOKEN,
)
from sandbox.soap.security.result import CheckError, Report, quoted
from sandbox.soap.xml import Element, local_name

MAX_CERTIFICATE_BYTES: Final = 16 * 1024

_DIRECT: Final = f"{{{WSSE}}}Reference"
_EMBEDDED: Final = f"{{{DS}}}X509Data/{{{DS}}}X509Certificate"
_IDENTIFIER: Final = f"{{{WSSE}}}KeyIdentifier[@ValueType='{X509_TOKEN}']"
_REFER_DIRECTLY: Final = (
    "Send the certificate in a BinarySecurityToken, and point to it from KeyInfo with a "
    'SecurityTokenReference that holds <wsse:Reference URI="#its-id"/> '
    "(zeep: BinarySignature; WSS4J: DirectReference)."
)


class Credential(NamedTuple):
    certificate: bytes
    key: xmlsec.Key


def find_credential(
    security: Element, signature: Element, ids: Ids, report: Report
) -> Credential | None:
    try:
        holder = _certificate_element(security, signature, ids, report)
    except CheckError as error:
        report.failed(error)
        # The message is refused already; a lone token still lets the other checks run.
        tokens = list(security.iterchildren(TOKEN))
        if len(tokens) != 1:
            return None
        holder = tokens[0]
    if holder.tag == TOKEN:
        _check_token_type(holder, report)
    try:
        return _credential(holder)
    except CheckError as error:
        report.failed(error)
        return None


def referenced_token(token_reference: Element, security: Element, ids: Ids) -> Element:
    reference = only_child(token_reference, _DIRECT)
    token = ids.resolve(reference)
    if token.tag != TOKEN or token.getparent() is not security:
        message = (
            f"The key reference points to {quoted(local_name(token))}, "
            "which is not a BinarySecurityToken of the Security header"
        )
        hint = namespace_hint(security, TOKEN) or _REFER_DIRECTLY
        raise CheckError("security.key-reference", message, hint, reference)
    if reference.get("ValueType", X509_TOKEN) != X509_TOKEN:
        message = f"The key reference has the ValueType {quoted(reference.get('ValueType'))}"
        raise CheckError("security.token-type", message, f"Use {X509_TOKEN}.", reference)
    return token


def _certificate_element(
    security: Element, signature: Element, ids: Ids, report: Report
) -> Element:
    key_info = only_child(signature, f"{{{DS}}}KeyInfo")
    if next(key_info.iterchildren(TOKEN_REFERENCE), None) is None:
        message = "KeyInfo has no SecurityTokenReference"
        hint = namespace_hint(key_info, TOKEN_REFERENCE) or _REFER_DIRECTLY
        if (bare := key_info.find(_EMBEDDED)) is None:
            raise CheckError("security.key-reference", message, hint, key_info)
        report.error("security.key-reference", message, hint, key_info)
        return bare
    token_reference = only_child(key_info, TOKEN_REFERENCE)
    if next(token_reference.iterchildren(_DIRECT), None) is not None:
        return referenced_token(token_reference, security, ids)
    for path in (_EMBEDDED, _IDENTIFIER):
        if (embedded := token_reference.find(path)) is not None:
            message = "The certificate is inside the token reference, not in a BinarySecurityToken"
            hint = f"Whether ERCOT accepts this form is unknown. {_REFER_DIRECTLY}"
            report.warning("security.embedded-certificate", message, hint, embedded)
            return embedded
    message = "The SecurityTokenReference does not point directly to a certificate in the message"
    raise CheckError("security.key-reference", message, _REFER_DIRECTLY, token_reference)


def _check_token_type(token: Element, report: Report) -> None:
    for attribute, default, wanted in (
        ("ValueType", None, X509_TOKEN),
        ("EncodingType", BASE64_BINARY, BASE64_BINARY),
    ):
        if (sent := token.get(attribute, default)) != wanted:
            message = f"The BinarySecurityToken has the {attribute} {quoted(sent)}"
            report.error("security.token-type", message, f"Use {wanted}.", token)


def _credential(holder: Element) -> Credential:
    der = base64_content(holder)
    key = _public_key(der) if len(der) <= MAX_CERTIFICATE_BYTES else None
    if key is None:
        message = f"The {local_name(holder)} does not hold an X.509 certificate"
        hint = "Send one certificate as base64 of its DER: a PEM file's lines between the dashes."
        raise CheckError("security.certificate", message, hint, holder)
    return Credential(der, key)


@lru_cache(maxsize=256)
def _public_key(der: bytes) -> xmlsec.Key | None:
    try:
        return xmlsec.Key.from_memory(der, xmlsec.constants.KeyDataFormatCertDer)
    except xmlsec.Error:
        return None
