"""Stores a large market's awards in batches, so that other worlds get the database in between.

The close keeps each batch as one text, and puts an event on the agenda to turn it into rows. The
events are due at once, and due events run before any request, so nobody sees a part of the awards.
"""

import json
from collections.abc import Sequence
from decimal import Decimal

from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam import times
from sandbox.ercot.dam.awarded import AT_ONCE, Award, keep_awards
from sandbox.world import agenda, results
from sandbox.world.turn import Turn


class Filing:
    def __init__(self, awards: Sequence[Award]) -> None:
        """Slow for many, so make it while the turn is suspended."""
        self._first = awards[:AT_ONCE]
        self._batches = [
            json.dumps(awards[start : start + AT_ONCE], default=str)
            for start in range(AT_ONCE, len(awards), AT_ONCE)
        ]

    def begin(self, turn: Turn, day: TradingDay) -> None:
        keep_awards(turn, day, self._first, times.published_at(turn, day))
        for number, batch in enumerate(self._batches):
            name = f"awards-{number}"
            results.keep(turn, day.iso, name, batch)
            agenda.schedule(turn, times.FILING, f"{day.iso} {name}", turn.now)


def run_filing(turn: Turn, subject: str) -> None:
    date, name = subject.split()
    day, batch = trading_day(date), results.find(turn, date, name)
    with turn.suspended():
        awards = [
            Award(participant, product, mrid, hour, Decimal(mw), Decimal(price), details)
            for participant, product, mrid, hour, mw, price, details in json.loads(batch)
        ]
    keep_awards(turn, day, awards, times.published_at(turn, day))
    results.forget(turn, date, name)
