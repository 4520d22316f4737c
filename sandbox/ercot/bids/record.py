"""A submitted bid as it is stored: its XML, which never changes, and the status of each hour."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final, TypedDict

from sqlalchemy import Row

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.bids.reading import read_bid
from sandbox.ercot.bids.states import LIVE, STANDING, Status
from sandbox.ercot.calendar import Hours, TradingDay, trading_day
from sandbox.ercot.products import PRODUCTS
from sandbox.ercot.products.product import Product
from sandbox.ercot.rules.judge import Remark
from sandbox.soap.xml import Element, parse_stored

_READ_TOGETHER: Final = 50


class Change(TypedDict):
    status: str
    at: str
    reason: str
    # None for all the hours that the bid had.
    hours: Hours | None


@dataclass(slots=True, eq=False)
class Record:
    id: int
    submission: int
    participant: str
    day: TradingDay
    product: Product
    mrid: str
    external_id: str | None
    received_at: datetime
    # JSON: the request's `user_id` and `message_id`, which its notification repeats.
    origin: str
    line: int | None
    xml: str
    # An overwritten hour is in none of these. A bid that is still unread claims the whole day.
    hours: dict[str, Hours]
    history: list[Change]
    remarks: list[Remark] = field(default_factory=list)
    _bid: Bid | None = None

    @classmethod
    def from_row(cls, row: Row[Any]) -> "Record":
        state = json.loads(row.state)
        return cls(
            row.id,
            row.submission,
            row.participant,
            trading_day(row.trading_date),
            PRODUCTS[row.product],
            row.mrid,
            row.external_id,
            row.received_at,
            row.origin,
            row.line,
            row.xml,
            state["hours"],
            state["history"],
            [(severity, text) for severity, text in state["remarks"]],
        )

    def state_document(self) -> str:
        return json.dumps({"hours": self.hours, "history": self.history, "remarks": self.remarks})

    def same_state_as(self, other: "Record") -> bool:
        return (self.hours, self.history, self.remarks) == (
            other.hours,
            other.history,
            other.remarks,
        )

    def read(self, parsed: Element | None = None) -> Bid:
        if self._bid is None:
            element = parse_stored(self.xml) if parsed is None else parsed
            self._bid = read_bid(element, self.product, self.day)
            if Status.SUBMITTED in self.hours and self._bid.hours:
                self.hours[Status.SUBMITTED] &= self._bid.hours
        return self._bid

    def hours_in(self, *statuses: Status) -> Hours:
        hours = 0
        for status in statuses:
            hours |= self.hours.get(status, 0)
        return hours

    @property
    def standing_hours(self) -> Hours:
        return self.hours_in(*STANDING)

    @property
    def live_hours(self) -> Hours:
        if Status.SUBMITTED in self.hours:
            self.read()
        return self.hours_in(*LIVE)

    @property
    def status(self) -> str:
        """That of its least settled live hour, or else the last one it had."""
        return next((s for s in LIVE if self.hours.get(s)), self.history[-1]["status"])


def read_together(records: Sequence[Record]) -> None:
    """Setting up a parse costs as much as reading a small bid, so a large set shares them."""
    for start in range(0, len(records), _READ_TOGETHER):
        batch = records[start : start + _READ_TOGETHER]
        holder = parse_stored(f"<bids>{''.join(record.xml for record in batch)}</bids>")
        for record, element in zip(batch, holder, strict=True):
            record.read(element)
