"""Reads what ERCOT's service sends: replies, faults and notifications."""

import base64
import gzip
import re
from dataclasses import dataclass, field, replace
from typing import Final

from lxml import etree

from sandbox.errors import SandboxError
from sandbox.soap import xml
from sandbox.soap.xml import SOAP_ENV, Element
from sandbox.testing.messages import EWS, MESSAGE

_PREFIXES: Final = {"soap": SOAP_ENV, "msg": MESSAGE, "ews": EWS}
_DAILY_ALERT: Final = re.compile(
    r"(DAM-CLOSE|DAM-P2VAL|DRUC-CLOSE|CM-MKTOPEN|CM-ADJOPEN)-NOTF|DAM-.*-RPT"
)


@dataclass(frozen=True)
class BidStatus:
    """One bid of a BidSet. `errors` holds the texts of severity ERROR alone."""

    product: str
    mrid: str | None
    external_id: str | None
    status: str | None
    errors: list[str]
    element: Element = field(repr=False, compare=False)


@dataclass(frozen=True)
class Message:
    """A fault has the `code` FAULT, and its faultstring as its one error."""

    code: str
    errors: list[str]
    verb: str | None = None
    noun: str | None = None
    ids: list[str] = field(default_factory=list)
    # Unpacked, if it came compressed.
    payload: Element | None = field(default=None, repr=False)
    envelope: bytes = field(default=b"", repr=False)
    # Of a reply: its id in the world's journal.
    exchange: int | None = None

    @classmethod
    def from_reply(cls, envelope: bytes, exchange: int | None = None) -> "Message":
        if len(messages := cls.all_in(envelope)) != 1:
            raise SandboxError(f"the answer holds no ResponseMessage: {envelope[:200]!r}")
        return replace(messages[0], exchange=exchange)

    @classmethod
    def all_in(cls, envelope: bytes) -> list["Message"]:
        """One Notify may hold several messages."""
        try:
            root = xml.parse(envelope)
        except xml.XmlError as error:
            raise SandboxError(f"the answer is not XML ({error}): {envelope[:200]!r}") from None
        if faults := _texts(root, "soap:Body/soap:Fault/faultstring"):
            return [cls("FAULT", faults, envelope=envelope)]
        return [
            cls(
                message.findtext("msg:Reply/msg:ReplyCode", "", _PREFIXES),
                _texts(message, "msg:Reply/msg:Error"),
                message.findtext("msg:Header/msg:Verb", None, _PREFIXES),
                message.findtext("msg:Header/msg:Noun", None, _PREFIXES),
                _texts(message, "msg:Reply/msg:ID"),
                _payload(message),
                envelope,
            )
            for message in root.iter(f"{{{MESSAGE}}}ResponseMessage")
            # Recovered notifications are part of a reply's payload.
            if next(message.iterancestors(f"{{{MESSAGE}}}Payload"), None) is None
        ]

    @property
    def alert_id(self) -> str | None:
        """Of an Alert: its code, such as `DAM-CLOSE-NOTF`."""
        if self.noun != "Alert" or self.payload is None:
            return None
        return self.payload.findtext("ews:ID", None, _PREFIXES)

    @property
    def is_daily(self) -> bool:
        """True for what a QSE hears every day: openings, closes, obligations, reports ready."""
        if self.verb == "created" and (self.noun or "").startswith("ASObligations"):
            return True
        return _DAILY_ALERT.fullmatch(self.alert_id or "") is not None

    @property
    def notifications(self) -> list["Message"]:
        """Of a reply to `get BidSetNotifications` or its like: the messages that it gives back."""
        return [Message.from_reply(etree.tostring(entry)) for entry in self._entries()]

    @property
    def bids(self) -> list[BidStatus]:
        """Of a payload that is a set of bids."""
        return [
            BidStatus(
                xml.local_name(element),
                element.findtext("ews:mRID", None, _PREFIXES),
                element.findtext("ews:externalId", None, _PREFIXES),
                element.findtext("ews:status", None, _PREFIXES),
                _texts(element, "ews:error[ews:severity='ERROR']/ews:text"),
                element,
            )
            for element in self._entries()
            if not xml.local_name(element).startswith("Awarded")
        ]

    @property
    def awards(self) -> list[dict[str, str]]:
        """Of an AwardSet: each award's fields, by ERCOT's names."""
        return [
            {xml.local_name(child): xml.text_of(child) for child in xml.children(element)}
            for element in self._entries()
            if xml.local_name(element).startswith("Awarded")
        ]

    def _entries(self) -> list[Element]:
        return [] if self.payload is None else [e for e in xml.children(self.payload) if len(e)]


def _texts(element: Element, path: str) -> list[str]:
    return [xml.text_of(found) for found in element.iterfind(path, _PREFIXES)]


def _payload(message: Element) -> Element | None:
    for packed in _texts(message, "msg:Payload/msg:Compressed"):
        return xml.parse_stored(gzip.decompress(base64.b64decode(packed)).decode())
    parts = message.iterfind("msg:Payload/*", _PREFIXES)
    return next((part for part in parts if part.tag != f"{{{MESSAGE}}}format"), None)
