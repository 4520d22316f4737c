"""Signs a notification, posts it, and reads the listener's Acknowledge."""

import re
from collections.abc import Callable
from typing import Final

from sandbox.ercot.namespaces import IN_NOTIFICATION, NOTIFICATION
from sandbox.soap import xml
from sandbox.soap.envelope import SoapFault, body_content
from sandbox.world.courier import DeliveryError, Parcel

_MESSAGE: Final = re.compile(r"<(\w+:NotificationMessage)>.*</\1>", re.DOTALL)
# Away from the first digit, so that the number stays below the modulus of the key.
_SIGNATURE_DIGIT: Final = re.compile(rb"(SignatureValue>[A-Za-z0-9+/]{16})(.)")


def deliver(parcel: Parcel, sign: Callable[[bytes], bytes], sandbox_ca: str) -> None:
    from sandbox.world import transport  # Spares the start of a server the import of httpx.

    body = sign(_in_one_notify(parcel).encode())
    if parcel.bad_signature:
        body = _SIGNATURE_DIGIT.sub(lambda m: m[1] + (b"B" if m[2] == b"A" else b"A"), body, 1)
    answer, charset = transport.post(parcel, body, sandbox_ca)
    try:
        content = body_content(xml.parse(answer, charset))
    except (xml.XmlError, SoapFault):
        # The answer is never quoted: the URL may lead to a server that is not the user's.
        raise DeliveryError("the answer is not a SOAP envelope that holds an Acknowledge") from None
    if content.tag != IN_NOTIFICATION + "Acknowledge":
        raise DeliveryError(
            f"the answer's Body holds no Acknowledge in the namespace {NOTIFICATION}"
        )
    if (content.findtext("{*}ReplyCode") or "").strip().upper() in ("ERROR", "FATAL"):
        raise DeliveryError("the listener acknowledged with ReplyCode ERROR")


def _in_one_notify(parcel: Parcel) -> str:
    """As text, so that each message keeps its own prefixes."""
    if not parcel.more_xml:
        return parcel.xml
    more = "".join(message[0] for each in parcel.more_xml for message in _MESSAGE.finditer(each))
    return _MESSAGE.sub(lambda first: first[0] + more, parcel.xml, 1)
