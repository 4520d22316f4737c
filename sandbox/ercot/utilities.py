"""The nouns that concern the connection, not the market."""

from typing import Final

from sandbox.ercot.messages import Call, Reply
from sandbox.world import listeners, outbox

# The sandbox has one network, so the public and the WAN URLs are the same pair.
_LISTENER_FOR: Final = {
    f"{network}{which}": which.lower()
    for network in ("Public", "WAN", "All", "")
    for which in ("Primary", "Backup")
}


def system_status(call: Call) -> Reply:
    """The answer is in the reply's own Revision and Timestamp."""
    return Reply()


def change_active_url(call: Call) -> Reply:
    which = _LISTENER_FOR[call.request.choice("Option", *_LISTENER_FOR)]
    registered = listeners.find_listeners(call.turn, call.sender)
    if registered is None or registered[which] is None:
        message = f"{call.sender} has no {which} listener URL"
        raise call.request.invalid("Option", message, "Register it through the control API first.")
    listeners.activate(call.turn, call.sender, which)
    outbox.retry_now(call.turn, call.sender)
    return Reply()
