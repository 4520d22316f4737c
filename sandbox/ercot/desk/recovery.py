"""`get BidSetNotifications` and its kin: the results that a listener may have missed."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final

from lxml import etree

from sandbox.ercot import queries
from sandbox.ercot.calendar import central_date
from sandbox.ercot.desk import reading, sent
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import NOT_AUTHORIZED, Call, Refusal, Reply
from sandbox.ercot.namespaces import EWS
from sandbox.ercot.notifications import submission_time
from sandbox.ercot.products import PRODUCTS
from sandbox.ercot.times import read_time
from sandbox.soap import xml
from sandbox.soap.xml import Element
from sandbox.world.clock import format_moment

KEPT_FOR: Final = timedelta(days=4)
LONGEST_SPAN: Final = timedelta(hours=24)
MOST_RESULTS: Final = 1_000
MOST_COMPRESSED_BYTES: Final = 3_000_000
# The sandbox's own, to bound the memory that one reply takes.
MOST_BYTES: Final = 16_000_000

_ROOT: Final = "NotificationMessages"
_OPEN_AHEAD: Final = timedelta(days=14)
_STATUSES: Final = {"ACCEPTED": ("ACCEPTED", "ACKNOWLEDGED"), "ERROR": ("ERRORS", "REJECTED")}


@dataclass(frozen=True, slots=True)
class _Family:
    notified_as: str
    codes: tuple[str, ...]
    # Which part of an mRID is the type's code, counted from 0.
    code_at: int

    def code_of(self, mrid: str) -> str | None:
        parts = mrid.split(".")
        return parts[self.code_at] if len(parts) > self.code_at else None


FAMILIES: Final = {
    "BidSetNotifications": _Family("BidSet", tuple(p.code for p in PRODUCTS.values()), 2),
    "ResParameterSetNotifications": _Family("ResParametersSet", ("GEN", "CON", "NON", "RES"), 1),
    "VDIsNotifications": _Family("VDIs", ("VDI",), 1),
}


@dataclass(frozen=True, slots=True)
class _Query:
    family: _Family
    start: datetime
    end: datetime
    mrids: frozenset[str]
    code: str | None
    status: str | None

    def matches(self, entry: Element) -> bool:
        mrid = reading.text(entry, "mRID") or ""
        named = self.family.code_of(mrid) == self.code if self.code else mrid in self.mrids
        return named and (
            not self.status or reading.text(entry, "status") in _STATUSES[self.status]
        )


def get_notifications(call: Call) -> Reply:
    # Bids for the first days of an edition are sent before it begins.
    edition = edition_for(call.turn.settings.edition, central_date(call.now + _OPEN_AHEAD))
    document = reading.payload(call, "NotificationQuery", edition=edition)
    messages: list[bytes] = []
    size = 0
    for message in _matching(call, _read_query(call, document)):
        if len(messages) == MOST_RESULTS:
            text = f"More than {MOST_RESULTS} notifications match; the reply has the first ones"
            reading.warn(call, "recovery.count", text, "Ask for a shorter time.", document)
            break
        messages.append(message)
        if (size := size + len(message)) > MOST_BYTES:
            raise _too_large(call, "16 MB before compression")
    with call.turn.suspended(size):
        whole = b"".join(messages)
        if size > MOST_COMPRESSED_BYTES and len(zlib.compress(whole)) > MOST_COMPRESSED_BYTES:
            raise _too_large(call, "3 MB after compression")
        # Parsed whole: lxml would merge the prefixes of appended messages with the root's, and
        # these use `ns1` for another namespace.
        payload = xml.parse_stored(f'<ns1:{_ROOT} xmlns:ns1="{EWS}">{whole.decode()}</ns1:{_ROOT}>')
    return Reply(payload)


def _too_large(call: Call, limit: str) -> Refusal:
    cause = f"The response passes the limit of {limit}; the query parameters need to be refined"
    return queries.refusal(call.request, "recovery.size", cause, "Ask for a shorter time.")


def _matching(call: Call, query: _Query) -> Iterator[bytes]:
    turn = call.turn
    for rows in sent.batches(turn, call.sender, query.family.notified_as, since=query.start):
        recorded = [submission_time(turn, row.id) or row.created_at for row in rows]
        found = []
        with turn.suspended(sum(len(row.xml) for row in rows)):
            for row, submitted in zip(rows, recorded, strict=True):
                message = sent.message_in(row.xml)
                payload = sent.payload_of(message)
                when = read_time(reading.text(payload, "submitTime") or format_moment(submitted))
                in_range = when is not None and query.start <= when <= query.end
                if in_range and any(map(query.matches, xml.children(payload))):
                    found.append(etree.tostring(_alone(message), encoding="utf-8"))
        yield from found


def _alone(message: Element) -> Element:
    """Without the envelope's namespaces, whose prefixes mean something else in a reply."""
    if (parent := message.getparent()) is not None:
        parent.remove(message)
    return message


def _read_query(call: Call, document: Element) -> _Query:
    noun = call.request.noun
    family = FAMILIES[noun]
    start, end = (reading.moment(reading.each(document, n)[0]) for n in ("startTime", "endTime"))
    if end < start:
        raise reading.refusal(
            "recovery.span", "endTime is before startTime", "Swap them.", document
        )
    if end - start > LONGEST_SPAN:
        cause = f"The query spans {end - start}; it cannot span more than 24 hours"
        raise reading.refusal("recovery.span", cause, "Ask in several parts.", document)
    if start < call.now - KEPT_FOR:
        cause = f"startTime is more than 4 days ago, before {format_moment(call.now - KEPT_FOR)}"
        raise reading.refusal("recovery.age", cause, "ERCOT keeps nothing older.", document)

    hint = f"{noun} is for the types {', '.join(family.codes)}."
    if (code := reading.text(document, "bidType")) and code not in family.codes:
        cause = f"The bidType {code} does not go with {noun}"
        raise reading.refusal("recovery.type", cause, hint, document)
    mrids = {xml.text_of(element).strip(): element for element in reading.each(document, "mRID")}
    for mrid, element in mrids.items():
        if family.code_of(mrid) not in family.codes:
            cause = f"The mRID {mrid[:200]!r} does not go with {noun}"
            raise reading.refusal("recovery.type", cause, hint, element)
        if not mrid.startswith(f"{call.sender}."):
            cause = f"{mrid[:200]} belongs to another participant"
            advice = f"Your mRIDs begin with {call.sender}."
            raise reading.refusal("recovery.owner", cause, advice, element, NOT_AUTHORIZED)
    status = reading.text(document, "bidProcessStatus")
    return _Query(family, start, end, frozenset(mrids), code, status)
