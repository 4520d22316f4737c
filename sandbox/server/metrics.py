"""Counts what the server does. Counting is plain Python, so that only a scrape pays for more."""

import threading
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Final

from sandbox.ercot.catalogue import OPERATIONS, SYNONYMS
from sandbox.world.agenda import Handler, Handlers
from sandbox.world.courier import Parcel, Send
from sandbox.world.turn import Turn

BOUNDS: Final = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)

_METHODS: Final = frozenset(("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"))
_UNKNOWN: Final = "unknown"


@dataclass
class Durations:
    # One for each of `BOUNDS`, and one for all that took longer.
    counts: list[int] = field(default_factory=lambda: [0] * (len(BOUNDS) + 1))
    seconds: float = 0


class Metrics:
    """No label holds a caller's text, so that no caller can make them grow."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        # By service, verb, noun and outcome.
        self.requests: Counter[tuple[str, ...]] = Counter()
        self.durations: defaultdict[str, Durations] = defaultdict(Durations)
        # By kind and outcome.
        self.events: Counter[tuple[str, ...]] = Counter()
        self.deliveries: Counter[tuple[str, ...]] = Counter({("ok",): 0, ("failed",): 0})

    def count_message(
        self, service: str, verb: str, noun: str, status: int | None, code: str | None, took: float
    ) -> None:
        """CAISO's nouns come from its own table, and ERCOT's from the caller."""
        if service != "caiso" and (SYNONYMS.get(verb, verb), noun) not in OPERATIONS:
            verb = noun = _UNKNOWN
        self._count((service, verb, noun, _outcome(status, code)), took)

    def count_call(
        self,
        service: str,
        method: str,
        route: str,
        status: int | None,
        code: str | None,
        took: float,
    ) -> None:
        """For all but a SOAP message that could be read. `route` is a pattern, not a path."""
        method = method if method in _METHODS else _UNKNOWN
        self._count((service, method, route or _UNKNOWN, _outcome(status, code)), took)

    def counting_events(self, handlers: Handlers) -> Handlers:
        def counting(kind: str, handler: Handler) -> Handler:
            def run(turn: Turn, subject: str) -> datetime | None:
                return self._tally(self.events, (kind,), lambda: handler(turn, subject))

            return run

        return {kind: counting(kind, handler) for kind, handler in handlers.items()}

    def counting_deliveries(self, send: Send) -> Send:
        def counted(parcel: Parcel) -> None:
            self._tally(self.deliveries, (), lambda: send(parcel))

        return counted

    def _tally(
        self,
        counter: Counter[tuple[str, ...]],
        labels: tuple[str, ...],
        work: Callable[[], datetime | None],
    ) -> datetime | None:
        outcome = "failed"
        try:
            answer, outcome = work(), "ok"
            return answer
        finally:
            with self.lock:
                counter[*labels, outcome] += 1

    def _count(self, labels: tuple[str, ...], seconds: float) -> None:
        with self.lock:
            self.requests[labels] += 1
            durations = self.durations[labels[0]]
            durations.counts[bisect_left(BOUNDS, seconds)] += 1
            durations.seconds += seconds


def _outcome(status: int | None, code: str | None) -> str:
    if code is not None:
        return code.lower()
    if status is None:
        return "unanswered"
    return "ok" if status < 400 else f"{status // 100}xx"
