"""The fault on demand that meets a request, if one does."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Final

from sandbox.findings import Finding
from sandbox.world.faults import book
from sandbox.world.faults.book import Entry
from sandbox.world.faults.model import Effect, Fault, Operator
from sandbox.world.gateway.exchanges import Outgoing, journalled
from sandbox.world.journal import Exchange
from sandbox.world.turn import Turn

# The network does these to any request. The others would hide what is wrong with a bad one.
ON_THE_WAY: Final = frozenset(
    {Effect.UNAVAILABLE, Effect.DELAY, Effect.LOST_REQUEST, Effect.LOST_REPLY, Effect.TRUNCATED}
)
ON_A_SOUND_REQUEST: Final = ON_THE_WAY | {Effect.FATAL, Effect.FAULT}

# A journal's status of 0 says that HTTP gave none.
_STATUS_OF_STOPPED: Final[dict[Effect | None, int]] = {
    Effect.UNAVAILABLE: 503,
    Effect.LOST_REQUEST: 0,
}
_OUTCOMES: Final = {
    Effect.UNAVAILABLE: "The request got HTTP 503, and was not carried out",
    Effect.FATAL: "The request got an internal failure, and was not carried out",
    Effect.FAULT: "The request got a SOAP fault, and was not carried out",
    Effect.DELAY: "The request was handled at once, but its reply was held for {seconds:g} s",
    Effect.LOST_REQUEST: "The connection was dropped, and the request was not carried out",
    Effect.LOST_REPLY: "The request was handled, but the connection was dropped before this reply",
    Effect.TRUNCATED: "The request was handled, but only the first half of this reply was sent",
    Effect.REJECT: "The bids were stored, and will fail their validation",
}


@dataclass(slots=True)
class Mishap:
    """It is chosen without a write, and counted in the turn that journals the request."""

    struck: Entry | None = None
    # Those whose counts have changed.
    counted: list[Entry] = field(default_factory=list)

    @property
    def effect(self) -> Effect | None:
        return None if self.struck is None else self.struck.fault.effect

    @property
    def text(self) -> str:
        return (self.struck and self.struck.fault.text) or ""

    @property
    def stops_short(self) -> bool:
        """True if the request never reaches the operator."""
        return self.effect in _STATUS_OF_STOPPED

    def finding(self) -> Finding:
        assert self.struck
        fault = self.struck.fault
        return self.struck.finding(_OUTCOMES[fault.effect].format(seconds=fault.seconds))

    def stop(self, turn: Turn, exchange: Exchange) -> Outgoing:
        return journalled(turn, turn.next_id(), exchange, _STATUS_OF_STOPPED[self.effect], b"")

    def spare(self, effect: Effect) -> None:
        """For an effect that turns out to have nothing to work on."""
        self.counted = [entry for entry in self.counted if entry.fault.effect is not effect]
        if self.effect is effect:
            self.struck = None

    def conclude(self, turn: Turn, outgoing: Outgoing) -> Outgoing:
        for entry in self.counted:
            book.save(turn, entry)
        return outgoing if self.struck is None else replace(outgoing, fault=self.struck.fault)


def draw(
    turn: Turn,
    operator: Operator,
    verb: str | None,
    exchange: Exchange,
    effects: Collection[Effect],
) -> Mishap:
    """The oldest fault that matches strikes. What the network does goes in the journal at once."""
    mishap = Mishap()
    for entry in book.armed(turn, book.ON_REQUESTS):
        if entry.fault.effect in effects and _matches(entry.fault, operator, verb, exchange):
            mishap.counted.append(entry)
            if not entry.lets_pass():
                entry.fired += 1
                mishap.struck = entry
                break
    if mishap.effect in ON_THE_WAY:
        exchange.findings.append(mishap.finding())
    return mishap


def _matches(fault: Fault, operator: Operator, verb: str | None, exchange: Exchange) -> bool:
    on = fault.on
    return (
        on.operator in (None, operator)
        and on.verb in (None, verb)
        and on.noun in (None, exchange.noun)
        and on.participant in (None, exchange.participant)
    )
