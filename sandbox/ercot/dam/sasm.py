"""Runs a supplemental market, which under `nodal` buys what the day-ahead market could not."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import BackgroundHour, Case, Network, Offer, ServiceResource
from sandbox.ercot.calendar import TradingDay, each_hour, trading_day
from sandbox.ercot.dam import awards, obligations, stacks, standing, times
from sandbox.ercot.dam.awarded import Award, keep_awards, published_awards, service_awards
from sandbox.ercot.dam.fleet import Fleet
from sandbox.ercot.dam.model import DayAhead
from sandbox.ercot.dam.outcome import outcome
from sandbox.ercot.dam.reopenings import reopen
from sandbox.ercot.dam.service_offers import (
    Provision,
    Tender,
    self_arranged,
    system_wide,
    tenders_of,
)
from sandbox.ercot.dam.services import GRADES
from sandbox.ercot.dam.supplemental import SELF_ARRANGED, Sasm, SasmResults, keep_results, sasm_of
from sandbox.ercot.inputs import Inputs, current_inputs
from sandbox.ercot.notices import announce
from sandbox.ercot.rules.reopening import Reopening
from sandbox.world import agenda
from sandbox.world.registry import ResourceKind
from sandbox.world.turn import Turn

_AFTER_RESULTS: Final = timedelta(minutes=90)


def plan_if_short(turn: Turn, day: TradingDay, cleared: DayAhead) -> None:
    if any(any(hourly) for hourly in cleared.shortages.values()):
        agenda.schedule(turn, times.SASM_OPEN, day.iso, turn.now + _AFTER_RESULTS)


def run_open(turn: Turn, date: str) -> None:
    day = trading_day(date)
    needed = {
        (service, hour): mw
        for service, hourly in outcome(turn, day).shortages.items()
        for hour, mw in enumerate(hourly)
        if mw
    }
    hours = sum({1 << hour for _, hour in needed})
    window = Reopening(SELF_ARRANGED, turn.now, turn.now + times.REOPENED_FOR, hours, needed)
    sasm = Sasm(day, window)
    reopen(turn, day, window)
    agenda.schedule(turn, times.SASM_CLOSE, date, window.closes)
    _announce_period(turn, "SASM-STDYPER-NOTF", sasm)
    _announce_period(turn, "SASM-ASOBL-RPT", sasm, obligations.push_supplemental(turn, sasm))
    announce(turn, "SASM-OPEN-NOTF", edition="nodal", sasm=window.opens, closes=window.closes)


def run_close(turn: Turn, date: str) -> None:
    from sandbox.clearing.day_ahead import clear  # Spares the start of a server HiGHS and numpy.

    sasm = _opened(turn, date)
    day, window, inputs = sasm.day, sasm.window, current_inputs(turn)
    cleared, earlier = outcome(turn, day), published_awards(turn, day)
    records = standing.accepted(turn, day, ("ASOffer", "COP", SELF_ARRANGED))
    with turn.suspended():
        arranged = self_arranged(each for each in records if each.received_at >= window.opens)
        case = _case(inputs, sasm, arranged, cleared, earlier)
        by_offer: dict[str, list[Award]] = defaultdict(list)
        for award in earlier:
            by_offer[award.mrid].append(award)
        offered = [
            remainder
            for record in standing.unexpired(standing.of_product(records, "ASOffer"), turn.now)
            for tender in tenders_of(record, standing.held(record) & window.hours, inputs.registry)
            for remainder in _unsold(tender, sasm, by_offer[record.mrid])
        ]
        rooms = _rooms(offered, Fleet(inputs, day, records, {}), cleared)
        result = clear(case, [*(tender.offer() for tender in offered), *rooms])
        found = service_awards(offered, result, SASMid=sasm.id)
        curves = stacks.stacked(stacks.rows_by_hour(case.hours, offered))
    if keep_results(turn, sasm, SasmResults(result.service_prices, curves, arranged)):
        keep_awards(turn, day, found, sasm.published)
        agenda.schedule(turn, times.SASM_RESULTS, date, sasm.published)
        announce(turn, "SASM-CLOSE-NOTF", edition="nodal")


def run_results(turn: Turn, date: str) -> None:
    sasm = _opened(turn, date)
    awards.push_awards(turn, sasm.day, sasm.id)
    for code in ("SASM-ASAWD-RPT", "SASM-ASMCPC-RPT"):
        _announce_period(turn, code, sasm)


def _opened(turn: Turn, date: str) -> Sasm:
    sasm = sasm_of(turn, trading_day(date))
    assert sasm is not None
    return sasm


def _announce_period(turn: Turn, code: str, sasm: Sasm, to: Sequence[str] | None = None) -> None:
    day, hours = sasm.day, list(each_hour(sasm.window.hours))
    announce(
        turn,
        code,
        to=to,
        edition="nodal",
        sasm=sasm.window.opens,
        first_day=day.date,
        first_hour=day.labels[hours[0]],
        last_day=day.date,
        last_hour=day.labels[hours[-1]],
    )


def _case(
    inputs: Inputs, sasm: Sasm, arranged: Provision, cleared: DayAhead, earlier: Sequence[Award]
) -> Case:
    """Services alone. The background is back in full, less the cheapest MW, which it has sold."""
    whole, needed = inputs.day_ahead_case(sasm.day, reopened=True), sasm.window.needed
    sold: dict[tuple[str, int], float] = defaultdict(float)
    for grade, hourly in cleared.services_sold.items():
        for hour, mw in enumerate(hourly):
            sold[GRADES[grade].service, hour] += float(mw)
    for award in earlier:
        if award.product == "ASOffer":
            sold[GRADES[award.details["service"]].service, award.hour] -= float(award.mw)
    periods = []
    for hour, period in enumerate(whole.hours):
        steps = []
        for step in sorted(period.services, key=lambda step: step.price):
            taken = min(step.mw, sold[step.service, hour])
            sold[step.service, hour] -= taken
            if (step.service, hour) in needed and (left := round(step.mw - taken, 1)):
                steps.append(step._replace(mw=left, generator=None))
        periods.append(BackgroundHour({}, (), tuple(steps)))
    covered = system_wide(arranged)
    services = tuple(
        replace(
            service,
            required_mw=[
                max(float(needed.get((service.name, h), 0) - covered[service.name, h]), 0.0)
                for h in range(len(periods))
            ],
        )
        for service in whole.services
        if any(name == service.name for name, _ in needed)
    )
    return Case(Network(whole.network.buses[:1]), {}, tuple(periods), services=services)


def _unsold(tender: Tender, sasm: Sasm, earlier: Sequence[Award]) -> Iterator[Tender]:
    """Its prices for what is needed, and its MW less those that it has sold day-ahead."""
    taken: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    if tender.record.received_at < sasm.day.dam_close + times.REOPENED_FOR:
        for award in earlier:
            taken[award.hour, int(award.details["block"]) - 1] += award.mw
    for hours in [tender.hours] if tender.multi_hour else [(hour,) for hour in tender.hours]:
        rows = []
        for index, row in enumerate(tender.rows):
            left = row.mw - max(taken[hour, index] for hour in hours)
            prices = {
                grade: price
                for grade, price in row.prices.items()
                if left > 0 and any((GRADES[grade].service, h) in sasm.window.needed for h in hours)
            }
            rows.append(row._replace(mw=left, prices=prices))
        if any(row.prices for row in rows):
            yield replace(tender, hours=hours, rows=tuple(rows))


def _rooms(offered: Sequence[Tender], fleet: Fleet, cleared: DayAhead) -> Iterator[Offer]:
    """What each resource has left after its day-ahead energy and upward services."""
    resources = {tender.provider_id: tender.resource for tender in offered if tender.resource}
    for identifier, resource in resources.items():
        position, room = cleared.resources.get(resource.name), {}
        services: Mapping[str, Sequence[Decimal]] = position.services if position else {}
        for hour, (lowest, highest) in enumerate(fleet.limits(resource)):
            energy = position.energy[hour] if position else Decimal(0)
            used = energy if resource.kind is ResourceKind.STORAGE else max(energy, lowest)
            used += sum(mw[hour] for service, mw in services.items() if service != "Reg-Down")
            room[hour] = max(highest - used, Decimal(0))
        yield ServiceResource(identifier, room)
