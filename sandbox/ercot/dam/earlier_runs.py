"""Days that an earlier version cleared, of which it kept only the points' prices and the awards."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Final

from sqlalchemy import bindparam, select

from sandbox.clearing.model import Order, Side, Style
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.auction import Auction
from sandbox.ercot.dam.awarded import Award, published_awards
from sandbox.ercot.dam.model import DayAhead, Hourly
from sandbox.ercot.dam.summary import summarise
from sandbox.store.tables import market_runs
from sandbox.world.turn import Turn

_PRICES: Final = select(market_runs.c.prices).where(
    market_runs.c.world_id == bindparam("world"),
    market_runs.c.trading_date == bindparam("day"),
    market_runs.c.run == "dam",
)


@dataclass(frozen=True)
class EarlierRun:
    prices: Mapping[str, Hourly]
    awards: Sequence[Award]

    def completed(self, auction: Auction) -> DayAhead:
        """The rest comes from clearing the background around the awards, which stay as they are."""
        from sandbox.clearing.day_ahead import clear  # Spares the start of a server HiGHS.

        result = clear(auction.case, list(self._orders(auction)))
        whole = summarise(auction.inputs.registry, auction.case, result, self.awards)
        return replace(whole, prices=self.prices)

    def _orders(self, auction: Auction) -> Iterator[Order]:
        case = auction.case
        for award in self.awards:
            if award.mw and (point := award.details["point"]) in case.points:
                buys = award.product == "EnergyBid" or award.mw < 0
                side, price = (Side.BUY, case.price_cap) if buys else (Side.SELL, case.price_floor)
                curve = ((abs(award.mw), Decimal(price)),)
                yield Order(award.mrid, side, point, (award.hour,), Style.VARIABLE, curve)


def earlier_run(turn: Turn, day: TradingDay) -> EarlierRun | None:
    for (document,) in turn.rows(_PRICES, day=day.iso):
        prices = {name: tuple(map(Decimal, each)) for name, each in json.loads(document).items()}
        return EarlierRun(prices, published_awards(turn, day))
    return None
