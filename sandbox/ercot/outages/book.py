"""A world's outages within one turn: finding them, moving them, and saving what has changed."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.calendar import central_date
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notifications import notify
from sandbox.ercot.outages import effects, opportunities
from sandbox.ercot.outages.model import RESOURCE, Outage
from sandbox.ercot.outages.states import (
    GRANTED,
    TRANSITIONS,
    UNDECIDED,
    UNDER_WAY,
    State,
    Step,
    status_in,
)
from sandbox.ercot.sequencing import keep_order
from sandbox.errors import ConflictError
from sandbox.world import agenda, documents
from sandbox.world.agenda import EventKind
from sandbox.world.clock import LATEST, format_moment
from sandbox.world.turn import Turn

OPERATOR: Final = "ERCOT"
CLOCK: Final = EventKind("outage_clock", 5)
NOTIFICATION: Final = EventKind("outage_notification", events.VALIDATION.rank)

_KIND: Final = "outage"
_WAITING: Final = "outage_waiting"
_EDITABLE_FOR: Final = timedelta(days=7)
_ACCEPTED_BEYOND: Final = timedelta(days=45)


class IllegalStepError(ConflictError):
    def __init__(self, outage: Outage, done: str) -> None:
        super().__init__(f"{outage.mrid} is in the state {outage.state}, and cannot be {done}")


class Book:
    """Nothing is stored before `save`, so a refusal on the way changes nothing."""

    def __init__(self, turn: Turn, user: str = OPERATOR) -> None:
        self.turn = turn
        self._user = user[:100]
        self._read: dict[str, Outage] = {}
        self._changed: dict[str, Outage] = {}
        self._moves: list[str] = []

    def get(self, mrid: str) -> Outage | None:
        if mrid not in self._read and (stored := documents.get(self.turn, _KIND, mrid)):
            self._read[mrid] = Outage.from_json(stored.body)
        return self._read.get(mrid)

    def of(self, participant: str | None) -> list[Outage]:
        """Everyone's for None; oldest first."""
        prefix = "" if participant is None else f"{participant}."
        for stored in documents.find(self.turn, _KIND, prefix=prefix):
            if stored.key not in self._read:
                self._read[stored.key] = Outage.from_json(stored.body)
        found = (each for each in self._read.values() if participant in (None, each.participant))
        return sorted(found, key=lambda outage: int(outage.ident[3:]))

    def named(self, identifier: str) -> list[Outage]:
        """The outage with this mRID, or the members of the group with this groupId."""
        if outage := self.get(identifier):
            return [outage]
        return [each for each in self.of(identifier.split(".")[0]) if each.group_id == identifier]

    def new_group_id(self, participant: str) -> str:
        return f"{participant}.OTG.{self.turn.next_id()}"

    def open(self, outage: Outage) -> None:
        # As in ERCOT's samples: three letters of the company's name, and a number.
        letters = outage.participant[1:4].ljust(3, "X")
        outage.ident = f"{letters}{self.turn.next_id():08}"
        self._read[outage.mrid] = outage
        self.move(outage, Step.REPORT if outage.is_forced else Step.SUBMIT)

    def touch(self, outage: Outage) -> None:
        if outage.mrid not in self._changed:
            outage.version += 1
            outage.modified_at, outage.modified_by = self.turn.now, self._user
            self._changed[outage.mrid] = outage

    def move(self, outage: Outage, step: Step) -> None:
        if (after := TRANSITIONS.get((outage.state, step))) is None:
            raise IllegalStepError(outage, step)
        self.touch(outage)
        if after is not outage.state:
            outage.previous_state, outage.previous_status = outage.state, outage.status
            outage.state, outage.status = after, status_in(after, outage.status)
            self._moves.append(f"{outage.mrid} {outage.previous_state} {after}")

    def end(self, outage: Outage, moment: datetime) -> None:
        self.move(outage, Step.END_WITHOUT_NOTES if outage.lacks_notes else Step.END)
        outage.schedule["actualEnd"] = moment

    def review(self, outage: Outage, comment: str) -> None:
        note = {"createdTime": format_moment(self.turn.now), "createdBy": OPERATOR}
        outage.add_notes({"ReviewerNotes": [note | {"company": OPERATOR, "comment": comment}]})

    def catch_up(self, outage: Outage) -> None:
        """Takes every step that the clock has made due."""
        while (due := _next_due(outage)) <= self.turn.now and due < LATEST:
            if outage.state in GRANTED:
                self.move(outage, Step.START)
                outage.schedule["actualStart"] = self.turn.now
            elif outage.state in UNDER_WAY:
                self.end(outage, due)
            elif outage.state is State.COMPLETED:
                self.move(outage, Step.CLOSE)
            elif outage.type == "OP":
                self.move(outage, Step.EXPIRE)
            else:
                self.move(outage, Step.CANCEL)
                self.review(outage, "Canceled with the reason EXP")

    def accept_if_far_ahead(self, outage: Outage) -> None:
        """A planned resource outage with enough notice needs no review."""
        far = (outage.start or self.turn.now) - self.turn.now > _ACCEPTED_BEYOND
        if far and (outage.category, outage.type, outage.state) == (RESOURCE, "PL", State.RECEIVED):
            self.move(outage, Step.ACCEPT)

    def save(self, sender: str | None = None) -> None:
        """A `sender`'s notifications queue behind those of what it has submitted before."""
        turn = self.turn
        for outage in list(self._changed.values()):
            self.catch_up(outage)
        self._match_opportunities()
        for mrid, outage in self._changed.items():
            documents.put(turn, _KIND, mrid, outage.to_json(), owner=outage.participant)
            effects.record(turn, mrid, outage.effect)
            if _is_waiting(outage):
                documents.put(turn, _WAITING, mrid, {})
            elif outage.opportunity:
                documents.remove(turn, _WAITING, mrid)
            if (due := _next_due(outage)) < LATEST:
                agenda.schedule(turn, CLOCK, f"{mrid} {due.isoformat()}", due)
        if sender is not None:
            keep_order(turn, sender, turn.now)
        for move in self._moves:
            if sender is None:
                tell(turn, move)
            else:
                agenda.schedule(turn, NOTIFICATION, f"{move} {turn.next_id()}", turn.now)

    def _match_opportunities(self) -> None:
        mrids = {each.key for each in documents.find(self.turn, _WAITING)} | self._changed.keys()
        waiting = [o for o in map(self.get, sorted(mrids)) if o is not None and _is_waiting(o)]
        everyones: Sequence[Outage] = self.of(None) if waiting else ()
        for outage in waiting:
            match = opportunities.best_match(outage, everyones, self.turn.now)
            if opportunities.show(outage, match):
                self.touch(outage)
            if (match is not None) != (outage.state is State.POTENTIAL):
                self.move(outage, Step.MATCH if match else Step.PASS)


def run_clock(turn: Turn, subject: str) -> None:
    """An event outlives a change of schedule, and then finds nothing due."""
    book = Book(turn)
    for outage in book.named(subject.split(" ")[0]):
        book.catch_up(outage)
    book.save()


def tell(turn: Turn, move: str) -> None:
    mrid, before, after, *_ = move.split(" ")
    if (participant := mrid.partition(".")[0]) in turn.registry.participants:
        change = payload_root("OutageStateChange", notification=True)
        add(change, "mRID", mrid)
        add(change, "state", after)
        add(change, "previousState", before)
        add(change, "lastModified", central_date(turn.now).isoformat())
        notify(turn, participant, "changed", "OutageSet", change)


def _is_waiting(outage: Outage) -> bool:
    return outage.start is None and outage.state in UNDECIDED | {State.POTENTIAL}


def _next_due(outage: Outage) -> datetime:
    if outage.opportunity and _is_waiting(outage):
        return outage.opportunity.end
    if outage.state in GRANTED and outage.start:
        return outage.start
    if outage.state in UNDECIDED | UNDER_WAY:
        return outage.end
    return outage.end + _EDITABLE_FOR if outage.state is State.COMPLETED else LATEST
