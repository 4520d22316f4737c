"""An outage's states, and the one table through which every change of state goes.

ERCOT publishes the codes, but not the transitions, which are therefore assumed.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Final


class State(StrEnum):
    ENTERED = "ENYS"
    RECEIVED = "Recvd"
    STUDY = "Study"
    POTENTIAL = "PotOp"
    ACCEPTED = "Accpt"
    APPROVED = "Apprv"
    ACTIVE = "Active"
    EXTENDED = "AExt"
    PENDING_COMPLETION = "PComp"
    COMPLETED = "CompEd"
    CLOSED = "CompNE"
    REJECTED = "Rejct"
    WITHDRAWN = "Withd"
    CANCELED = "Cancl"
    EXPIRED = "ExpOp"


class Step(StrEnum):
    """Each value completes the sentence "It cannot be ..."."""

    SUBMIT = "submitted"
    REPORT = "reported as forced"
    STUDY = "studied"
    ACCEPT = "accepted"
    APPROVE = "approved"
    REJECT = "rejected"
    WITHDRAW = "withdrawn"
    CANCEL = "canceled"
    REVISE = "revised"
    MATCH = "matched with an opportunity"
    TAKE = "given its opportunity"
    PASS = "denied its opportunity"
    EXPIRE = "expired"
    START = "started"
    EXTEND = "extended"
    END = "ended"
    END_WITHOUT_NOTES = "ended without its notes"
    DOCUMENT = "completed"
    CLOSE = "closed"


UNDECIDED: Final = frozenset({State.RECEIVED, State.STUDY})
GRANTED: Final = frozenset({State.ACCEPTED, State.APPROVED})
UNDER_WAY: Final = frozenset({State.ACTIVE, State.EXTENDED})
ENDED: Final = frozenset({State.PENDING_COMPLETION, State.COMPLETED, State.CLOSED})
AHEAD: Final = UNDECIDED | GRANTED | {State.POTENTIAL}
LIVE: Final = AHEAD | UNDER_WAY
EDITABLE: Final = (LIVE | ENDED) - {State.CLOSED}
AFFECTS_MARKETS: Final = GRANTED | UNDER_WAY | ENDED

TRANSITIONS: Final[Mapping[tuple[State, Step], State]] = {
    (before, step): after
    for befores, step, after in (
        ({State.ENTERED}, Step.SUBMIT, State.RECEIVED),
        ({State.ENTERED}, Step.REPORT, State.ACTIVE),
        ({State.RECEIVED}, Step.STUDY, State.STUDY),
        (UNDECIDED, Step.ACCEPT, State.ACCEPTED),
        (UNDECIDED | {State.ACCEPTED}, Step.APPROVE, State.APPROVED),
        (UNDECIDED | {State.POTENTIAL}, Step.REJECT, State.REJECTED),
        (GRANTED, Step.WITHDRAW, State.WITHDRAWN),
        (AHEAD, Step.CANCEL, State.CANCELED),
        (UNDECIDED | GRANTED, Step.REVISE, State.RECEIVED),
        (UNDECIDED, Step.MATCH, State.POTENTIAL),
        ({State.POTENTIAL}, Step.TAKE, State.RECEIVED),
        ({State.POTENTIAL}, Step.PASS, State.RECEIVED),
        (UNDECIDED | {State.POTENTIAL}, Step.EXPIRE, State.EXPIRED),
        (GRANTED, Step.START, State.ACTIVE),
        (UNDER_WAY, Step.EXTEND, State.EXTENDED),
        (UNDER_WAY, Step.END, State.COMPLETED),
        (UNDER_WAY, Step.END_WITHOUT_NOTES, State.PENDING_COMPLETION),
        ({State.PENDING_COMPLETION}, Step.DOCUMENT, State.COMPLETED),
        ({State.COMPLETED}, Step.CLOSE, State.CLOSED),
    )
    for before in befores
}

STATUSES: Final = ("ENYS", "RatE", "Study", "Accpt", "Apprv", "Rejct", "Withd", "Cancl", "ExpOp")


def status_in(state: State, earlier: str) -> str:
    """The status is ERCOT's verdict, so an outage keeps it once it has started."""
    if state in STATUSES:
        return state.value
    if state in (State.RECEIVED, State.POTENTIAL):
        return "RatE"
    return "Accpt" if earlier == "ENYS" else earlier
