"""The checks on bids and resource parameters."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.bids.trade_notices import counterparty
from sandbox.ercot.calendar import Hours, trading_day
from sandbox.ercot.edition import edition_for
from sandbox.ercot.gateway.sighting import Entry, Sighting, clipped
from sandbox.ercot.gateway.witness import BIDS, PARAMETERS, SUBMITTING
from sandbox.ercot.parameters.model import ELEMENTS, LIMITS
from sandbox.ercot.times import read_date
from sandbox.rehearsal.attempts import Attempt, as_answered, as_sent
from sandbox.rehearsal.checklist import Step
from sandbox.rehearsal.days import repeated_hour
from sandbox.rehearsal.observations import Observations
from sandbox.world.clock import format_moment


def submit(step: Step, seen: Observations) -> Iterator[Attempt]:
    for sighting, record in _stored(step, seen):
        attempt = _outcome(seen, sighting, record, record.day.all_hours, "was ACCEPTED")
        edition = edition_for(seen.settings.edition, record.day.date)
        if edition != seen.rehearsal.edition:
            attempt = attempt.but(f"was for the edition {edition}, not {seen.rehearsal.edition}")
        yield attempt
    for sighting in _submissions(seen, BIDS):
        yield from _turned_down(step, seen, sighting)


def update(step: Step, seen: Observations) -> Iterator[Attempt]:
    earlier: set[str] = set()
    for sighting, record in _stored(step, seen):
        replaced = sighting.replaces.get(str(record.id), 0)
        if replaced and replaced & record.read().hours:
            yield _outcome(seen, sighting, record, replaced, "replaced a bid, and was ACCEPTED")
        elif record.mrid in earlier:
            attempt = _outcome(seen, sighting, record, record.day.all_hours, "")
            yield attempt.but("changed no bid that was in force in its hours")
        earlier.add(record.mrid)
    for sighting in _submissions(seen, BIDS):
        if sighting.verb != "create":
            yield from _turned_down(step, seen, sighting)


def long_day(step: Step, seen: Observations) -> Iterator[Attempt]:
    for sighting, record in _stored(step, seen):
        if hour := repeated_hour(record.day):
            success = f"was ACCEPTED for hour ending 2R of {record.day.iso}"
            attempt = _outcome(seen, sighting, record, hour, success)
            if not (hours := record.read().hours) & hour:
                covered = record.day.describe(hours) or "none"
                attempt = attempt.but(f"left out the repeated hour 2R (its hours: {covered})")
            yield attempt
    for sighting in _submissions(seen, BIDS):
        if (day := read_date(sighting.trading_date)) and repeated_hour(trading_day(day)):
            yield from _turned_down(step, seen, sighting)


def query(step: Step, seen: Observations) -> Iterator[Attempt]:
    return _by_mrid(step, seen, "get", "returned", "returned no bid")


def cancel(step: Step, seen: Observations) -> Iterator[Attempt]:
    return _by_mrid(
        step, seen, "cancel", "cancelled", "cancelled nothing: no such bid was in force"
    )


def parameters(step: Step, seen: Observations) -> Iterator[Attempt]:
    for sighting in _submissions(seen, PARAMETERS):
        yield from _turned_down(step, seen, sighting)
        validation = seen.validations.get(sighting.exchange)
        waiting = [each for each in sighting.entries if each.status == Status.SUBMITTED]
        for entry in validation.entries if validation else waiting:
            # Reasonability limits are not the parameters of any one kind of resource.
            if entry.element == ELEMENTS[LIMITS] or not _fits(step, entry):
                continue
            attempt = as_sent(seen, sighting, f"{entry.element} {entry.mrid}", "was ACCEPTED")
            attempt = replace(attempt, mrid=entry.mrid)
            if entry.status == Status.SUBMITTED:
                attempt = _unvalidated(seen, attempt)
            elif entry.status != Status.ACCEPTED:
                attempt = attempt.but(f"ended in ERRORS because {entry.cause}")
            yield attempt


def _submissions(seen: Observations, noun: str) -> Iterator[Sighting]:
    return (each for each in seen.sightings if each.noun == noun and each.verb in SUBMITTING)


def _fits(step: Step, entry: Entry) -> bool:
    return step.product in (None, entry.element) and (
        step.resources is None or entry.resource in step.resources
    )


def _stored(step: Step, seen: Observations) -> Iterator[tuple[Sighting, Record]]:
    """Without the sides of trades that the sandbox submits for a counterparty."""
    sightings = {each.exchange: each for each in _submissions(seen, BIDS)}
    for record in seen.bids:
        sighting, product = sightings.get(record.submission), record.product
        if sighting is not None and sighting.participant == record.participant:
            resource = mrid.key_of(record.mrid, product).get("resource", "")
            if _fits(step, Entry(product.element, resource)):
                yield sighting, record


def _turned_down(step: Step, seen: Observations, sighting: Sighting) -> Iterator[Attempt]:
    """What the reply itself refused. A payload that could not be read may have been any step's."""
    unreadable = sighting.refusal is not None and not sighting.entries
    failed = [each for each in sighting.entries if each.status == Status.ERRORS]
    for entry in failed:
        if _fits(step, entry):
            # The wire may say no more than "Bad schema", but the findings cover the whole set.
            cause = sighting.refusal if len(failed) == 1 else entry.cause
            attempt = as_sent(seen, sighting, f"{entry.element} {entry.resource}".strip(), "")
            yield attempt.but(f"ended in ERRORS because {cause}")
    if unreadable or any(not each.status and _fits(step, each) for each in sighting.entries):
        yield as_answered(seen, sighting, "")


def _outcome(
    seen: Observations, sighting: Sighting, record: Record, hours: Hours, success: str
) -> Attempt:
    """It counts if it has ever been ACCEPTED in one of `hours`, so a cancel takes nothing back."""
    subject = f"{record.product.element} {record.mrid[:200]}"
    if record.external_id:
        subject += f' with externalId "{record.external_id[:200]}"'
    attempt = replace(as_sent(seen, sighting, subject, success), mrid=record.mrid)
    accepted = (each for each in record.history if each["status"] == Status.ACCEPTED)
    if any(each["hours"] is None or each["hours"] & hours for each in accepted):
        return attempt
    status = record.status
    if status in (Status.ERRORS, Status.REJECTED):
        errors = [text for severity, text in record.remarks if severity == "ERROR"]
        causes = [text for text in errors if text != record.product.failure_text]
        cause = clipped("; ".join(causes) or record.history[-1]["reason"])
        return attempt.but(f"ended in {status} because {cause}")
    if record.hours_in(Status.SUBMITTED):
        return _unvalidated(seen, attempt)
    if record.hours_in(Status.PENDING):
        phase_2 = record.day.phase_2
        return attempt.waiting(f"is PENDING until phase 2, at {format_moment(phase_2)}", phase_2)
    if record.hours_in(Status.UNCONFIRMED):
        other = counterparty(record)
        return attempt.but(f"is UNCONFIRMED until {other} submits the same trade")
    return attempt.but("was cancelled or overwritten before it was ACCEPTED")


def _unvalidated(seen: Observations, attempt: Attempt) -> Attempt:
    # The time of receipt has been cut to the millisecond.
    received = datetime.fromisoformat(attempt.at) + timedelta(milliseconds=1)
    due = received + seen.settings.validation_delay
    flaw = "has not been validated"
    return attempt.waiting(f"{flaw} yet", due) if due > seen.now else attempt.but(flaw)


def _by_mrid(
    step: Step, seen: Observations, verb: str, done: str, nothing: str
) -> Iterator[Attempt]:
    for sighting in seen.sightings:
        entries = [each for each in sighting.entries if _fits(step, each)]
        if (sighting.verb, sighting.noun) != (verb, BIDS) or (sighting.entries and not entries):
            continue
        if found := next((each for each in entries if each.status and each.mrid), None):
            success = f"{done} {found.element} {found.mrid}"
            yield replace(as_answered(seen, sighting, success), mrid=found.mrid)
        else:
            attempt = as_answered(seen, sighting, "")
            yield attempt if sighting.refusal else attempt.but(nothing)
