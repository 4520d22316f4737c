"""Signs a notification, posts it, and reads the listener's Acknowledge."""

from collections.abc import Callable

from sandbox.ercot.namespaces import IN_NOTIFICATION, NOTIFICATION
from sandbox.soap import xml
from sandbox.soap.envelope import SoapFault, body_content
from sandbox.world.courier import DeliveryError, Parcel


def deliver(parcel: Parcel, sign: Callable[[bytes], bytes], sandbox_ca: str) -> None:
    from sandbox.world import transport  # Spares the start of a server the import of httpx.

    answer, charset = transport.post(parcel, sign(parcel.xml.encode()), sandbox_ca)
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
