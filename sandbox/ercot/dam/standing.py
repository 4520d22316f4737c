"""The accepted bids that a market reads."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.model import Block
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import Hours, TradingDay, each_hour
from sandbox.ercot.times import read_time
from sandbox.world.turn import Turn


def accepted(turn: Turn, day: TradingDay, products: Collection[str]) -> list[Record]:
    """Oldest first."""
    return [
        record
        for record in Ledger(turn, day).live()
        if record.product.element in products and held(record)
    ]


def as_they_were(
    turn: Turn, day: TradingDay, products: Collection[str], hours_by_id: Mapping[str, Hours]
) -> list[Record]:
    """Copies that are accepted in the given hours, whatever has become of the bids since."""
    return [
        replace(record, hours={Status.ACCEPTED: hours_by_id[str(record.id)]})
        for record in Ledger(turn, day).ever_submitted_of(products)
        if str(record.id) in hours_by_id
    ]


def held(record: Record) -> Hours:
    return record.hours_in(Status.ACCEPTED)


def unexpired(records: Iterable[Record], close: datetime) -> list[Record]:
    """ERCOT's tables put `expirationTime` before the trading date, so it bounds no hour."""

    def has_expired(record: Record) -> bool:
        expires = read_time(record.read().values.get("expirationTime", ""))
        return expires is not None and expires < close

    return [record for record in records if not has_expired(record)]


def of_product(records: Iterable[Record], *products: str) -> list[Record]:
    return [record for record in records if record.product.element in products]


def by_mrid(records: Iterable[Record]) -> list[list[Record]]:
    groups: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.mrid].append(record)
    return list(groups.values())


def each_block_hour(record: Record, kind: str) -> Iterator[tuple[int, Block]]:
    for block in record.read().of(kind):
        for hour in each_hour(block.hours & held(record)):
            yield hour, block


def hourly(records: Iterable[Record], kind: str) -> dict[int, Block]:
    """Of one mRID's bids, the block in force in each hour."""
    return {hour: block for record in records for hour, block in each_block_hour(record, kind)}
