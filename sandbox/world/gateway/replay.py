"""Replay detection: one participant never sends the same Nonce and Created twice."""

from dataclasses import dataclass
from typing import Final

from sandbox.findings import Finding
from sandbox.soap.envelope import SoapFault
from sandbox.world import nonces
from sandbox.world.gateway.inspection import AnyInspection
from sandbox.world.nonces import Novelty, Stamp
from sandbox.world.turn import Turn

_HINT: Final = "Give each message a new nonce, also when you retry."
_REPEATED: Final = "Replay detected: this Nonce and Created have been seen before"
_REUSED: Final = "This Nonce has been used before; none should recur within a day"


@dataclass(frozen=True, slots=True)
class ReplayCheck:
    """In two steps, because a turn must not write before its handler has had the chance to
    suspend it."""

    stamp: Stamp
    line: int | None

    def look(self, inspection: AnyInspection, turn: Turn) -> None:
        novelty = nonces.novelty(turn, self.stamp)
        if novelty is Novelty.REPLAY:
            inspection.fault_if_secure(self._finding("replay.repeated", _REPEATED))
        elif novelty is Novelty.NONCE_REUSED:
            inspection.warn(self._finding("replay.nonce", _REUSED))

    def remember(self, turn: Turn) -> None:
        nonces.remember(turn, self.stamp)

    def claim(self, inspection: AnyInspection, turn: Turn) -> None:
        """Another server on the same database may have taken it while the turn was suspended."""
        if not nonces.remember(turn, self.stamp) and inspection.secure:
            raise SoapFault(self._finding("replay.repeated", _REPEATED))

    def _finding(self, rule: str, message: str) -> Finding:
        return Finding(rule, message, _HINT, self.line, value=self.stamp.nonce[:200])
