"""When each product may be submitted, changed or cancelled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.calendar import HOUR, Hours, TradingDay, each_hour
from sandbox.ercot.edition import Edition
from sandbox.ercot.evidence import PRODUCT_PAGE, Evidence, assumed, documented, protocols
from sandbox.ercot.rules.reopening import reopened_hours
from sandbox.ercot.rules.rule import Market, Needs, Rule, Violation, rule
from sandbox.world.clock import format_moment

_USER_GUIDE: Final = documented("Market Manager User Guide (2011); the time of day is assumed")


@dataclass(frozen=True, eq=False)
class Window:
    """Open from `opens`, and shut from the very moment at which it `closes`."""

    until: str
    evidence: Evidence
    closes: Callable[[TradingDay, int, Edition], datetime]
    since: str = "00:00, 14 days before the trading date"
    opening_evidence: Evidence = _USER_GUIDE
    opens: Callable[[TradingDay], datetime] = lambda day: day.opens

    def closed_hours(self, day: TradingDay, edition: Edition, now: datetime) -> Hours:
        closes = closing_times(self, day, edition)
        if now < closes[0]:
            return 0
        return sum(1 << hour for hour, moment in enumerate(closes) if moment <= now)

    def rules(self) -> tuple[Rule, Rule]:
        early = "Send it later; a test can advance the clock."
        late = "Leave out the hours that have closed, or bid for a later trading date."

        @rule(
            "window.not-open", f"Opens at {self.since}", self.opening_evidence, early, Needs.CLOCK
        )
        def has_opened(bid: Bid, market: Market) -> Iterator[Violation]:
            if market.received < (opens := self.opens(bid.day)):
                limit = (
                    f"received from {format_moment(opens)}, when the window for {bid.day.iso} opens"
                )
                yield Violation(bid.element, f"received at {format_moment(market.received)}", limit)

        @rule("window.closed", f"Closes at {self.until}", self.evidence, late, Needs.CLOCK)
        def has_not_closed(bid: Bid, market: Market) -> Iterator[Violation]:
            closed = bid.hours & self.closed_hours(bid.day, market.edition, market.received)
            if closed := closed & ~reopened_hours(market.reopenings, bid.kind, market.received):
                close = format_moment(self.closes(bid.day, next(each_hour(closed)), market.edition))
                received = f"received at {format_moment(market.received)}"
                limit = f"received before {close}, when the submission window closed"
                yield Violation(bid.element, received, limit, closed)

        return has_opened, has_not_closed


@lru_cache(maxsize=512)
def closing_times(window: Window, day: TradingDay, edition: Edition) -> tuple[datetime, ...]:
    return tuple(window.closes(day, hour, edition) for hour in range(day.hour_count))


DAY_AHEAD: Final = Window(
    "10:00 the day before",
    protocols("4.4.9.5, 4.4.9.6"),
    lambda day, hour, edition: day.dam_close,
)
LIKE_DAY_AHEAD: Final = replace(DAY_AHEAD, evidence=assumed("It is an input of the same market"))
ADJUSTMENT: Final = Window(
    "60 minutes before each hour",
    assumed(
        "The end of the adjustment period (Nodal Protocols 6.3); products' pages name no close"
    ),
    lambda day, hour, edition: day.hour_starts[hour] - HOUR,
)
ADJUSTMENT_ONLY: Final = replace(
    ADJUSTMENT,
    evidence=PRODUCT_PAGE,
    since="18:00 the day before",
    opening_evidence=PRODUCT_PAGE,
    opens=lambda day: day.adjustment_opens,
)
RESOURCE_OFFER: Final = Window(
    "the end of each hour (rtcb), or 60 minutes before it (nodal); "
    "it counts day-ahead only if in by 10:00 the day before",
    documented("Nodal Protocols 4.4.9.3, 6.4.9.1, second-hand; the close in nodal is assumed"),
    lambda day, hour, edition: day.hour_starts[hour] + (HOUR if edition == "rtcb" else -HOUR),
)
ENERGY_TRADE: Final = Window(
    "14:30 the day after",
    assumed("The protocol text was not found"),
    lambda day, hour, edition: day.energy_trades_close,
)
