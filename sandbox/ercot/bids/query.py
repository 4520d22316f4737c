"""`get BidSet`."""

from collections import defaultdict
from collections.abc import Iterator

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.mrid import Selector
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import Share, add_bid, bid_set
from sandbox.ercot.bids.selection import wanted_ids, warn_unknown
from sandbox.ercot.bids.states import LIVE
from sandbox.ercot.bids.trade_notices import counterparty
from sandbox.ercot.calendar import Hours
from sandbox.ercot.messages import Call, Reply


def get_bids(call: Call) -> Reply:
    reply = Reply()
    wanted = wanted_ids(call, reply)
    if not wanted:
        return reply
    ledger = Ledger(call.turn, wanted[0].selector.day)
    asked: dict[str, Hours] = defaultdict(int)
    for each in wanted:
        found = [r.mrid for r in _candidates(ledger, each.selector) if _shows(r, each.selector)]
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
        elements = [each for records, hours in in_play for each in _by_status(records, hours)]
        receipts = [record.received_at for _, shares in elements for record, _ in shares]
        reply.payload = bid_set(ledger.day, max(receipts, default=None))
        for status, shares in elements:
            add_bid(reply.payload, shares, status, call.sender)
    return reply


def _candidates(ledger: Ledger, selector: Selector) -> list[Record]:
    """The sender's own come before its counterparties'."""
    if not selector.is_short and not selector.product.is_trade:
        return ledger.with_mrid(selector.mrid)
    matching = [
        record
        for record in ledger.live()
        if record.product is selector.product
        and selector.fields.items() <= mrid.key_of(record.mrid, record.product).items()
    ]
    return sorted(matching, key=lambda record: record.participant != selector.participant)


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
