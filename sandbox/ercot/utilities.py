"""The nouns that concern the connection, not the market."""

from copy import deepcopy
from typing import Final

from sandbox.ercot import leniency, payloads
from sandbox.ercot.messages import BAD_PAYLOAD, Call, Refusal, Reply
from sandbox.ercot.namespaces import IN_MESSAGE, MESSAGE
from sandbox.ercot.notifications import notify
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line, text_of
from sandbox.world import listeners, outbox

# The sandbox has one network, so the public and the WAN URLs are the same pair.
_LISTENER_FOR: Final = {
    f"{network}{which}": which.lower()
    for network in ("Public", "WAN", "All", "")
    for which in ("Primary", "Backup")
}
_LISTENER_IN_2009: Final = {"PRIMARY": "primary", "BACKUP": "backup"}


def system_status(call: Call) -> Reply:
    """The answer is in the reply's own Revision and Timestamp."""
    return Reply()


def change_active_url(call: Call) -> Reply:
    options = _LISTENER_FOR | (_LISTENER_IN_2009 if call.edition == "nodal" else {})
    which = options[call.request.choice("Option", *options)]
    registered = listeners.find_listeners(call.turn, call.sender)
    if registered is None or registered[which] is None:
        message = f"{call.sender} has no {which} listener URL"
        raise call.request.invalid("Option", message, "Register it through the control API first.")
    listeners.activate(call.turn, call.sender, which)
    outbox.retry_now(call.turn, call.sender)
    return Reply()


def send_test_notification(call: Call) -> Reply:
    turn, request = call.turn, call.request
    with turn.suspended(payloads.size_at_most(request, call.size)):
        content = deepcopy(_test_content(call))
    content.tail = None
    if listeners.find_listeners(turn, call.sender) is None:
        message = f"{call.sender} has no listener, so the notification is only kept"
        hint = "Register one through the control API."
        call.findings.append(
            Finding("test.listener", message, hint, request.line_of("Source"), "warning")
        )
    user, message_id = request.user_id, request.message_id
    notify(turn, call.sender, "created", request.noun, content, user_id=user, message_id=message_id)
    return Reply()


def _test_content(call: Call) -> Element:
    """Any XML, or a `Document` of plain text. No schema judges it."""
    payload = call.request.payload
    parts = [] if payload is None else children(payload)
    match [part for part in parts if part.tag != IN_MESSAGE + "format"]:
        case [part] if part.tag == IN_MESSAGE + "Document" and "<" not in text_of(part):
            payloads.check_inline(part, call.size)
            return part
    document = payloads.unpack(call.request, call.size)
    if call.turn.settings.lenient:
        call.findings += leniency.mend_payload(document)
    if namespace_of(document) in ("", MESSAGE):
        message = f"{local_name(document)} has no namespace of its own, which a payload must have"
        finding = Finding("test.payload", message, "Give it any xmlns.", source_line(document))
        raise Refusal(BAD_PAYLOAD, finding)
    return document
