"""Runs the day-ahead market, and keeps its prices and awards."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Final

from sqlalchemy import bindparam, insert, select

from sandbox.clearing.model import Offer, Result
from sandbox.ercot import events
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam.offers import CLEARED_PRODUCTS, Entry, entry_for
from sandbox.errors import ConflictError
from sandbox.store.tables import awards, market_runs
from sandbox.world import agenda
from sandbox.world.background import day_ahead_case
from sandbox.world.clock import CENTRAL, format_moment
from sandbox.world.registry import Registry
from sandbox.world.turn import Turn

_RUN: Final = "dam"
_KEEP: Final = insert(market_runs).prefix_with("OR IGNORE")
_PRICES: Final = select(market_runs.c.prices).where(
    market_runs.c.world_id == bindparam("world"),
    market_runs.c.trading_date == bindparam("day"),
    market_runs.c.run == _RUN,
)


def run_close(turn: Turn, date: str) -> None:
    day, registry, settings = trading_day(date), turn.registry, turn.settings
    by_mrid: dict[str, list[Record]] = defaultdict(list)
    for record in Ledger(turn, day).live():
        if record.product.element in CLEARED_PRODUCTS and record.hours_in(Status.ACCEPTED):
            by_mrid[record.mrid].append(record)
    with turn.suspended():
        # The size of a resource that registered itself is only a guess from its first bid.
        found = (entry_for(r, registry, stretch=settings.auto_register) for r in by_mrid.values())
        entries = {entry.record.mrid: entry for entry in found if entry is not None}
        offers = [offer for entry in entries.values() for offer in entry.offers]
        result = _clear(registry, settings.seed, day, offers)
    if _keep_prices(turn, day, result):
        _keep_awards(turn, day, entries, result)
        agenda.schedule(turn, events.DAM_RESULTS, date, day.dam_results)


def published_prices(turn: Turn, day: TradingDay) -> dict[str, list[str]]:
    """A day that nobody bid into is cleared now, on the inputs that held at its close."""
    if turn.now < day.dam_results:
        raise ConflictError(
            f"the day-ahead prices for {day.iso} are published at "
            f"{format_moment(day.dam_results)}, and it is {format_moment(turn.now)}; "
            "advance the clock until dam_results"
        )
    if not turn.rows(_PRICES, day=day.iso):
        registry, seed = turn.inputs_before(day.dam_close)
        with turn.suspended():
            result = _clear(registry, seed, day, [])
        _keep_prices(turn, day, result)
    [(document,)] = turn.rows(_PRICES, day=day.iso)
    prices: dict[str, list[str]] = json.loads(document)
    return prices


def _clear(registry: Registry, seed: int, day: TradingDay, offers: Sequence[Offer]) -> Result:
    from sandbox.clearing.day_ahead import clear  # Spares the start of a server HiGHS and numpy.

    starts = [start.astimezone(CENTRAL) for start in day.hour_starts]
    return clear(day_ahead_case(registry, seed, day.date, starts), offers)


def _keep_prices(turn: Turn, day: TradingDay, result: Result) -> bool:
    """False if the day had been cleared already."""
    prices = {point: list(map(str, hourly)) for point, hourly in result.prices.items()}
    return bool(turn.add(_KEEP, trading_date=day.iso, run=_RUN, prices=json.dumps(prices)))


def _keep_awards(turn: Turn, day: TradingDay, entries: dict[str, Entry], result: Result) -> None:
    rows = []
    for (mrid, hour), mw in sorted(result.awards.items()):
        entry = entries[mrid]
        details = {"point": entry.point, **entry.details}
        if (mrid, hour) in result.starts and hour in entry.start_types:
            details["startType"] = entry.start_types[hour]
        rows.append(
            {
                "world_id": turn.world_id,
                "id": turn.next_id(),
                "trading_date": day.iso,
                "participant": entry.record.participant,
                "product": entry.record.product.element,
                "mrid": mrid,
                "hour": hour,
                "mw": f"{mw:.1f}",
                "price": f"{result.prices[entry.point][hour]:.2f}",
                "details": json.dumps(details),
                "published_at": day.dam_results,
            }
        )
    if rows:
        turn.connection.execute(insert(awards), rows)
