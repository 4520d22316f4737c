"""Writes Notify messages to the outbox."""

from lxml import etree

from sandbox.ercot.messages import Reply
from sandbox.ercot.namespaces import IN_NOTIFICATION, NOTIFICATION, add, payload_root
from sandbox.ercot.responses import response_message
from sandbox.soap.envelope import serialise, wrap
from sandbox.soap.xml import Element
from sandbox.world import outbox
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn


def notify(
    turn: Turn,
    participant: str,
    verb: str,
    noun: str,
    payload: Element,
    *,
    user_id: str | None = None,
    message_id: str | None = None,
) -> None:
    root = etree.Element(IN_NOTIFICATION + "Notify", nsmap={"ns0": NOTIFICATION})
    holder = etree.SubElement(root, IN_NOTIFICATION + "NotificationMessage")
    etree.SubElement(holder, IN_NOTIFICATION + "Message").append(
        response_message(
            verb,
            noun,
            Reply(payload),
            turn.now,
            user_id=user_id and f"{user_id}@{participant}",
            message_id=message_id,
            prefix="ns1",
        )
    )
    outbox.post(turn, participant, verb, noun, serialise(wrap(root)).decode())


def alert(turn: Turn, participant: str, code: str, kind: str, text: str) -> None:
    issued = format_moment(turn.now)
    event = payload_root("Event", notification=True)
    for name, value in {
        "qse": participant,
        "ID": code,
        "type": kind,
        "priority": "High",
        "source": "MMS",
        "issued": issued,
        "summary": f"{code} {text}",
    }.items():
        add(event, name, value)
    notify(
        turn, participant, "created", "Alert", event, message_id=f"{code}-{participant}-{issued}"
    )
