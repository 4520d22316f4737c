"""The day-ahead results, for all who read them. `DayAhead` is described in `model`."""

from datetime import datetime
from decimal import Decimal

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import market
from sandbox.ercot.dam.model import SERVICES, DayAhead, Position
from sandbox.world.turn import Turn

__all__ = ["SERVICES", "DayAhead", "Position", "outcome", "published_at"]


def published_at(turn: Turn, day: TradingDay) -> datetime:
    """13:30 the day before, or later under the scenario of late results. Cheap, and only reads."""
    return day.dam_results


def outcome(turn: Turn, day: TradingDay) -> DayAhead:
    """The day's results. The caller checks `published_at` first.

    A day that nobody bid into is cleared now, on the inputs that held at its close, and then
    kept. That suspends the turn, so call this before anything else is written.
    """
    prices = market.published_prices(turn, day)
    return DayAhead({point: tuple(map(Decimal, hourly)) for point, hourly in prices.items()})
