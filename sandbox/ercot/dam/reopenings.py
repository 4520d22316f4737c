"""The windows that have been opened again for a trading day."""

from datetime import datetime
from decimal import Decimal
from typing import Final

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.rules.reopening import Reopening
from sandbox.world import documents
from sandbox.world.turn import Turn

_KIND: Final = "reopening"


def reopen(turn: Turn, day: TradingDay, reopening: Reopening) -> None:
    body = {
        "product": reopening.product,
        "opens": reopening.opens.isoformat(),
        "closes": reopening.closes.isoformat(),
        "hours": reopening.hours,
        "needed": [[service, hour, str(mw)] for (service, hour), mw in reopening.needed.items()],
    }
    documents.put(turn, _KIND, f"{day.iso}/{reopening.product}", body)


def reopenings(turn: Turn, day: TradingDay) -> tuple[Reopening, ...]:
    """Costs no query before the day's close."""
    if turn.now < day.dam_close:
        return ()
    return tuple(
        Reopening(
            body["product"],
            datetime.fromisoformat(body["opens"]),
            datetime.fromisoformat(body["closes"]),
            body["hours"],
            {(service, hour): Decimal(mw) for service, hour, mw in body["needed"]},
        )
        for body in (found.body for found in documents.find(turn, _KIND, prefix=f"{day.iso}/"))
    )
