"""Phase 2 of validation: ownership once more, and credit. At 07:00, and from then on receipt."""

from collections import defaultdict
from dataclasses import replace

from sandbox.ercot import queries
from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.bulletin import Bulletin
from sandbox.ercot.bids.credit import Credit
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import add_outcome, bid_set
from sandbox.ercot.bids.states import Status, Step
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import notify
from sandbox.ercot.products import PRODUCTS
from sandbox.findings import Finding
from sandbox.soap.xml import Element
from sandbox.world import journal
from sandbox.world.turn import Turn


class PhaseTwo:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._credit = Credit(ledger)
        self._failures: dict[tuple[str, str], list[Record]] = defaultdict(list)

    def decide(self, record: Record, source: Status) -> Finding | None:
        """Accepts the bid's hours in `source`, or rejects them and says why."""
        hours = record.hours_in(source)
        objection = self._lost_resource(record) or self._credit.take(record, hours)
        if objection is None:
            self._ledger.move(record, source, Step.PHASE_2_PASSED, hours, "passed phase 2")
            return None
        self._ledger.move(record, source, Step.PHASE_2_FAILED, hours, objection.message)
        record.remarks = [("ERROR", record.product.failure_text), ("ERROR", objection.message)]
        self._failures[record.participant, record.product.element].append(record)
        return replace(objection, message=f"{record.mrid}: {objection.message}")

    def announce_failures(self) -> None:
        turn, day, noun = self._ledger.turn, self._ledger.day, "P2ValidationSet"
        for (participant, kind), records in self._failures.items():
            payload = _failure_set(day, records, notification=True)
            notify(turn, participant, "canceled", noun, payload)
            announce(turn, "DAM-P2VAL-ERR", to=participant, day=day.date, product=kind, report=noun)

    def _lost_resource(self, record: Record) -> Finding | None:
        if "resource" not in record.product.key:
            return None
        name = mrid.key_of(record.mrid, record.product)["resource"]
        resource = self._ledger.turn.registry.resources.get(name)
        if resource is not None and resource.participant == record.participant:
            return None
        message = f"{record.participant} no longer represents the resource {name}"
        return Finding(
            "resource.owner", message, "The registry changed after phase 1.", record.line
        )


def run_phase_two(turn: Turn, day: str) -> None:
    ledger = Ledger(turn, trading_day(day))
    phase_two, accepted = PhaseTwo(ledger), Bulletin()
    findings: dict[int, list[Finding]] = {}
    for record in ledger.live():
        if record.hours_in(Status.PENDING):
            if objection := phase_two.decide(record, Status.PENDING):
                findings.setdefault(record.submission, []).append(objection)
            elif turn.settings.announce_acceptance:
                accepted.add(
                    record, Status.ACCEPTED, [("INFORMATIVE", record.product.success_text)]
                )
    ledger.save()
    accepted.send(turn)
    phase_two.announce_failures()
    for submission, found in findings.items():
        journal.add_findings(turn, submission, found)


def get_failures(call: Call) -> Reply:
    day = queries.trading_date(call.request)
    edition = edition_for(call.turn.settings.edition, day.date)
    kind = queries.choice(
        call.request, "Option", *(n for n, p in PRODUCTS.items() if edition in p.editions)
    )
    failed = [
        record
        for record in Ledger(call.turn, day).ever_submitted(call.sender, kind)
        # A trade is rejected by the close, never by phase 2.
        if record.hours_in(Status.REJECTED) and not record.product.is_trade
    ]
    return Reply(_failure_set(day, failed, notification=False))


def _failure_set(day: TradingDay, records: list[Record], *, notification: bool) -> Element:
    """As in ERCOT's samples: a failure is called a cancellation, and has no `externalId`."""
    payload = bid_set(day, notification=notification)
    for record in records:
        kind = record.product.element
        add_outcome(payload, kind, record.mrid, None, Status.CANCELED, record.remarks)
    return payload
