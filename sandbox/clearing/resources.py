"""Puts units and stores in the book, with the limits that tie one hour to the next."""

from decimal import Decimal
from math import inf
from typing import Final

from sandbox.clearing.book import NUDGE, Book, Loss, Lot, Run, Span
from sandbox.clearing.curves import bounded, cost_of
from sandbox.clearing.model import StateOfCharge, StorageOffer, UnitOffer

_ZERO: Final = Decimal(0)


def add_unit(book: Book, unit: UnitOffer) -> None:
    outputs = {}
    for hour, terms in sorted(unit.hours.items()):
        account = book.open(unit.id, unit.point, hour)
        highest = max(_ZERO, bounded(unit.max_mw if terms.max_mw is None else terms.max_mw))
        lowest = min(max(_ZERO, unit.min_mw if terms.min_mw is None else terms.min_mw), highest)
        curve, low = tuple(terms.curve), float(lowest)
        end = min(highest, max((mw for mw, _ in curve), default=lowest))
        ramps = book.favoured(account, book.ramps_between(curve, lowest, end))
        switch = None
        if terms.must_run:
            book.add_ramps(account, low, ramps)
        else:
            if terms.minimum_energy_cost is None:
                cost = cost_of(book.ramps_between(curve, _ZERO, lowest))
            else:
                cost = float(terms.minimum_energy_cost * lowest)
            if book.accounts[account].pin is not None:
                cost -= NUDGE * low
            switch = book.add_lot(Lot(cost, 1.0, (hour,), [(book.port(account), low)], whole=True))
        startup_cost = max(0.0, float(terms.startup_cost or 0)) / book.case.period_hours
        book.runs[unit.id, hour] = Run(unit, hour, account, switch, startup_cost, ramps)
        book.spans[unit.id, hour] = Span(account, low, float(highest), switch)
        outputs[hour] = Span(account, low, max(low, float(end)), switch)
    if unit.ramp_up_mw is not None or unit.ramp_down_mw is not None:
        _limit_ramps(book, unit, outputs)


def _limit_ramps(book: Book, unit: UnitOffer, outputs: dict[int, Span]) -> None:
    rise, fall = (
        inf if mw is None else max(0.0, float(mw)) for mw in (unit.ramp_up_mw, unit.ramp_down_mw)
    )
    if unit.initially_on and unit.initial_mw is not None:
        initial = float(bounded(unit.initial_mw))
        outputs = {-1: Span(None, initial, initial), **outputs}
    least = most = 0.0
    for hour, now in outputs.items():
        before = outputs.get(hour - 1)
        if before is None:
            least, most = now.low, now.high
            continue
        # Where no output within reach fits the hour's limits, the ramp gives way just enough.
        up, down = max(rise, now.low - most), max(fall, least - now.high)
        least, most = max(now.low, least - down), min(now.high, most + up)
        _limit_excess(book, now, before, up)
        _limit_excess(book, before, now, down)
        book.coupled_hours.update((hour - 1, hour))


def _limit_excess(book: Book, higher: Span, lower: Span, mw: float) -> None:
    """One output is at most `mw` above the other, unless the unit is off in the other's hour."""
    if higher.high - lower.low <= mw:
        return
    given = (lower.low if lower.account is None else 0) - (
        higher.high if higher.account is None else 0
    )
    leeway = max(0.0, higher.high - mw)
    row = book.add_row(mw + leeway + given)
    book.link(row, higher.account, 1.0)
    book.link(row, lower.account, -1.0)
    book.link_switch(row, lower.switch, leeway)


def storage_span(store: StorageOffer, hour: int, account: int | None = None) -> Span:
    lowest, highest = _limits(store, hour)
    return Span(account, float(lowest), float(highest))


def _limits(store: StorageOffer, hour: int) -> tuple[Decimal, Decimal]:
    lowest, highest = store.limits.get(hour, (store.min_mw, store.max_mw))
    return bounded(min(_ZERO, lowest)), bounded(max(_ZERO, highest))


def add_storage(book: Book, store: StorageOffer) -> None:
    for hour, points in sorted(store.hours.items()):
        account = book.open(store.id, store.point, hour)
        if not (curve := tuple(points)):
            continue
        lowest, highest = _limits(store, hour)
        start, end = min(_ZERO, max(curve[0][0], lowest)), max(_ZERO, min(curve[-1][0], highest))
        charging = book.favoured(account, book.ramps_between(curve, start, _ZERO), -1)
        discharging = book.favoured(account, book.ramps_between(curve, _ZERO, end))
        book.add_ramps(account, float(start), [*charging, *discharging])
        book.spans[store.id, hour] = storage_span(store, hour, account)
    if store.charge is not None:
        _track_charge(book, store.id, store.charge)


def _track_charge(book: Book, name: str, charge: StateOfCharge) -> None:
    """Each hour's level is the last one, less the net discharge, less what charging loses."""
    initial = float(bounded(charge.initial_mwh))
    least = min(initial, float(bounded(charge.min_mwh)))
    most = max(initial, float(bounded(charge.max_mwh)))
    length = book.case.period_hours
    lost = 1 - min(max(float(charge.efficiency), 0.0), 1.0)
    levels: list[int] = []
    for hour in range(book.locations.hours):
        given = 0.0 if levels else initial - least
        row = book.add_row(given, given)
        if levels:
            book.lots[levels[-1]].entries.append((row, -1.0))
        levels.append(book.add_lot(Lot(0.0, most - least, (hour,), entries=[(row, 1.0)])))
        if span := book.spans.get((name, hour)):
            book.link(row, span.account, length)
            if lost and span.low < 0:
                charged = book.add_row(inf, 0.0)
                book.link(charged, span.account, 1.0)
                entries = [(row, lost * length), (charged, 1.0)]
                lot = book.add_lot(Lot(NUDGE / 10, -span.low, (hour,), entries=entries))
                book.losses.append(Loss(lot, charged))
    book.levels[name] = least, levels
    book.coupled_hours.update(range(book.locations.hours))
