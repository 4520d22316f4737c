"""The bid state machine. Nothing else decides a status."""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto
from typing import Final


class Status(StrEnum):
    SUBMITTED = "SUBMITTED"
    UNCONFIRMED = "UNCONFIRMED"
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    ERRORS = "ERRORS"
    REJECTED = "REJECTED"
    CANCELED = "CANCELED"


class Step(Enum):
    RULE_FAILED = auto()
    DEFERRED = auto()
    PHASE_2_PASSED = auto()
    PHASE_2_FAILED = auto()
    MATCHED = auto()
    UNMATCHED = auto()
    WINDOW_CLOSED = auto()
    CANCEL = auto()


# The least settled first.
LIVE: Final = (Status.SUBMITTED, Status.UNCONFIRMED, Status.PENDING, Status.ACCEPTED)
STANDING: Final = LIVE[1:]

TRANSITIONS: Final[Mapping[tuple[Status, Step], Status]] = {
    (Status.SUBMITTED, Step.RULE_FAILED): Status.ERRORS,
    (Status.SUBMITTED, Step.DEFERRED): Status.PENDING,
    (Status.SUBMITTED, Step.PHASE_2_PASSED): Status.ACCEPTED,
    (Status.SUBMITTED, Step.PHASE_2_FAILED): Status.REJECTED,
    (Status.SUBMITTED, Step.MATCHED): Status.ACCEPTED,
    (Status.SUBMITTED, Step.UNMATCHED): Status.UNCONFIRMED,
    (Status.PENDING, Step.PHASE_2_PASSED): Status.ACCEPTED,
    (Status.PENDING, Step.PHASE_2_FAILED): Status.REJECTED,
    (Status.UNCONFIRMED, Step.MATCHED): Status.ACCEPTED,
    (Status.UNCONFIRMED, Step.WINDOW_CLOSED): Status.REJECTED,
    (Status.ACCEPTED, Step.UNMATCHED): Status.UNCONFIRMED,
    **{(status, Step.CANCEL): Status.CANCELED for status in LIVE},
}
