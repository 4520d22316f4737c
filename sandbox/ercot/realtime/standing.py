"""The bids that stood at a past moment. The ledger keeps only the present, so this replays it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Final, NamedTuple

from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.model import Block
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import LIVE, STANDING, Status
from sandbox.ercot.calendar import Hours, TradingDay
from sandbox.world.turn import Turn

RESOURCE_PRODUCTS: Final = ("COP", "ThreePartOffer", "OutputSchedule", "RTMEnergyBid", "ASOffer")


class _Spell(NamedTuple):
    """From `since` until the mRID's next spell, these records are accepted in these hours."""

    since: datetime
    accepted: tuple[tuple[Record, Hours], ...]


class BidHistory:
    """One day's bids of some products. Once read, it needs no transaction."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.records = sorted(records, key=lambda record: record.id)
        self._spells: dict[str, list[_Spell]] | None = None

    def standing(self, hour: int, before: datetime) -> list[Record]:
        """The ACCEPTED bid of each mRID for that hour, as it was just before that moment.

        The answer never changes once the clock has reached `before`.
        """
        found = []
        for spells in self._replayed().values():
            if spell := next((s for s in reversed(spells) if s.since < before), None):
                found += [record for record, hours in spell.accepted if hours >> hour & 1]
        return found

    def changes(self) -> list[datetime]:
        """Every moment at which what stands has changed, in order."""
        return sorted({spell.since for spells in self._replayed().values() for spell in spells})

    def _replayed(self) -> dict[str, list[_Spell]]:
        if self._spells is None:
            by_mrid: dict[str, list[Record]] = defaultdict(list)
            for record in self.records:
                by_mrid[record.mrid].append(record)
            self._spells = {mrid: list(_replay(by_mrid[mrid])) for mrid in sorted(by_mrid)}
        return self._spells


def bid_history(
    turn: Turn, day: TradingDay, products: Collection[str] = RESOURCE_PRODUCTS
) -> BidHistory:
    """`products` are element names. Reads the rows now, and their XML only when it is needed."""
    return BidHistory(Ledger(turn, day).ever_submitted_of(products))


def block_at(record: Record, kind: str, hour: int) -> Block | None:
    """The bid's block of that kind, such as `Limits`, which covers the hour."""
    return next((block for block in record.read().of(kind) if block.hours >> hour & 1), None)


def _replay(records: Sequence[Record]) -> Iterator[_Spell]:
    """Overwriting leaves no entry in a history, so it is redone as `Ledger.put_in_force` does."""
    changes = sorted(
        (datetime.fromisoformat(change["at"]), position, step)
        for position, record in enumerate(records)
        if any(change["status"] in STANDING for change in record.history)
        for step, change in enumerate(record.history)
        if step
    )
    live: dict[int, Hours] = {}
    held: dict[int, Hours] = {}
    accepted: dict[int, Hours] = defaultdict(int)
    last: tuple[tuple[Record, Hours], ...] = ()
    for at, position, step in changes:
        record = records[position]
        change = record.history[step]
        moved = live.setdefault(position, record.read().hours)
        if change["hours"] is not None:
            moved &= change["hours"]
        accepted[position] &= ~moved
        if change["status"] not in LIVE:
            live[position] &= ~moved
        else:
            for other in held:
                if other < position:
                    live[other] &= ~(held[other] & moved)
                elif other > position:
                    live[position] &= ~held[other]
            held[position] = held.get(position, 0) | moved
            accepted[position] |= moved if change["status"] == Status.ACCEPTED else 0
        held = {each: hours & live[each] for each, hours in held.items() if hours & live[each]}
        in_force = ((records[each], held[each] & accepted[each]) for each in sorted(held))
        if (now_accepted := tuple(each for each in in_force if each[1])) != last:
            yield _Spell(at, last := now_accepted)
