"""Writes bids as ERCOT gives them back: outcomes in short, and whole for `get`."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import datetime
from typing import Final, TypeAlias

from sandbox.ercot.bids.model import Bid, Block
from sandbox.ercot.bids.reading import SCHEDULES
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import Hours, TradingDay, runs
from sandbox.ercot.namespaces import IN_EWS, add, payload_root
from sandbox.ercot.rules.judge import Remark
from sandbox.ercot.times import read_time
from sandbox.soap.xml import Element, local_name
from sandbox.world.clock import format_moment

# The hours that one submission gives to a merged bid.
Share: TypeAlias = tuple[Record, Hours]
_Piece: TypeAlias = tuple[int, int, Block]

_WRITTEN_AFRESH: Final = frozenset(
    {
        "startTime",
        "endTime",
        "mRID",
        "externalId",
        "marketType",
        "status",
        "error",
        "otherPartySubmitted",
    }
)
_AFTER_THE_BLOCKS: Final = "NOIEPeakLoadForecast"


def bid_set(
    day: TradingDay, received: datetime | None = None, *, notification: bool = False
) -> Element:
    root = payload_root("BidSet", notification=notification)
    add(root, "tradingDate", day.iso)
    if received is not None:
        add(root, "submitTime", format_moment(received))
    return root


def add_outcome(
    parent: Element,
    kind: str,
    mrid: str | None,
    external_id: str | None,
    status: str,
    remarks: Iterable[Remark] = (),
) -> None:
    element = add(parent, kind)
    if mrid is not None:
        add(element, "mRID", mrid)
    if external_id is not None:
        add(element, "externalId", external_id)
    add(element, "status", status)
    for severity, text in remarks:
        error = add(element, "error")
        add(error, "severity", severity)
        add(error, "text", text)


class Receipts:
    """Adds the outcome SUBMITTED. A set may need thousands, and copying beats building."""

    def __init__(self, parent: Element, kind: str) -> None:
        self._parent = parent
        self._kind = kind
        self._first: dict[bool, Element] = {}

    def add(self, mrid: str, external_id: str | None) -> None:
        if (alike := self._first.get(external_id is None)) is None:
            add_outcome(self._parent, self._kind, mrid, external_id, Status.SUBMITTED)
            self._first[external_id is None] = self._parent[-1]
            return
        receipt = copy(alike)
        receipt[0].text = mrid
        if external_id is not None:
            receipt[1].text = external_id
        self._parent.append(receipt)


def add_bid(parent: Element, shares: Sequence[Share], status: str, reader: str) -> None:
    """Merges the shares of one mRID. Fields that hold for the whole bid are the newest's."""
    newest = max((record for record, _ in shares), key=lambda record: record.id)
    bid, day = newest.read(), newest.day
    untouched = len(shares) == 1 and shares[0][1] == (bid.hours or day.all_hours)
    pieces = {
        kind: sorted(_pieces(shares, kind), key=lambda piece: piece[0])
        for kind in newest.product.parts
    }
    everything = [piece for of_kind in pieces.values() for piece in of_kind]
    start = bid.start if untouched else None
    end = bid.end if untouched else None

    element = add(parent, newest.product.element)
    _add_time(element, "startTime", day, start, min((p[0] for p in everything), default=None))
    _add_time(element, "endTime", day, end, max((p[1] for p in everything), default=None))
    add(element, "mRID", newest.mrid)
    if "marketType" in bid.values:
        add(element, "marketType", bid.values["marketType"])
    add(element, "status", status)
    for name, text in bid.values.items():
        if name not in _WRITTEN_AFRESH and name != _AFTER_THE_BLOCKS:
            add(element, name, _in_central_time(text) if name == "expirationTime" else text)
        if name == "seller":
            add(element, "otherPartySubmitted", str(newest.participant != reader).lower())
    for kind, of_kind in pieces.items():
        if kind not in SCHEDULES:
            for piece in of_kind:
                _add_block(element, kind, piece, day)
        elif of_kind:
            _add_schedule(add(element, kind), of_kind, day, bid if untouched else None)
    if _AFTER_THE_BLOCKS in bid.values:
        add(element, _AFTER_THE_BLOCKS, bid.values[_AFTER_THE_BLOCKS])


def _pieces(shares: Sequence[Share], kind: str) -> Iterator[_Piece]:
    """Each block, cut down to the hours in which its submission is in force."""
    for record, hours in shares:
        bid = record.read()
        for block in bid.of(kind):
            if len(shares) == 1 and hours == bid.hours:
                yield block.start, block.end, block
            else:
                for first, past in runs(block.hours & hours):
                    yield max(block.start, first * 60), min(block.end, past * 60), block


def _add_time(parent: Element, name: str, day: TradingDay, *candidates: int | None) -> None:
    for minute in candidates:
        if minute is not None:
            add(parent, name, day.format_minute(minute))
            return


def _add_block(parent: Element, name: str, piece: _Piece, day: TradingDay) -> None:
    start, end, block = piece
    element = add(parent, name)
    is_point = name == "TmPoint"
    _add_time(element, "time" if is_point else "startTime", day, start)
    _add_time(element, "ending" if is_point else "endTime", day, end)
    for child in block.element:
        if local_name(child) not in ("time", "ending", "startTime", "endTime"):
            _copy(element, child)


def _add_schedule(
    schedule: Element, pieces: list[_Piece], day: TradingDay, whole: Bid | None
) -> None:
    if whole is not None:
        for name in ("startTime", "endTime"):
            text = whole.element.findtext(f"{schedule.tag!s}/{IN_EWS}{name}")
            if text is not None:
                add(schedule, name, _in_central_time(text))
    for piece in pieces:
        _add_block(schedule, "TmPoint", piece, day)
    # The n-th rrs_values belongs to the n-th point, so a point with none needs an empty one.
    shares = [block.rows for _, _, block in pieces]
    while shares and not shares[-1]:
        shares.pop()
    for rows in shares:
        if rows:
            _copy(schedule, rows[0].element)
        else:
            add(schedule, "rrs_values")


def _copy(parent: Element, element: Element) -> None:
    """Without the sender's prefixes, attributes and indentation."""
    has_children = len(element) or local_name(element) == "rrs_values"
    copy = add(parent, local_name(element), None if has_children else element.text)
    for child in element:
        _copy(copy, child)


def _in_central_time(text: str) -> str:
    moment = read_time(text)
    # Before 1900 the zone's offset has seconds, which XML Schema cannot write.
    return format_moment(moment) if moment is not None and moment.year >= 1900 else text
