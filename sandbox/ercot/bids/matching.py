"""Matches the two sides of a trade. An hour is confirmed when all its intervals agree in MW."""

import json
from dataclasses import replace
from decimal import Decimal
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.bids import mrid, trade_notices
from sandbox.ercot.bids.bulletin import Bulletin
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import STANDING, Status, Step
from sandbox.ercot.bids.trade_notices import counterparty
from sandbox.ercot.calendar import Hours, each_hour, trading_day
from sandbox.ercot.edition import edition_for
from sandbox.ercot.rules.windows import closing_times
from sandbox.world import agenda
from sandbox.world.turn import Turn

_INTERVAL: Final = 15
_PER_HOUR: Final = 60 // _INTERVAL
_NO_ORIGIN: Final = json.dumps({"user_id": None, "message_id": None})


def enter_trade(ledger: Ledger, record: Record, bulletin: Bulletin) -> None:
    """Takes a valid trade out of SUBMITTED, and brings the other side into line."""
    hours = record.hours_in(Status.SUBMITTED)
    ledger.put_in_force(record, hours)
    theirs = _intervals(ledger.standing(_other_side(record)))
    matched = _agreeing(_intervals([record], Status.SUBMITTED), theirs) & hours
    ledger.move(record, Status.SUBMITTED, Step.MATCHED, matched, "the counterparty's side matches")
    ledger.move(record, Status.SUBMITTED, Step.UNMATCHED, hours, "waits for the counterparty")
    _rematch_other_side(ledger, record, bulletin)
    _watch(ledger.turn, record)


def confirm_by_itself(ledger: Ledger, record: Record, bulletin: Bulletin) -> None:
    """Submits the same trade in the name of a counterparty that has `auto_confirm_trades`."""
    hours = record.hours_in(Status.UNCONFIRMED)
    if hours and _confirms_by_itself(ledger, record):
        mirror = replace(
            record,
            id=ledger.turn.next_id(),
            participant=counterparty(record),
            mrid=_other_side(record),
            external_id=None,
            origin=_NO_ORIGIN,
            hours={Status.SUBMITTED: hours},
            history=[ledger.first_change("auto_confirm_trades")],
            remarks=[],
        )
        ledger.add(mirror)
        enter_trade(ledger, mirror, bulletin)
        trade_notices.submitted(ledger.turn, mirror)


def withdraw_trade(ledger: Ledger, record: Record, hours: Hours, bulletin: Bulletin) -> None:
    """Follows the cancellation of `hours` on one side."""
    if _confirms_by_itself(ledger, record):
        for mirror in ledger.standing(_other_side(record)):
            ledger.cancel(mirror, hours, "auto_confirm_trades follows the cancellation", STANDING)
    _rematch_other_side(ledger, record, bulletin)


def run_trade_close(turn: Turn, subject: str) -> None:
    day = trading_day(subject.split()[0])
    ledger, bulletin = Ledger(turn, day), Bulletin()
    edition = edition_for(turn.settings.edition, day.date)
    why = "The window closed with no matching trade from the counterparty"
    for record in ledger.live():
        closed = record.product.window.closed_hours(day, edition, turn.now)
        if expired := ledger.move(record, Status.UNCONFIRMED, Step.WINDOW_CLOSED, closed, why):
            record.remarks = [("ERROR", why)]
            bulletin.add_hours(record, Status.REJECTED, expired, why)
    ledger.save()
    bulletin.send(turn)


def _confirms_by_itself(ledger: Ledger, record: Record) -> bool:
    other = ledger.turn.registry.participants.get(counterparty(record))
    return other is not None and other.auto_confirm_trades


def _other_side(record: Record) -> str:
    key = mrid.key_of(record.mrid, record.product)
    return mrid.compose(counterparty(record), record.day, record.product.code, list(key.values()))


def _rematch_other_side(ledger: Ledger, record: Record, bulletin: Bulletin) -> None:
    others = ledger.standing(_other_side(record))
    matched = _agreeing(_intervals(ledger.standing(record.mrid)), _intervals(others))
    for other in others:
        why = f"{record.participant} has matched the trade"
        confirmed = ledger.move(other, Status.UNCONFIRMED, Step.MATCHED, matched, why)
        bulletin.add_hours(other, Status.ACCEPTED, confirmed, why)
        why = f"{record.participant} has changed or cancelled its side"
        if undone := ledger.move(other, Status.ACCEPTED, Step.UNMATCHED, ~matched, why):
            bulletin.add_hours(other, Status.UNCONFIRMED, undone, why)
            _watch(ledger.turn, other)


def _intervals(records: list[Record], *statuses: Status) -> dict[int, list[Decimal | None]]:
    """The MW in each quarter of each hour that the records hold."""
    profile: dict[int, list[Decimal | None]] = {}
    for record in records:
        if held := record.hours_in(*statuses) if statuses else record.standing_hours:
            for point in record.read().of(*record.product.parts):
                for interval in range(point.start // _INTERVAL, point.end // _INTERVAL):
                    hour, quarter = divmod(interval, _PER_HOUR)
                    if held >> hour & 1:
                        quarters = profile.setdefault(hour, [None] * _PER_HOUR)
                        quarters[quarter] = point.number("value1")
    return profile


def _agreeing(
    ours: dict[int, list[Decimal | None]], theirs: dict[int, list[Decimal | None]]
) -> Hours:
    return sum(1 << hour for hour, quarters in ours.items() if theirs.get(hour) == quarters)


def _watch(turn: Turn, record: Record) -> None:
    """Puts the closes of its unconfirmed hours on the agenda, and the counterparty's reminder."""
    if unconfirmed := record.hours_in(Status.UNCONFIRMED):
        day = record.day
        closes = closing_times(
            record.product.window, day, edition_for(turn.settings.edition, day.date)
        )
        for close in sorted({closes[hour] for hour in each_hour(unconfirmed)}):
            agenda.schedule(turn, events.TRADE_CLOSE, f"{day.iso} {close.isoformat()}", close)
        agenda.schedule(
            turn, events.TRADE_REMINDER, day.iso, turn.now + turn.settings.trade_reminder
        )
