"""`cancel BidSet`."""

from collections import defaultdict

from sandbox.ercot.bids import matching, trade_notices
from sandbox.ercot.bids.bulletin import Bulletin
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import add_outcome, bid_set
from sandbox.ercot.bids.selection import Wanted, wanted_ids, warn_unknown
from sandbox.ercot.bids.states import STANDING, Status
from sandbox.ercot.calendar import Hours, each_hour
from sandbox.ercot.dam.reopenings import reopenings
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.rules.reopening import reopened_hours
from sandbox.findings import Finding
from sandbox.world.clock import format_moment


def cancel_bids(call: Call) -> Reply:
    reply = Reply(names_format=False)
    wanted = wanted_ids(call, reply)
    if not wanted:
        return reply
    ledger, bulletin = Ledger(call.turn, wanted[0].selector.day), Bulletin()
    reply.payload = bid_set(ledger.day)
    for each in wanted:
        selector, kind = each.selector, each.selector.product.element
        if selector.is_short or selector.other_party_submitted is not None:
            warn_unknown(
                call, reply, each.text, each.line, "that form is for get; cancel needs a whole mRID"
            )
            continue
        records = [r for r in ledger.with_mrid(selector.mrid) if r.live_hours & selector.hours]
        if not records:
            warn_unknown(
                call, reply, each.text, each.line, "no such bid is in force in those hours"
            )
        elif objection := _objection(call, each, records):
            call.findings.append(objection)
            reply.code = "ERROR"
            reply.errors.append(objection.message)
            add_outcome(
                reply.payload, kind, each.text, None, Status.ERRORS, [("ERROR", objection.message)]
            )
        else:
            call.findings += _split_blocks(each, records)
            _cancel(ledger, records, selector.hours, bulletin)
            add_outcome(reply.payload, kind, each.text, None, Status.CANCELED)
    ledger.save()
    bulletin.send(call.turn)
    return reply


def _objection(call: Call, wanted: Wanted, records: list[Record]) -> Finding | None:
    """One closed hour refuses the whole ID, as one bad hour fails a whole bid."""
    selector = wanted.selector
    product, day = selector.product, selector.day
    if not product.cancellable:
        message = f"{wanted.text} cannot be canceled: a {product.element} can only be updated"
        return Finding("cancel.never", message, "Resubmit it with the new plan.", wanted.line)
    edition = edition_for(call.turn.settings.edition, day.date)
    held = 0
    for record in records:
        held |= record.live_hours & selector.hours
    held &= ~reopened_hours(reopenings(call.turn, day), product.element, call.now)
    if closed := held & product.window.closed_hours(day, edition, call.now):
        close = format_moment(product.window.closes(day, next(each_hour(closed)), edition))
        message = (
            f"{wanted.text} cannot be canceled: the submission window closed at {close} "
            f"for hours ending {day.describe(closed)}"
        )
        still_open = day.describe(held & ~closed)
        hint = (
            f"Give the open hours as a suffix: {still_open}." if still_open else "The bid stands."
        )
        return Finding("window.closed", message, hint, wanted.line)
    return None


def _split_blocks(wanted: Wanted, records: list[Record]) -> list[Finding]:
    """ERCOT documents cancelling by the hour, but also guards multi-hour blocks from overlaps."""
    hours, day = wanted.selector.hours, wanted.selector.day
    if hours == day.all_hours:
        return []
    hint = "ERCOT may refuse this. Cancel all the block's hours with one ID."
    return [
        Finding(
            "cancel.splits-block",
            f"{wanted.text} cancels a part of the multi-hour block at {day.describe(held)}",
            hint,
            wanted.line,
            "warning",
        )
        for record in records
        for block in record.read().of(*record.product.parts)
        if block.flag("multiHourBlock")
        and (held := block.hours & record.live_hours) & hours
        and held & ~hours
    ]


def _cancel(ledger: Ledger, records: list[Record], hours: Hours, bulletin: Bulletin) -> None:
    was: dict[Status, Hours] = defaultdict(int)
    for record in records:
        for status in STANDING:
            was[status] |= record.hours_in(status) & hours
        ledger.cancel(record, hours, "cancelled by the QSE")
    if any(was.values()) and records[0].product.is_trade:
        trade_notices.cancelled(ledger.turn, records[0], was)
        matching.withdraw_trade(ledger, records[0], hours, bulletin)
