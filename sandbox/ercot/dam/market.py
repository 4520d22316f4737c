"""Closes the day-ahead market, reopens it if a service is short, and clears it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam import insufficiency, standing, times
from sandbox.ercot.dam.auction import Auction
from sandbox.ercot.dam.filing import Filing
from sandbox.ercot.dam.model import DayAhead
from sandbox.ercot.dam.offers import DAY_AHEAD_PRODUCTS
from sandbox.ercot.dam.outcome import auction_before, keep_outcome, kept_outcome, outcome
from sandbox.ercot.dam.service_offers import SERVICE_PRODUCTS
from sandbox.ercot.inputs import current_inputs
from sandbox.ercot.notices import announce
from sandbox.errors import ConflictError
from sandbox.world import agenda
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

_READ: Final = (*DAY_AHEAD_PRODUCTS, "COP")
_NEVER_REOPENED: Final = tuple(name for name in _READ if name not in SERVICE_PRODUCTS)


def run_close(turn: Turn, date: str) -> None:
    day = trading_day(date)
    auction = _auction(turn, day, standing.accepted(turn, day, _READ))
    with turn.suspended():
        shortfalls = auction.shortfalls()
        cleared = None if shortfalls else _clear(auction)
    if cleared:
        _keep(turn, auction, *cleared)
    else:
        insufficiency.reopen_market(turn, day, auction.records, shortfalls)


def run_reclose(turn: Turn, date: str) -> None:
    """Offers of services count as they stand now, and all else as it stood at the first close."""
    day = trading_day(date)
    records = standing.as_they_were(turn, day, _NEVER_REOPENED, insufficiency.first_bids(turn, day))
    auction = _auction(turn, day, [*records, *standing.accepted(turn, day, SERVICE_PRODUCTS)])
    with turn.suspended():
        cleared = _clear(auction)
    announce(turn, "DAM-RECLOSE-NOTF", day=day.date)
    _keep(turn, auction, *cleared)


def published_prices(turn: Turn, day: TradingDay) -> dict[str, list[str]]:
    """A day that nobody bid into is cleared now, on the inputs that held at its close."""
    if turn.now < (published := times.published_at(turn, day)):
        raise ConflictError(
            f"the day-ahead prices for {day.iso} are published at "
            f"{format_moment(published)}, and it is {format_moment(turn.now)}; "
            "advance the clock until dam_results"
        )
    return {point: list(map(str, hourly)) for point, hourly in outcome(turn, day).prices.items()}


def _auction(turn: Turn, day: TradingDay, records: Sequence[Record]) -> Auction:
    # Current inputs hold what a bid that was validated at the very close has registered.
    auction = auction_before(turn, day, turn.now, current_inputs(turn))
    before = kept_outcome(turn, trading_day(day.date - timedelta(1)))
    return replace(
        auction,
        records=records,
        day_before=before.resources if before else {},
        stretch=turn.settings.auto_register,
    )


def _clear(auction: Auction) -> tuple[DayAhead, Filing]:
    cleared, awards = auction.clear()
    return cleared, Filing(awards)


def _keep(turn: Turn, auction: Auction, cleared: DayAhead, filing: Filing) -> None:
    if keep_outcome(turn, auction, cleared):
        published = times.published_at(turn, auction.day)
        filing.begin(turn, auction.day)
        agenda.schedule(turn, events.DAM_RESULTS, auction.day.iso, published)
