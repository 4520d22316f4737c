"""What a rule is, what it may look at, and what it says."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, Flag, auto
from typing import Protocol, TypeAlias

from sandbox.ercot.bids.model import Bid, Block, Part
from sandbox.ercot.calendar import Hours
from sandbox.ercot.edition import Edition
from sandbox.ercot.evidence import Evidence
from sandbox.ercot.rules.reopening import Reopening
from sandbox.soap.xml import Element
from sandbox.world.registry import Registry, Resource


class Needs(Flag):
    """What a rule needs beside the bid. `iso-sandbox check` skips the rules it cannot serve."""

    NOTHING = 0
    REGISTRY = auto()
    CLOCK = auto()
    SENDER = auto()
    STANDING_BIDS = auto()


class Effect(Enum):
    REFUSES = "ERRORS"
    WARNS = "a WARNING in the notification"
    ADVISES = "a warning in the journal"


class StandingBids(Protocol):
    def __call__(self, code: str, key: Sequence[str], hours: Hours) -> Iterable[tuple[Bid, Hours]]:
        """The sender's valid bids that hold any of `hours`, each with all the hours it holds."""


@dataclass(frozen=True, slots=True)
class Market:
    """What a bid meets. A rule reads only what its `needs` name."""

    edition: Edition
    lenient: bool = False
    known_registry: Registry | None = None
    known_time: datetime | None = None
    known_sender: str | None = None
    known_standing: StandingBids | None = None
    reopenings: tuple[Reopening, ...] = ()

    @property
    def offers(self) -> Needs:
        known = (self.known_registry, self.known_time, self.known_sender, self.known_standing)
        return Needs(sum(1 << bit for bit, value in enumerate(known) if value is not None))

    @property
    def registry(self) -> Registry:
        assert self.known_registry is not None
        return self.known_registry

    @property
    def received(self) -> datetime:
        assert self.known_time is not None
        return self.known_time

    @property
    def sender(self) -> str:
        assert self.known_sender is not None
        return self.known_sender

    @property
    def standing(self) -> StandingBids:
        assert self.known_standing is not None
        return self.known_standing

    def resource_of(self, bid: Bid) -> Resource | None:
        """None for an unknown resource, and where there is no registry."""
        if self.known_registry is None:
            return None
        return self.known_registry.resources.get(bid.values.get("resource", ""))


@dataclass(frozen=True, slots=True)
class Violation:
    """`value` is None for a child named `absent` that is missing from `element`."""

    element: Element
    value: object
    limit: str
    hours: Hours = 0
    absent: str = ""
    ercot_text: str = ""
    hint: str = ""
    # Set where ERCOT's own printed samples make this mistake, so that `lenient` lets it pass.
    in_samples: bool = False
    # Set where only a registry could tell whether this is a mistake.
    doubtful: bool = False


def wrong(part: Part, name: str, limit: str, *, hint: str = "") -> Violation:
    hours = part.hours if isinstance(part, Block) else 0
    return Violation(part.child(name), part.values.get(name, ""), limit, hours, hint=hint)


def missing(part: Part, name: str, when: str = "", *, in_samples: bool = False) -> Violation:
    hours = part.hours if isinstance(part, Block) else 0
    limit = f"given {when}".strip()
    return Violation(part.element, None, limit, hours, absent=name, in_samples=in_samples)


Check: TypeAlias = Callable[[Bid, Market], Iterator[Violation]]


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    name: str
    summary: str
    evidence: Evidence
    hint: str
    needs: Needs
    effect: Effect
    check: Check


def rule(
    name: str,
    summary: str,
    evidence: Evidence,
    hint: str,
    needs: Needs = Needs.NOTHING,
    effect: Effect = Effect.REFUSES,
) -> Callable[[Check], Rule]:
    return lambda check: Rule(name, summary, evidence, hint, needs, effect, check)


def listed(names: Iterable[str], joiner: str = "or") -> str:
    *most, last = names
    return f"{', '.join(most)} {joiner} {last}" if most else last
