"""One trading day's bids, within one transaction. Every change of status goes through here."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Final

from sqlalchemy import Row, bindparam, insert, select, true, update

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.model import Bid
from sandbox.ercot.bids.record import Change, Record
from sandbox.ercot.bids.states import LIVE, STANDING, TRANSITIONS, Status, Step
from sandbox.ercot.calendar import Hours, TradingDay
from sandbox.ercot.rules.rule import StandingBids
from sandbox.store.prepared import Prepared
from sandbox.store.tables import bids
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

_IN_WORLD: Final = bids.c.world_id == bindparam("world")
_OF_DAY: Final = select(bids).where(_IN_WORLD, bids.c.trading_date == bindparam("day"))
# Sorted in Python: ORDER BY id would make SQLite walk the primary key, not the index.
_LIVE: Final = _OF_DAY.where(bids.c.live == true())
_OTHER_LIVE: Final = Prepared(_LIVE.where(~bids.c.id.between(bindparam("a"), bindparam("b"))))
_LIVE_WITH_MRID: Final = Prepared(_LIVE.where(bids.c.mrid == bindparam("mrid")))
_OF_PRODUCT: Final = _OF_DAY.where(
    bids.c.participant == bindparam("participant"), bids.c.product == bindparam("product")
)
_OF_PRODUCTS: Final = _OF_DAY.where(bids.c.product.in_(bindparam("products", expanding=True)))
_BETWEEN: Final = Prepared(
    select(bids).where(_IN_WORLD, bids.c.id.between(bindparam("a"), bindparam("b")))
)
_ADD: Final = Prepared(insert(bids))
_SAVE: Final = Prepared(update(bids).where(_IN_WORLD, bids.c.id == bindparam("bid")))


class Ledger:
    def __init__(self, turn: Turn, day: TradingDay) -> None:
        self.turn = turn
        self.day = day
        self._now = format_moment(turn.now)
        self._records: dict[int, Record] = {}
        self._by_mrid: dict[str, list[Record]] = defaultdict(list)
        self._standing: dict[str, set[Record]] = {}
        self._all_loaded = False
        self._loaded_ids = {"a": 0, "b": 0}
        self._new: list[Record] = []
        self._changed: set[Record] = set()

    def between(self, first_id: int, last_id: int) -> list[Record]:
        self._loaded_ids = {"a": first_id, "b": last_id}
        return self._known(self.turn.rows(_BETWEEN, **self._loaded_ids))

    def ever_submitted(self, participant: str, product: str) -> list[Record]:
        found = self.turn.rows(
            _OF_PRODUCT, day=self.day.iso, participant=participant, product=product
        )
        return self._known(found)

    def ever_submitted_of(self, products: Collection[str]) -> list[Record]:
        """Every participant's, oldest first, also those that failed or were overwritten."""
        return self._known(self.turn.rows(_OF_PRODUCTS, day=self.day.iso, products=list(products)))

    def live(self) -> list[Record]:
        """Every bid of the day with a live hour, oldest first."""
        if not self._all_loaded:
            self._known(self.turn.rows(_OTHER_LIVE, day=self.day.iso, **self._loaded_ids))
            self._all_loaded = True
            self._by_mrid.clear()
            for _, record in sorted(self._records.items()):
                self._by_mrid[record.mrid].append(record)
        return [record for _, record in sorted(self._records.items()) if record.hours_in(*LIVE)]

    def with_mrid(self, identifier: str) -> list[Record]:
        """Oldest first. Some may have no live hour left."""
        if not self._all_loaded and identifier not in self._by_mrid:
            found = self.turn.rows(_LIVE_WITH_MRID, day=self.day.iso, mrid=identifier)
            self._by_mrid[identifier] = self._known(found)
        return self._by_mrid[identifier]

    def standing(self, identifier: str) -> list[Record]:
        """Oldest first, and at most one for each hour, however often a set repeats the mRID."""
        candidates = self._standing.get(identifier)
        self._standing[identifier] = found = {
            record
            for record in (self.with_mrid(identifier) if candidates is None else candidates)
            if record.standing_hours
        }
        return sorted(found, key=lambda record: record.id)

    def standing_bids_of(self, participant: str) -> StandingBids:
        def standing(code: str, key: Sequence[str], hours: Hours) -> Iterator[tuple[Bid, Hours]]:
            for record in self.standing(mrid.compose(participant, self.day, code, key)):
                if record.standing_hours & hours:
                    yield record.read(), record.standing_hours

        return standing

    def first_change(self, reason: str) -> Change:
        return {"status": Status.SUBMITTED, "at": self._now, "reason": reason, "hours": None}

    def add(self, record: Record) -> None:
        self._new.append(record)
        self._records[record.id] = record
        if self._all_loaded or record.mrid in self._by_mrid:
            self._by_mrid[record.mrid].append(record)

    def move(self, record: Record, source: Status, step: Step, hours: Hours, reason: str) -> Hours:
        """Takes `step` in those of `hours` that are in `source`, and tells which they were."""
        target = TRANSITIONS[source, step]
        moved = record.hours.get(source, 0) & hours
        if moved:
            whole = record.hours == {source: moved}
            self._release(record, source, moved)
            record.hours[target] = record.hours.get(target, 0) | moved
            if record.mrid in self._standing:
                self._standing[record.mrid].add(record)
            record.history.append(
                {
                    "status": target,
                    "at": self._now,
                    "reason": reason,
                    "hours": None if whole else moved,
                }
            )
        return moved

    def cancel(
        self, record: Record, hours: Hours, reason: str, among: Sequence[Status] = LIVE
    ) -> Hours:
        return sum(self.move(record, status, Step.CANCEL, hours, reason) for status in among)

    def put_in_force(self, record: Record, hours: Hours) -> None:
        """Each hour points to one valid submission: the one that was received last."""
        for other in self.standing(record.mrid):
            if other.id < record.id:
                for status in STANDING:
                    self._release(other, status, hours)
            elif other.id > record.id:
                for status in LIVE:
                    self._release(record, status, other.standing_hours)

    def save(self) -> None:
        connection, world = self.turn.connection, self.turn.world_id
        _ADD.write(connection, *(_row(world, new) | state for new, state in _states(self._new)))
        changed = sorted(self._changed.difference(self._new), key=lambda record: record.id)
        _SAVE.write(connection, *({"world": world, "bid": r.id, **s} for r, s in _states(changed)))
        self._new, self._changed = [], set()

    def _release(self, record: Record, status: Status, hours: Hours) -> None:
        if record.hours.get(status, 0) & hours:
            record.hours[status] &= ~hours
            if not record.hours[status]:
                del record.hours[status]
            self._changed.add(record)

    def _known(self, rows: Sequence[Row[Any]]) -> list[Record]:
        """The same bid is always the same object, so that no change is lost."""
        for row in rows:
            if row.id not in self._records:
                self._records[row.id] = Record.from_row(row)
        return [self._records[key] for key in sorted(row.id for row in rows)]


def _states(records: Sequence[Record]) -> Iterator[tuple[Record, dict[str, object]]]:
    """The bids of one set mostly fare alike, so their state is worded once."""
    state: dict[str, object] = {}
    for position, record in enumerate(records):
        if not position or not record.same_state_as(records[position - 1]):
            state = {"live": bool(record.hours_in(*LIVE)), "state": record.state_document()}
        yield record, state


def _row(world: int, record: Record) -> dict[str, object]:
    return {
        "world_id": world,
        "id": record.id,
        "submission": record.submission,
        "participant": record.participant,
        "trading_date": record.day.iso,
        "product": record.product.element,
        "mrid": record.mrid,
        "external_id": record.external_id,
        "received_at": record.received_at,
        "origin": record.origin,
        "line": record.line,
        "xml": record.xml,
    }
