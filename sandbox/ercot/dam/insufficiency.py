"""Too few offers of a service: the report, and the half hour for which the market reopens."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import Hours, TradingDay
from sandbox.ercot.dam import times
from sandbox.ercot.dam.auction import Shortfall
from sandbox.ercot.dam.model import DayAhead
from sandbox.ercot.dam.outcome import auction_before, kept_outcome, outcome
from sandbox.ercot.dam.reopenings import reopen
from sandbox.ercot.dam.services import GRADES
from sandbox.ercot.dam.standing import held
from sandbox.ercot.dam.wire import fill, span
from sandbox.ercot.edition import edition_for
from sandbox.ercot.inputs import inputs_before
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import notify
from sandbox.ercot.rules.reopening import Reopening
from sandbox.soap.xml import Element
from sandbox.world import agenda, results
from sandbox.world.turn import Turn

_FIRST_CLOSE: Final = "day-ahead-first-close"


def reopen_market(
    turn: Turn, day: TradingDay, records: Sequence[Record], shortfalls: Sequence[Shortfall]
) -> None:
    document = {
        "bids": {record.id: held(record) for record in records},
        "shortfalls": [(s.service, s.hour, str(s.offered_mw), str(s.short_mw)) for s in shortfalls],
    }
    if not results.keep(turn, day.iso, _FIRST_CLOSE, document):
        return
    closes = day.dam_close + times.REOPENED_FOR
    # A resource's ASOffer needs no reopening: its window stays open for real time.
    reopen(turn, day, Reopening("ASOnlyOffer", day.dam_close, closes, day.all_hours))
    agenda.schedule(turn, times.RECLOSE, day.iso, closes)
    if edition_for(turn.settings.edition, day.date) == "rtcb":
        # The market system has lost its notice and its report; the operator's notice remains.
        announce(turn, "AS-INSUFFICIENCY", day=day.date, closes=closes)
        return
    _push_report(turn, day, shortfalls, None)
    announce(turn, "DAM-ASINSUFF-NOTF", day=day.date, closes=closes)


def report_unforeseen(turn: Turn, day: TradingDay, cleared: DayAhead) -> None:
    """A shortage that the close did not show, because not all that was offered could be given."""
    if (shortfalls := list(_unbought(cleared))) and not results.find(turn, day.iso, _FIRST_CLOSE):
        _push_report(turn, day, shortfalls, cleared)


def first_bids(turn: Turn, day: TradingDay) -> Mapping[str, Hours]:
    """By id, the hours of each bid that was accepted when the market first closed."""
    hours: Mapping[str, Hours] = results.find(turn, day.iso, _FIRST_CLOSE)["bids"]
    return hours


def get_report(call: Call) -> Reply:
    """What was short at the close. The results add what cleared, and what fell short only then."""
    turn, day = call.turn, queries.trading_date(call.request)
    queries.require_published(call, f"The insufficiency report for {day.iso}", day.dam_close)
    found = {(each.service, each.hour): each for each in _short_at_close(turn, day)}
    cleared = None
    if call.now >= times.published_at(turn, day):
        cleared = outcome(turn, day)
        found = {(each.service, each.hour): each for each in _unbought(cleared)} | found
    if not found:
        cause = f"No ancillary service was insufficient for {day.iso}"
        raise queries.no_data(call.request, cause, "The scenario `insufficiency` makes one short.")
    return Reply(_report(day, sorted(found.values()), cleared, notification=False))


def _short_at_close(turn: Turn, day: TradingDay) -> list[Shortfall]:
    if document := results.find(turn, day.iso, _FIRST_CLOSE):
        return [
            Shortfall(service, hour, Decimal(offered), Decimal(short))
            for service, hour, offered, short in document["shortfalls"]
        ]
    if kept_outcome(turn, day):
        return []
    # Nobody has bid, or the market would have run.
    auction = auction_before(turn, day, day.dam_close, inputs_before(turn, day.dam_close))
    with turn.suspended():
        return auction.shortfalls()


def _unbought(cleared: DayAhead) -> Iterator[Shortfall]:
    for service, hourly in cleared.shortages.items():
        for hour, mw in enumerate(hourly):
            if mw:
                yield Shortfall(service, hour, _sold(cleared, service, hour), mw)


def _push_report(
    turn: Turn, day: TradingDay, shortfalls: Sequence[Shortfall], cleared: DayAhead | None
) -> None:
    for qse in turn.registry.qses:
        payload = _report(day, shortfalls, cleared, notification=True)
        notify(turn, qse, "created", "InsufficiencyReport", payload)
    announce(turn, "DAM-ASINSUFF-RPT", day=day.date)


def _report(
    day: TradingDay,
    shortfalls: Sequence[Shortfall],
    cleared: DayAhead | None,
    *,
    notification: bool,
) -> Element:
    root = payload_root("InsufficiencyReports", notification=notification)
    for service, hour, offered, short in shortfalls:
        fill(
            add(root, "InsufficiencyReport"),
            qse="ERCOT",
            **span(day, hour),
            tradingDate=day.iso,
            marketType="DAM",
            asType=service,
            asOfferQuantity=f"{offered:.1f}",
            asInsufficiencyQuantity=f"{short:.1f}",
            clearedAS=cleared and _sold(cleared, service, hour),
        )
    return root


def _sold(cleared: DayAhead, service: str, hour: int) -> Decimal:
    sold = cleared.services_sold
    return sum((sold[grade][hour] for grade in sold if GRADES[grade].service == service), Decimal())
