"""What a trade's counterparty is told, and what it can ask."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import Share, add_bid, add_outcome
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import Hours, trading_day
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import payload_root
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import notify
from sandbox.ercot.products import PRODUCTS
from sandbox.soap.xml import Element
from sandbox.world.turn import Turn

NOUN_FOR: Final = {Status.UNCONFIRMED: "UnconfirmedTrades", Status.ACCEPTED: "ConfirmedTrades"}

_STATUS_FOR: Final = {noun: status for status, noun in NOUN_FOR.items()}
_ALERTS: Final = {
    "EnergyTrade": "CM-ENGTRD-NOTF",
    "CapacityTrade": "CM-CAPTRD-NOTF",
    "ASTrade": "CM-ASTRD-NOTF",
}
_VALUE_NAMES: Final = {"sp": "point", "asType": "service"}


def counterparty(record: Record) -> str:
    key = mrid.key_of(record.mrid, record.product)
    return key["seller"] if key["buyer"] == record.participant else key["buyer"]


def submitted(turn: Turn, record: Record) -> None:
    reader = counterparty(record)
    for status, noun in NOUN_FOR.items():
        if record.hours_in(status):
            notify(turn, reader, "created", noun, _listing([record], status, reader, True))
    _alert(turn, record, "Submission", confirmed=record.status == Status.ACCEPTED)


def cancelled(turn: Turn, record: Record, was: Mapping[Status, Hours]) -> None:
    """`was` gives the cancelled hours by the status that they had."""
    for status, noun in NOUN_FOR.items():
        if hours := was[status]:
            payload, kind = payload_root(noun, notification=True), record.product.element
            text = f"Cancelled for hours ending {record.day.describe(hours)}"
            add_outcome(payload, kind, record.mrid, None, Status.CANCELED, [("INFORMATIVE", text)])
            notify(turn, counterparty(record), "canceled", noun, payload)
    _alert(turn, record, "Cancel", confirmed=bool(was[Status.ACCEPTED]))


def run_reminder(turn: Turn, day: str) -> datetime | None:
    waiting: dict[str, list[Record]] = defaultdict(list)
    for record in Ledger(turn, trading_day(day)).live():
        if record.hours_in(Status.UNCONFIRMED):
            waiting[counterparty(record)].append(record)
    for reader, records in waiting.items():
        listing = _listing(records, Status.UNCONFIRMED, reader, True)
        notify(turn, reader, "created", NOUN_FOR[Status.UNCONFIRMED], listing)
    return turn.now + turn.settings.trade_reminder if waiting else None


def get_trades(call: Call) -> Reply:
    """The trades that others have submitted with the sender as their counterparty."""
    status = _STATUS_FOR[call.request.noun]
    records = [
        record
        for record in Ledger(call.turn, queries.trading_date(call.request)).live()
        if record.product.is_trade
        and record.hours_in(status)
        and counterparty(record) == call.sender
    ]
    return Reply(_listing(records, status, call.sender, False))


def _listing(records: Iterable[Record], status: Status, reader: str, notification: bool) -> Element:
    payload = payload_root(NOUN_FOR[status], notification=notification)
    shares: dict[str, list[Share]] = defaultdict(list)
    order = list(PRODUCTS.values())
    for record in sorted(records, key=lambda record: order.index(record.product)):
        shares[record.mrid].append((record, record.hours_in(status)))
    for of_mrid in shares.values():
        add_bid(payload, of_mrid, status, reader)
    return payload


def _alert(turn: Turn, record: Record, action: str, *, confirmed: bool) -> None:
    key = mrid.key_of(record.mrid, record.product)
    announce(
        turn,
        _ALERTS[record.product.element],
        to=counterparty(record),
        edition=None,
        action=action,
        submitter=record.participant,
        confirmed="YES" if confirmed else "NO",
        day=record.day.date,
        **{_VALUE_NAMES.get(name, name): value for name, value in key.items()},
    )
