"""Under `nodal`, a QSE's plans must hold each MW of a service that it has undertaken to supply.

That is what it has arranged itself, been awarded and sold by trade, less what it has bought.
"""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from sandbox.ercot.bids.model import NUMBERS
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam.awarded import published_awards
from sandbox.ercot.dam.outcome import self_arranged_mw
from sandbox.ercot.dam.service_offers import Provision, self_arranged
from sandbox.ercot.dam.services import PLANNED_AS, service_of
from sandbox.ercot.dam.standing import accepted, each_block_hour, of_product
from sandbox.ercot.dam.supplemental import SELF_ARRANGED, sasm_of
from sandbox.ercot.notices import announce
from sandbox.world.turn import Turn


class Balance(NamedTuple):
    planned: Decimal
    undertaken: Decimal

    @property
    def difference(self) -> Decimal:
        return self.planned - self.undertaken


def balances(turn: Turn, day: TradingDay) -> dict[tuple[str, str, int], Balance]:
    """By participant, service and hour, wherever any MW are planned or undertaken."""
    records = accepted(turn, day, ("COP", "ASTrade", SELF_ARRANGED))
    planned: Provision = defaultdict(Decimal)
    undertaken: Provision = defaultdict(Decimal, self_arranged(records))
    if sasm := sasm_of(turn, day):
        # What is arranged for a supplemental market overwrites the bid, but adds to its MW.
        later = self_arranged(r for r in records if r.received_at >= sasm.window.opens)
        undertaken = defaultdict(Decimal, self_arranged_mw(turn, day))
        for key, mw in later.items():
            undertaken[key] += mw
    for award in published_awards(turn, day):
        if as_type := award.details.get("service"):
            undertaken[award.participant, service_of(as_type), award.hour] += award.mw
    for record in of_product(records, "ASTrade"):
        trade = record.read().values
        sign = 1 if trade["seller"] == record.participant else -1
        for hour, point in each_block_hour(record, "ASSchedule"):
            key = (record.participant, service_of(trade["asType"]), hour)
            undertaken[key] += sign * NUMBERS[point.values["value1"]]
    for record in of_product(records, "COP"):
        for hour, block in each_block_hour(record, "ASCapacity"):
            for name, service in PLANNED_AS.items():
                planned[record.participant, service, hour] += block.number(name) or 0
    return {
        key: Balance(planned[key], undertaken[key])
        for key in sorted({*planned, *undertaken})
        if planned[key] or undertaken[key]
    }


def run_check(turn: Turn, date: str) -> None:
    day = trading_day(date)
    for (qse, service, hour), balance in balances(turn, day).items():
        if balance.difference < 0:
            announce(
                turn,
                "CM-ASCK-FAIL",
                to=qse,
                edition="nodal",
                day=day.date,
                hour=day.labels[hour],
                service=service,
                cop_mw=round(balance.planned, 1),
                difference_mw=round(balance.difference, 1),
            )
