"""`get BidSet`."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.mrid import Selector
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import Share, add_bid, add_outcome, bid_set
from sandbox.ercot.bids.selection import wanted_ids, warn_unknown
from sandbox.ercot.bids.states import LIVE, Status
from sandbox.ercot.bids.trade_notices import counterparty
from sandbox.ercot.calendar import Hours
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.products.product import Product
from sandbox.soap.xml import Element


def get_bids(call: Call) -> Reply:
    reply = Reply()
    wanted = wanted_ids(call, reply)
    if not wanted:
        return reply
    ledger = Ledger(call.turn, wanted[0].selector.day)
    search = _Search(ledger, wanted[0].selector.product, call.sender)
    asked: dict[str, Hours] = defaultdict(int)
    for each in {each.text: each for each in wanted}.values():
        found = [r.mrid for r in search.candidates(each.selector) if _shows(r, each.selector)]
        for identifier in found:
            asked[identifier] |= each.selector.hours
        if not found and not each.selector.is_short:
            why = "no such bid is in force in those hours; get returns no failed or cancelled bid"
            warn_unknown(call, reply, each.text, each.line, why)

    in_play = [
        (
            [r for r in ledger.with_mrid(name) if r.participant == call.sender or r.standing_hours],
            hours,
        )
        for name, hours in asked.items()
    ]
    with call.turn.suspended(sum(len(record.xml) for records, _ in in_play for record in records)):
        receipts = [r.received_at for rs, hours in in_play for r in rs if r.live_hours & hours]
        reply.payload = bid_set(ledger.day, max(receipts, default=None))
        for records, hours in in_play:
            _add_mrid(reply.payload, records, hours, call.sender)
    return reply


class _Search:
    def __init__(self, ledger: Ledger, product: Product, sender: str) -> None:
        self._ledger = ledger
        self._product = product
        self._sender = sender

    def candidates(self, selector: Selector) -> list[Record]:
        """The sender's own come before its counterparties'."""
        fields = selector.fields
        if selector.is_short:
            return self._by_short_key.get(tuple(fields.values()), [])
        parties = [fields[role] for role in ("buyer", "seller") if role in fields]
        return [
            record
            for party in dict.fromkeys([self._sender, *parties])
            for record in self._ledger.with_mrid(
                mrid.compose(party, selector.day, self._product.code, list(fields.values()))
            )
        ]

    @cached_property
    def _by_short_key(self) -> dict[tuple[str, ...], list[Record]]:
        index: dict[tuple[str, ...], list[Record]] = defaultdict(list)
        product = self._product
        for record in sorted(self._ledger.live(), key=lambda r: r.participant != self._sender):
            if record.product is product:
                key = mrid.key_of(record.mrid, product)
                index[tuple(key[name] for name in product.short_key)].append(record)
        return index


def _shows(record: Record, selector: Selector) -> bool:
    if record.participant == selector.participant:
        if selector.other_party_submitted:
            return False
        whole_day = selector.hours == selector.day.all_hours
        return bool(record.hours_in(*LIVE) if whole_day else record.live_hours & selector.hours)
    return (
        record.product.is_trade
        and selector.other_party_submitted is not False
        and bool(record.standing_hours & selector.hours)
        and counterparty(record) == selector.participant
    )


def _add_mrid(payload: Element, records: list[Record], hours: Hours, reader: str) -> None:
    records = [record for record in records if record.live_hours & hours]
    misfits = [record for record in records if _misses_its_day(record)]
    for status, shares in _by_status([r for r in records if r not in misfits], hours):
        add_bid(payload, shares, status, reader)
    for record in misfits[:1]:
        add_outcome(payload, record.product.element, record.mrid, None, Status.SUBMITTED)


def _misses_its_day(record: Record) -> bool:
    """Such a bid is bound to fail, so it hides nothing, and its times may have no written form."""
    if Status.SUBMITTED not in record.hours:
        return False
    bid = record.read()
    minutes = [bid.start, bid.end, *(m for b in bid.of(*bid.blocks) for m in (b.start, b.end))]
    return not bid.hours or any(not 0 <= (minute or 0) <= bid.day.minutes for minute in minutes)


def _by_status(records: list[Record], hours: Hours) -> Iterator[tuple[str, list[Share]]]:
    """In the order of their first hours. A bid still SUBMITTED hides what it would overwrite."""
    shares: dict[str, list[Share]] = defaultdict(list)
    for record in reversed(records):
        if shown := record.live_hours & hours:
            hours &= ~shown
            for status in LIVE:
                if held := record.hours_in(status) & shown:
                    shares[status].append((record, held))
    yield from sorted(shares.items(), key=lambda item: min(held & -held for _, held in item[1]))
