"""Validation after the reply: the market rules, then the bid's first real status."""

import json
from dataclasses import replace
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.bids import displacement, matching, trade_notices
from sandbox.ercot.bids.bulletin import Bulletin
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.phase_two import PhaseTwo
from sandbox.ercot.bids.record import Record, read_together
from sandbox.ercot.bids.registration import register_names
from sandbox.ercot.bids.states import Status, Step
from sandbox.ercot.calendar import trading_day
from sandbox.ercot.dam.offers import DAY_AHEAD_PRODUCTS
from sandbox.ercot.dam.reopenings import reopenings
from sandbox.ercot.edition import edition_for
from sandbox.ercot.gateway import witness
from sandbox.ercot.realtime.watch import watch_day
from sandbox.ercot.rejection import fail_if_doomed
from sandbox.ercot.rules.judge import Remark, Verdict, judge
from sandbox.ercot.rules.rule import Market
from sandbox.soap.xml import source_line
from sandbox.world import agenda, journal
from sandbox.world.turn import Turn

# From this many bids on, one query for the whole day is quicker than one for each mRID.
_MANY_BIDS: Final = 20


def run_validation(turn: Turn, subject: str) -> None:
    """`subject` is a trading date, and the first and last id of one submission's bids."""
    date, first_id, last_id = subject.split()
    ledger = Ledger(turn, trading_day(date))
    submitted = ledger.between(int(first_id), int(last_id))
    settings, registry, first = turn.settings, turn.registry, submitted[0]
    edition = edition_for(settings.edition, ledger.day.date)
    reopened = reopenings(turn, ledger.day)

    with turn.suspended(sum(len(record.xml) for record in submitted)):
        read_together([record for record in submitted if Status.SUBMITTED in record.hours])
        records = [record for record in submitted if record.live_hours]
        if settings.auto_register:
            for record in records:
                registry = register_names(registry, record.read(), record.participant, edition)
        market = Market(
            edition,
            settings.lenient,
            registry,
            first.received_at,
            first.participant,
            reopenings=reopened,
        )
        verdicts = [Verdict() for _ in records]
        for record, verdict in zip(records, verdicts, strict=True):
            judge(record.read(), market, record.product.rules_alone, verdict, _line_offset(record))

    fail_if_doomed(turn, first.submission, verdicts)
    if registry is not turn.registry:
        turn.set_registry(registry)
    if len(records) >= _MANY_BIDS:
        ledger.live()
    admission = _Admission(ledger, market)
    for record, verdict in zip(records, verdicts, strict=True):
        admission.decide(record, verdict)
    admission.finish(first, records)
    witness.note_validation(turn, first.submission)
    journal.add_findings(turn, first.submission, [f for v in verdicts for f in v.findings])


def _line_offset(record: Record) -> int:
    return (record.line or 1) - (source_line(record.read().element) or 1)


def _partly_matched(record: Record) -> list[Remark]:
    """The one status in the notification cannot say this."""
    matched = record.hours_in(Status.ACCEPTED)
    if matched and record.hours_in(Status.UNCONFIRMED):
        return [("INFORMATIVE", f"Matched only for hours ending {record.day.describe(matched)}")]
    return []


class _Admission:
    """Lets one submission's bids in, in order, each seeing those before it."""

    def __init__(self, ledger: Ledger, market: Market) -> None:
        self._ledger = ledger
        self._turn = ledger.turn
        self._market = replace(market, known_standing=ledger.standing_bids_of(market.sender))
        self._phase_two = PhaseTwo(ledger)
        self._outcomes = Bulletin()
        self._side_effects = Bulletin()

    def decide(self, record: Record, verdict: Verdict) -> None:
        product, hours = record.product, record.hours_in(Status.SUBMITTED)
        judge(record.read(), self._market, product.rules_among_bids, verdict, _line_offset(record))
        if verdict.failed:
            failed = dict.fromkeys(finding.rule for finding in verdict.findings if finding.is_error)
            reason = f"broke {', '.join(failed)}"
            self._ledger.move(record, Status.SUBMITTED, Step.RULE_FAILED, hours, reason)
            record.remarks = [("ERROR", product.failure_text), *dict.fromkeys(verdict.remarks)]
        elif product.is_trade:
            matching.enter_trade(self._ledger, record, self._side_effects)
            record.remarks = [
                *verdict.remarks,
                *_partly_matched(record),
                ("INFORMATIVE", product.success_text),
            ]
        elif self._turn.now < record.day.phase_2:
            reason = "passed phase 1; phase 2 runs at 07:00 the day before"
            self._ledger.move(record, Status.SUBMITTED, Step.DEFERRED, hours, reason)
            self._stand(record, verdict)
        elif objection := self._phase_two.decide(record, Status.SUBMITTED):
            verdict.findings.append(objection)
        else:
            self._stand(record, verdict)
        self._outcomes.add(record, record.status, record.remarks)

    def finish(self, first: Record, records: list[Record]) -> None:
        turn, day = self._turn, first.day
        self._outcomes.send(turn, **json.loads(first.origin))
        standing = [record for record in records if record.standing_hours]
        if standing and first.product.is_trade:
            for record in standing:
                trade_notices.submitted(turn, record)
                matching.confirm_by_itself(self._ledger, record, self._side_effects)
        elif standing and turn.now < day.phase_2:
            agenda.schedule(turn, events.PHASE_2, day.iso, day.phase_2)
        if (
            standing
            and first.product.element in DAY_AHEAD_PRODUCTS
            and first.received_at < day.dam_close
        ):
            agenda.schedule(turn, events.DAM_CLOSE, day.iso, day.dam_close)
        if standing:
            watch_day(turn, day, first.product.element)
        self._side_effects.send(turn)
        self._phase_two.announce_failures()
        self._ledger.save()

    def _stand(self, record: Record, verdict: Verdict) -> None:
        self._ledger.put_in_force(record, record.standing_hours)
        displaced = displacement.displace(self._ledger, record, self._side_effects)
        displacement.watch_cap(self._turn, record, self._market.edition)
        record.remarks = [
            *verdict.remarks,
            *displaced,
            ("INFORMATIVE", record.product.success_text),
        ]
