"""How one of ERCOT's services declares what it answers, and what it does by the clock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.evidence import Evidence, documented
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.timetable import Recurring
from sandbox.soap.xml import Element
from sandbox.world.agenda import Handlers

BOTH: Final[tuple[Edition, ...]] = ("nodal", "rtcb")
NODAL: Final[tuple[Edition, ...]] = ("nodal",)
RTCB: Final[tuple[Edition, ...]] = ("rtcb",)
OWN_PAGE: Final = documented("The noun's page")


@dataclass(frozen=True)
class Operation:
    answer: Callable[[Call], Reply]
    evidence: Evidence
    editions: tuple[Edition, ...] = BOTH
    # The roles of the participants that may call it; None for all.
    roles: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Service:
    # By verb and noun.
    operations: Mapping[tuple[str, str], Operation] = field(default_factory=dict)
    # By the name of the agenda's event.
    events: Handlers = field(default_factory=dict)
    recurring: Sequence[Recurring] = ()
    # Answers to `get mRID`, by the payload's root, which is given unpacked but not yet checked.
    mrids: Mapping[str, Callable[[Call, Element], Reply]] = field(default_factory=dict)
