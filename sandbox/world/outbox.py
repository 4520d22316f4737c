"""Notifications, written in the transaction that caused them. `courier` delivers them."""

from enum import StrEnum
from typing import Final

from sqlalchemy import bindparam, insert, update

from sandbox.store.prepared import Prepared
from sandbox.store.tables import outbox
from sandbox.world.faults.notifications import Fate, fate_of
from sandbox.world.listeners import find_listeners
from sandbox.world.turn import Turn


class Delivery(StrEnum):
    WAITING = "waiting"
    DELIVERED = "delivered"
    UNDELIVERED = "undelivered"
    NO_LISTENER = "no_listener"
    # By a fault on demand.
    LOST = "lost"


_ADD: Final = Prepared(insert(outbox))
_WAITING: Final = update(outbox).where(
    outbox.c.state == Delivery.WAITING, outbox.c.world_id == bindparam("world")
)


def post(turn: Turn, participant: str, verb: str, noun: str, xml: str) -> None:
    addressed = find_listeners(turn, participant) is not None
    message = turn.next_id()
    fate = fate_of(turn, message, participant, verb, noun) if addressed else Fate()
    state = Delivery.WAITING if addressed else Delivery.NO_LISTENER
    turn.add(
        _ADD,
        id=message,
        participant=participant,
        verb=verb,
        noun=noun,
        created_at=turn.now,
        state=Delivery.LOST if fate.lost else state,
        attempts=0,
        retry_at=fate.held_until,
        xml=xml,
    )
    if addressed:
        turn.mailed.add(participant)


def retry_now(turn: Turn, participant: str | None = None) -> int:
    """Ends the waits between attempts. Counts the messages that are waiting."""
    whose = _WAITING if participant is None else _WAITING.where(outbox.c.participant == participant)
    return turn.change(whose, retry_at=None)


def abandon(turn: Turn, participant: str) -> None:
    whose = _WAITING.where(outbox.c.participant == participant)
    turn.change(whose, state=Delivery.NO_LISTENER, retry_at=None)
