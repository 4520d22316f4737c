"""Checking the SignatureValue over SignedInfo."""

from typing import Final

import xmlsec

from sandbox.soap.security import canonical, diagnosis
from sandbox.soap.security.algorithms import SIGNATURE_METHODS, SignatureMethod
from sandbox.soap.security.elements import base64_content, only_child
from sandbox.soap.security.names import DS
from sandbox.soap.security.result import VALUE_BYTES, Report
from sandbox.soap.xml import Element

_WRONG_KEY: Final = (
    "The private key does not belong to the certificate that was sent, or SignedInfo changed after "
    "signing. This finding's value is the canonical SignedInfo that was checked."
)
_DER_SEQUENCE: Final = 0x30


def check_signature_value(
    signature: Element,
    signed_info: Element,
    method: SignatureMethod | None,
    key: xmlsec.Key | None,
    report: Report,
) -> None:
    """The caller has reported why `method` or `key` is missing. Raises `CheckError`."""
    c14n = canonical.read_method(only_child(signed_info, f"{{{DS}}}CanonicalizationMethod"))
    holder = only_child(signature, f"{{{DS}}}SignatureValue")
    value = base64_content(holder)
    if method is None or key is None:
        return
    form = canonical.canonicalise(signed_info, c14n)
    if _verifies(key, method, form, value):
        return
    hint = _mislabelled(key, method, form, value)
    if hint is None and len(form) <= VALUE_BYTES:
        cause = diagnosis.likely_cause(
            signed_info, c14n, form, lambda data: _verifies(key, method, data, value)
        )
        hint = cause and f"The fault is in SignedInfo. {cause}"
    message = "The SignatureValue does not verify with the certificate in the message"
    report.error("security.signature-value", message, hint or _WRONG_KEY, holder, form)


def _mislabelled(key: xmlsec.Key, method: SignatureMethod, form: bytes, value: bytes) -> str | None:
    for uri, other in SIGNATURE_METHODS.items():
        if other is not method and _verifies(key, other, form, value):
            return f"It was made with {uri}, which is not what SignatureMethod says."
    if method.key_kind != "RSA" and value[0] == _DER_SEQUENCE and value[1:2] == _length(value):
        return "It is in DER; XML Signature wants the two numbers r and s joined, at full width."
    return None


def _length(der: bytes) -> bytes:
    """The first length byte that a DER value of this size has."""
    return bytes([len(der) - 2 if 2 <= len(der) < 130 else 0x81])


def _verifies(key: xmlsec.Key, method: SignatureMethod, data: bytes, value: bytes) -> bool:
    try:
        context = xmlsec.SignatureContext()
        context.key = key
        context.verify_binary(data, method.transform, value)
    except xmlsec.Error:
        return False
    return True
