"""`create` and `change BidSet`, and `get mRID`."""

import json
from datetime import datetime

from sandbox.ercot import events, payloads
from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import Receipts, add_outcome, bid_set
from sandbox.ercot.bids.scan import Scan, scan
from sandbox.ercot.bids.states import Status
from sandbox.ercot.dam.reopenings import reopenings
from sandbox.ercot.messages import BID_SYNTAX_ERRORS, Call, Reply
from sandbox.ercot.products import PRODUCTS
from sandbox.ercot.rules.judge import Remark
from sandbox.ercot.rules.windows import closing_times
from sandbox.ercot.sequencing import keep_order
from sandbox.soap.xml import source_line
from sandbox.world import agenda


def submit(call: Call) -> Reply:
    turn, request = call.turn, call.request
    scanned = _scan(call)
    day = scanned.day
    ledger = Ledger(turn, day)
    origin = json.dumps({"user_id": request.user_id, "message_id": request.message_id})
    history = [ledger.first_change("passed the syntax scan")]
    payload = bid_set(day, call.now)
    receipts = Receipts(payload, scanned.kind)
    exchange_id, ids = call.exchange_id, []
    for bid in scanned.bids:
        if bid.errors:
            remarks: list[Remark] = [("ERROR", text) for text in bid.errors]
            add_outcome(payload, scanned.kind, None, bid.external_id, Status.ERRORS, remarks)
            continue
        record = Record(
            turn.next_id(),
            exchange_id,
            call.sender,
            day,
            scanned.product,
            mrid.compose(call.sender, day, scanned.product.code, bid.key),
            bid.external_id,
            call.now,
            origin,
            source_line(bid.element),
            bid.xml,
            {Status.SUBMITTED: day.all_hours},
            history,
        )
        ledger.add(record)
        ids.append(record.id)
        receipts.add(record.mrid, bid.external_id)
    if ids:
        ledger.save()
        subject = f"{day.iso} {ids[0]} {ids[-1]}"
        due = _validation_time(call, scanned)
        keep_order(turn, call.sender, due)
        agenda.schedule(turn, events.VALIDATION, subject, due)
    if len(ids) < len(scanned.bids):
        return Reply(payload, "ERROR", [BID_SYNTAX_ERRORS], names_format=False)
    return Reply(payload, names_format=False)


def get_mrid(call: Call) -> Reply:
    scanned = _scan(call)
    good = [bid for bid in scanned.bids if not bid.errors]
    ids = [mrid.compose(call.sender, scanned.day, scanned.product.code, bid.key) for bid in good]
    errors = [text for bid in scanned.bids for text in bid.errors]
    return Reply(None, "ERROR", [BID_SYNTAX_ERRORS, *errors], ids) if errors else Reply(ids=ids)


def _scan(call: Call) -> Scan:
    settings = call.turn.settings
    with call.turn.suspended(payloads.size_at_most(call.request, call.size)):
        document = payloads.unpack(call.request, call.size)
        scanned = scan(document, settings.edition, lenient=settings.lenient)
    call.findings += scanned.findings
    return scanned


def _validation_time(call: Call, scanned: Scan) -> datetime:
    """After the delay, or at the day's next close if that comes sooner.

    Every product's closes count, so that a later bid never overtakes one that it may displace.
    """
    delay, day = call.turn.settings.validation_delay, scanned.day
    if not delay:
        return call.now
    windows = {product.window for product in PRODUCTS.values()}
    closes = [close for window in windows for close in closing_times(window, day, scanned.edition)]
    closes += (reopening.closes for reopening in reopenings(call.turn, day))
    ahead = [close for close in (*closes, day.dam_close, day.real_time_cap) if close > call.now]
    return min([call.now + delay, *ahead])
