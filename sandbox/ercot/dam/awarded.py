"""Awards as they are kept: one for each mRID and hour, and for a service each block and grade."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from datetime import datetime
from decimal import Decimal
from typing import Any, Final, NamedTuple

from sqlalchemy import Row, bindparam, insert, select, tuple_

from sandbox.clearing.model import Result, ServiceKey
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.model import cents, tenths
from sandbox.ercot.dam.offers import Entry
from sandbox.ercot.dam.service_offers import Tender
from sandbox.ercot.dam.services import GRADES
from sandbox.store.prepared import Prepared
from sandbox.store.tables import awards
from sandbox.world.turn import Turn

# So many rows hold the database for a few milliseconds.
AT_ONCE: Final = 250

# In the order of the index. Ordered by id alone, each query would walk the world's whole history.
_PAGE: Final = (
    select(awards)
    .where(awards.c.world_id == bindparam("world"), awards.c.trading_date == bindparam("day"))
    .order_by(awards.c.participant, awards.c.id)
    .limit(AT_ONCE)
)
_OF_ALL: Final = Prepared(
    _PAGE.where(
        tuple_(awards.c.participant, awards.c.id) > tuple_(bindparam("owner"), bindparam("after"))
    )
)
_OF_ONE: Final = Prepared(
    _PAGE.where(awards.c.participant == bindparam("owner"), awards.c.id > bindparam("after"))
)
_ADD: Final = Prepared(insert(awards))


class Award(NamedTuple):
    participant: str
    product: str
    mrid: str
    hour: int
    mw: Decimal
    price: Decimal
    # What was awarded and where: `point`, `resource`, `service`, `block`, `source`, `sink`...
    details: Mapping[str, str]

    @property
    def sasm(self) -> str | None:
        """The supplemental market that it comes from."""
        return self.details.get("SASMid")


def energy_awards(entries: Iterable[Entry], result: Result) -> Iterator[Award]:
    """Those of paths too."""
    by_mrid = {entry.record.mrid: entry for entry in entries}
    out = {(mrid, hour): Decimal(0) for mrid, entry in by_mrid.items() for hour in entry.hours_out}
    for (mrid, hour), mw in sorted({**result.awards, **out}.items()):
        if (entry := by_mrid.get(mrid)) is None:
            continue
        details = {"point": entry.point, **entry.details} if entry.point else dict(entry.details)
        if (mrid, hour) in result.starts and hour in entry.start_types:
            details["startType"] = entry.start_types[hour]
        price = result.prices[entry.point][hour] if entry.point else result.path_prices[mrid, hour]
        owner, product = entry.record.participant, entry.record.product.element
        yield Award(owner, product, mrid, hour, tenths(mw), cents(price), details)


def service_awards(offered: Iterable[Tender], result: Result, **details: str) -> list[Award]:
    """A grade that a block prices above another of the same service is awarded 0."""
    found = []
    for tender in offered:
        record = tender.record
        if tender.resource:
            source = {"point": tender.resource.point, "resource": tender.resource.name}
        else:
            source = {"bidId": record.read().values["bidID"]}
        for index, row in enumerate(tender.rows):
            bought = row.cheapest().values()
            for grade in row.prices:
                service = GRADES[grade].service
                named = grade if tender.resource else record.read().values["asType"]
                what = {**source, "service": named, "block": str(index + 1), **details}
                for hour in tender.hours:
                    key = ServiceKey(record.mrid, hour, index, service)
                    mw = tenths(result.service_awards[key] if grade in bought else 0)
                    price = cents(result.service_prices[service][hour])
                    owner, product = record.participant, record.product.element
                    found.append(Award(owner, product, record.mrid, hour, mw, price, what))
    return sorted(found, key=lambda award: (award.mrid, award.hour))


def keep_awards(turn: Turn, day: TradingDay, found: Iterable[Award], published: datetime) -> None:
    shared = {"world_id": turn.world_id, "trading_date": day.iso, "published_at": published}
    rows = (
        {
            **shared,
            **award._asdict(),
            "id": turn.next_id(),
            "mw": str(award.mw),
            "price": str(award.price),
            "details": json.dumps(award.details),
        }
        for award in found
    )
    _ADD.write(turn.connection, *rows)


def published_awards(
    turn: Turn, day: TradingDay, participant: str | None = None, *, may_suspend: bool = False
) -> list[Award]:
    """Of the day-ahead market and any supplemental one; everybody's unless one is named."""
    query = _OF_ALL if participant is None else _OF_ONE
    found: dict[int, Award] = {}
    rows = turn.rows(query, day=day.iso, owner=participant or "", after=0)
    while len(rows) == AT_ONCE:
        with turn.suspended() if may_suspend else nullcontext():
            found |= _published(rows, turn.now)
        rows = turn.rows(query, day=day.iso, owner=rows[-1].participant, after=rows[-1].id)
    found |= _published(rows, turn.now)
    return [found[identifier] for identifier in sorted(found)]


def _published(rows: Iterable[Row[Any]], now: datetime) -> dict[int, Award]:
    return {
        row.id: Award(
            row.participant,
            row.product,
            row.mrid,
            row.hour,
            Decimal(row.mw),
            Decimal(row.price),
            json.loads(row.details),
        )
        for row in rows
        if row.published_at <= now
    }
