"""Writes Notify messages to the outbox."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from lxml import etree

from sandbox.ercot.messages import Reply
from sandbox.ercot.namespaces import IN_MESSAGE, IN_NOTIFICATION, NOTIFICATION, add, payload_root
from sandbox.ercot.responses import response_message
from sandbox.soap.envelope import serialise, wrap
from sandbox.soap.xml import Element
from sandbox.world import documents, outbox
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

ALERT: Final = "Alert"

# The kind of document, by the id of a notification.
_SUBMITTED: Final = "submission_time"


@dataclass(frozen=True, slots=True)
class Alert:
    """The content of an `Event`, and the MessageID that carries it."""

    addressee: str
    id: str
    type: str
    priority: str
    source: str
    summary: str
    message_id: str


def notify(
    turn: Turn,
    participant: str,
    verb: str,
    noun: str,
    payload: Element,
    *,
    user_id: str | None = None,
    message_id: str | None = None,
    submitted_at: datetime | None = None,
) -> None:
    """A result whose payload has no `submitTime` gives `submitted_at`, to be found by it later."""
    user_id = user_id and f"{user_id}@{participant}"
    outbox.post(
        turn, participant, verb, noun, worded(turn, verb, noun, payload, user_id, message_id)
    )
    if submitted_at is not None and submitted_at != turn.now:
        # The id drawn last is the notification's.
        documents.put(turn, _SUBMITTED, str(turn.state.sequence), {"at": submitted_at.isoformat()})


def worded(
    turn: Turn,
    verb: str,
    noun: str,
    payload: Element,
    user_id: str | None = None,
    message_id: str | None = None,
) -> str:
    """The text for the outbox. The turn may be suspended, as compressing a large one is slow."""
    return serialise(wrap(_notify_element(turn, verb, noun, payload, user_id, message_id))).decode()


def submission_time(turn: Turn, notification_id: int) -> datetime | None:
    """None if it is the time of the notification itself, or is in its payload."""
    stored = documents.get(turn, _SUBMITTED, str(notification_id))
    return None if stored is None else datetime.fromisoformat(stored.body["at"])


def alert(turn: Turn, participant: str, code: str, kind: str, text: str) -> None:
    """An alert of the market system that is not in the catalogue; see `notices.announce`."""
    message_id = f"{code}-{participant}-{format_moment(turn.now)}"
    content = Alert(participant, code, kind, "High", "MMS", f"{code} {text}", message_id)
    send_alert(turn, [participant], content)


def send_alert(turn: Turn, readers: Iterable[str], content: Alert, verb: str = "created") -> None:
    """The message is built once. Each copy has a nonce of its own, for a listener of several."""
    event = payload_root("Event", notification=True)
    for name, value in {
        "qse": content.addressee,
        "ID": content.id,
        "type": content.type,
        "priority": content.priority,
        "source": content.source,
        "issued": format_moment(turn.now),
        "summary": content.summary,
    }.items():
        add(event, name, value)
    root = _notify_element(turn, verb, ALERT, event, None, content.message_id)
    nonce = next(root.iter(IN_MESSAGE + "Nonce")).text or ""
    xml = serialise(wrap(root)).decode()
    for reader in readers:
        outbox.post(turn, reader, verb, ALERT, xml.replace(nonce, secrets.token_hex(16), 1))


def _notify_element(
    turn: Turn, verb: str, noun: str, payload: Element, user_id: str | None, message_id: str | None
) -> Element:
    root = etree.Element(IN_NOTIFICATION + "Notify", nsmap={"ns0": NOTIFICATION})
    holder = etree.SubElement(root, IN_NOTIFICATION + "NotificationMessage")
    etree.SubElement(holder, IN_NOTIFICATION + "Message").append(
        response_message(
            verb,
            noun,
            Reply(payload),
            turn.now,
            user_id=user_id,
            message_id=message_id,
            prefix="ns1",
        )
    )
    return root
