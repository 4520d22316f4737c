"""A window that ERCOT opens again after its close, because a service is short."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from sandbox.ercot.calendar import Hours


@dataclass(frozen=True, eq=False)
class Reopening:
    product: str
    opens: datetime
    closes: datetime
    hours: Hours
    needed: Mapping[tuple[str, int], Decimal] = field(default_factory=dict)
    """By service and hour, the MW that a supplemental market adds to the plan."""


def in_force(reopenings: Iterable[Reopening], product: str, now: datetime) -> Reopening | None:
    return next((r for r in reopenings if r.product == product and r.opens <= now < r.closes), None)


def reopened_hours(reopenings: Iterable[Reopening], product: str, now: datetime) -> Hours:
    reopening = in_force(reopenings, product, now)
    return reopening.hours if reopening else 0
