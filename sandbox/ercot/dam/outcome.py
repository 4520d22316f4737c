"""The day-ahead results, for all who read them. `DayAhead` is described in `model`."""

from datetime import datetime
from typing import Final

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import stacks
from sandbox.ercot.dam.auction import Auction
from sandbox.ercot.dam.earlier_runs import earlier_run
from sandbox.ercot.dam.model import DayAhead, Position
from sandbox.ercot.dam.service_offers import Provision, read_provision, write_provision
from sandbox.ercot.dam.times import published_at
from sandbox.ercot.inputs import Inputs, inputs_before
from sandbox.world import results
from sandbox.world.pins import pinned
from sandbox.world.reserves import SERVICES
from sandbox.world.turn import Turn

__all__ = [
    "SERVICES",
    "DayAhead",
    "Position",
    "auction_before",
    "keep_outcome",
    "kept_outcome",
    "offer_stacks",
    "outcome",
    "published_at",
    "self_arranged_mw",
]

_RESULTS: Final = "day-ahead"
_SERVICE_INPUTS: Final = "day-ahead-services"


def outcome(turn: Turn, day: TradingDay) -> DayAhead:
    """The day's results. The caller checks `published_at` first.

    A day that nobody bid into is cleared now, on the inputs that held at its close, and then
    kept. That suspends the turn, so call this before anything but results has been written.
    """
    if (kept := kept_outcome(turn, day)) is not None:
        return kept
    auction = auction_before(turn, day, day.dam_close, inputs_before(turn, day.dam_close))
    earlier = earlier_run(turn, day)
    with turn.suspended():
        cleared = earlier.completed(auction) if earlier else auction.clear()[0]
    return cleared if keep_outcome(turn, auction, cleared) else outcome(turn, day)


def kept_outcome(turn: Turn, day: TradingDay) -> DayAhead | None:
    """Never clears. None for a day that nobody has bid into or asked about."""
    document = results.find(turn, day.iso, _RESULTS)
    return None if document is None else DayAhead.from_json(document)


def offer_stacks(turn: Turn, day: TradingDay) -> stacks.Stacks:
    """Like `outcome`, this may clear the day."""
    if (document := results.find(turn, day.iso, _SERVICE_INPUTS)) is None:
        outcome(turn, day)
        document = results.find(turn, day.iso, _SERVICE_INPUTS)
    return stacks.from_json(document["stacks"])


def self_arranged_mw(turn: Turn, day: TradingDay) -> Provision:
    """As the day-ahead market took them. Never clears."""
    document = results.find(turn, day.iso, _SERVICE_INPUTS)
    return read_provision(document["arranged"]) if document else {}


def auction_before(turn: Turn, day: TradingDay, close: datetime, inputs: Inputs) -> Auction:
    """With its pins, and as yet no bids."""
    prices, mcpcs = pinned(turn, "dam", day.iso, close), pinned(turn, "mcpc", day.iso, close)
    return Auction(day, inputs, prices, mcpcs)


def keep_outcome(turn: Turn, auction: Auction, cleared: DayAhead) -> bool:
    """False if the day had been cleared already."""
    offered = stacks.to_json(stacks.stacked(auction.service_rows))
    services = {"stacks": offered, "arranged": write_provision(auction.arranged)}
    results.keep(turn, auction.day.iso, _SERVICE_INPUTS, services)
    return results.keep(turn, auction.day.iso, _RESULTS, cleared.to_json())
