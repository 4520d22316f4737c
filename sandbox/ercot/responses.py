"""Builds ResponseMessages with ERCOT's prefixes and child order, on which real clients depend."""

import secrets
from datetime import datetime
from typing import Final

from lxml import etree

from sandbox.ercot.messages import Reply
from sandbox.ercot.namespaces import IN_MESSAGE, MESSAGE
from sandbox.limits import COMPRESS_OVER_BYTES
from sandbox.soap.packing import pack
from sandbox.soap.xml import Element, printable
from sandbox.world.clock import format_moment

_MESSAGE_ID_DIGITS: Final = 38


def response_message(
    verb: str,
    noun: str,
    reply: Reply,
    now: datetime,
    *,
    user_id: str | None = None,
    message_id: str | None = None,
    always_compress: bool = False,
    prefix: str = "ns0",
) -> Element:
    stamp = format_moment(now)
    message = etree.Element(IN_MESSAGE + "ResponseMessage", nsmap={prefix: MESSAGE})
    header = _add(message, "Header")
    _add(header, "Verb", verb)
    _add(header, "Noun", noun)
    replay_detection = _add(header, "ReplayDetection")
    _add(replay_detection, "Nonce", secrets.token_hex(16))
    _add(replay_detection, "Created", stamp)
    _add(header, "Revision", "001")
    _add(header, "Source", "ERCOT")
    if user_id is not None:
        _add(header, "UserID", user_id)
    _add(header, "MessageID", _new_message_id() if message_id is None else message_id)

    outcome = _add(message, "Reply")
    _add(outcome, "ReplyCode", reply.code)
    for error in reply.errors:
        _add(outcome, "Error", printable(error))
    _add(outcome, "Timestamp", stamp)
    for identifier in reply.ids:
        _add(outcome, "ID", identifier)

    if reply.payload is not None:
        _add_payload(message, reply.payload, reply.names_format, always_compress)
    return message


def _add_payload(message: Element, content: Element, names_format: bool, always: bool) -> None:
    payload = _add(message, "Payload")
    document = etree.tostring(content, encoding="utf-8")
    compress = always or len(document) > COMPRESS_OVER_BYTES
    if compress:
        _add(payload, "Compressed", pack(document))
    else:
        payload.append(content)
    if compress or names_format:
        _add(payload, "format", "XML")


def _new_message_id() -> str:
    least = 10 ** (_MESSAGE_ID_DIGITS - 1)
    return str(least + secrets.randbelow(9 * least))


def _add(parent: Element, name: str, text: str | None = None) -> Element:
    child = etree.SubElement(parent, IN_MESSAGE + name)
    child.text = text
    return child
