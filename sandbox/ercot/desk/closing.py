"""`close Alert`: a participant acknowledges alerts that were sent to it."""

from typing import Final
from xml.sax.saxutils import escape

from sandbox.ercot import queries
from sandbox.ercot.desk import reading, sent
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import IN_MESSAGE
from sandbox.ercot.notifications import ALERT
from sandbox.soap.xml import text_of
from sandbox.store.tables import outbox
from sandbox.world import documents
from sandbox.world.clock import format_moment

# The kind of document; one for each request.
CLOSINGS: Final = "alert_closing"

_LONGEST_ID: Final = 500
_HINT: Final = "Give the ID in the Event, or the MessageID, of an alert that you were sent."


def close_alerts(call: Call) -> Reply:
    """An ID that several alerts share closes all of them that are open."""
    queries.required(call.request, "ID")
    earlier = documents.find(call.turn, CLOSINGS, owner=call.sender)
    closed = {number for closing in earlier for number in closing.body["notifications"]}
    closing: set[int] = set()
    named = {text_of(each).strip(): each for each in call.request.all_parameters("ID")}
    for name, element in named.items():
        if not (alerts := _alerts_named(call, name)):
            cause = f"{call.sender} was sent no alert with the ID {name[:200]!r}"
            raise reading.refusal("alert.known", cause, _HINT, element)
        if alerts <= closed:
            cause = f"The alert {name} is closed already"
            raise reading.refusal("alert.once", cause, "Close each alert once.", element)
        closing |= alerts - closed
    record = {
        "id": call.exchange_id,
        "participant": call.sender,
        "closed_at": format_moment(call.now),
        "ids": list(named),
        "notifications": sorted(closing),
    }
    documents.put(call.turn, CLOSINGS, str(call.exchange_id), record, owner=call.sender)
    return Reply()


def _alerts_named(call: Call, name: str) -> set[int]:
    found = set()
    mentions_it = outbox.c.xml.contains(f"ID>{escape(name[:_LONGEST_ID])}<", autoescape=True)
    for rows in sent.batches(call.turn, call.sender, ALERT, mentions_it):
        for row in rows:
            message = sent.message_in(row.xml)
            message_id = message.findtext(f"{IN_MESSAGE}Header/{IN_MESSAGE}MessageID")
            if name in (message_id, reading.text(sent.payload_of(message), "ID")):
                found.add(row.id)
    return found
