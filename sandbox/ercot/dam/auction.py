"""One day's auction: the bids at its close meet the background. Pure, so it runs outside a turn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from sandbox.clearing.model import Case, Offer
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import stacks
from sandbox.ercot.dam.awarded import Award, energy_awards, service_awards
from sandbox.ercot.dam.fleet import Fleet
from sandbox.ercot.dam.model import DayAhead, Position, tenths
from sandbox.ercot.dam.offers import CLEARED_PRODUCTS, entry_for
from sandbox.ercot.dam.service_offers import (
    SERVICE_PRODUCTS,
    Provision,
    Row,
    Tender,
    providers,
    self_arranged,
    system_wide,
    tenders,
)
from sandbox.ercot.dam.standing import by_mrid, of_product, unexpired
from sandbox.ercot.dam.summary import summarise
from sandbox.ercot.inputs import Inputs
from sandbox.world.pins import Pins


class Shortfall(NamedTuple):
    service: str
    hour: int
    offered_mw: Decimal
    short_mw: Decimal


@dataclass(frozen=True)
class Auction:
    day: TradingDay
    inputs: Inputs
    pinned_prices: Pins
    pinned_mcpcs: Pins
    records: Sequence[Record] = ()
    day_before: Mapping[str, Position] = field(default_factory=dict)
    # The size of a resource that registered itself is only a guess from its first bid.
    stretch: bool = False

    @cached_property
    def arranged(self) -> Provision:
        return self_arranged(self.records)

    @cached_property
    def case(self) -> Case:
        case, arranged = self.inputs.day_ahead_case(self.day), system_wide(self.arranged)
        services = tuple(
            replace(
                service,
                required_mw=[
                    max(0.0, mw - float(arranged[service.name, hour]))
                    for hour, mw in enumerate(service.required_mw)
                ],
            )
            for service in case.services
        )
        return replace(
            case,
            services=services,
            pinned_prices=self.pinned_prices,
            pinned_service_prices=self.pinned_mcpcs,
        )

    @cached_property
    def service_rows(self) -> list[list[Row]]:
        """For each hour, all that is offered, the background's too."""
        return stacks.rows_by_hour(self.case.hours, self._tenders)

    def shortfalls(self) -> list[Shortfall]:
        """Where the offers cannot meet the plan, however the market clears."""
        return [
            Shortfall(service.name, hour, offered, tenths(required) - offered)
            for service in self.case.services
            if service.name not in self.pinned_mcpcs
            for hour, required in enumerate(service.required_mw)
            if (offered := stacks.offered_mw(self.service_rows[hour], service.name))
            < tenths(required)
        ]

    def clear(self) -> tuple[DayAhead, list[Award]]:
        from sandbox.clearing.day_ahead import clear  # Spares the start of a server HiGHS.

        registry = self.inputs.registry
        fleet = Fleet(self.inputs, self.day, self.records, self.day_before)
        products = [name for name in CLEARED_PRODUCTS if name not in SERVICE_PRODUCTS]
        found = (
            entry_for(records, registry, stretch=self.stretch, fleet=fleet)
            for records in by_mrid(of_product(self._in_force, *products))
        )
        entries = [entry for entry in found if entry is not None]
        offers: list[Offer] = [offer for entry in entries for offer in entry.offers]
        offers += (tender.offer() for tender in self._tenders)
        offers += providers(self._tenders, (entry.record.mrid for entry in entries), fleet)
        result = clear(self.case, offers)
        awards = [*energy_awards(entries, result), *service_awards(self._tenders, result)]
        return summarise(registry, self.case, result, awards), awards

    @cached_property
    def _in_force(self) -> list[Record]:
        return unexpired(self.records, self.day.dam_close)

    @cached_property
    def _tenders(self) -> list[Tender]:
        return tenders(self._in_force, self.inputs.registry)
