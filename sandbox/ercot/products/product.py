"""A product is one declaration. Validation, mRIDs, queries and the docs all read it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.calendar import Hours
from sandbox.ercot.edition import Edition
from sandbox.ercot.evidence import Evidence
from sandbox.ercot.rules import fields, timing
from sandbox.ercot.rules.rule import Needs, Rule
from sandbox.ercot.rules.windows import Window

# Dollars of credit for each one of some hours.
Exposure = Callable[[Bid], Iterator[tuple[Hours, Decimal]]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Product:
    element: str
    code: str
    key: tuple[str, ...]
    # The key fields that a short mRID must give.
    short_key: tuple[str, ...] = ()
    editions: tuple[Edition, ...] = ("nodal", "rtcb")
    evidence: Evidence
    # The names in ERCOT's success and failure texts.
    success_name: str
    failure_name: str = ""
    window: Window
    # The blocks and schedules, in the schema's order, and those that decide the bid's hours.
    parts: tuple[str, ...]
    carried_by: tuple[str, ...] = ()
    # The boundaries, in minutes, of the bid's own times and of its schedule's points.
    span_step: int = 60
    point_step: int = 60
    own_rules: tuple[Rule, ...]
    exposure: Exposure | None = None
    cancellable: bool = True
    holds_mw: bool = True

    @property
    def is_trade(self) -> bool:
        return "buyer" in self.key

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return (
            *self.window.rules(),
            *self.own_rules,
            *COMMON_RULES,
            *([fields.tenths_of_mw, fields.plausible_mw] if self.holds_mw else []),
            *([timing.on_boundaries(self.point_step)] if self.point_step < 60 else []),
        )

    @cached_property
    def rules_alone(self) -> tuple[Rule, ...]:
        """Those that need no other bid, and so can run outside a transaction."""
        return tuple(rule for rule in self.rules if Needs.STANDING_BIDS not in rule.needs)

    @cached_property
    def rules_among_bids(self) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if Needs.STANDING_BIDS in rule.needs)

    @property
    def success_text(self) -> str:
        return f"Successfully processed the ERCOT {self.success_name}."

    @property
    def failure_text(self) -> str:
        return f"Validation of the {self.failure_name or self.success_name} failed."


COMMON_RULES = (
    timing.within_trading_date,
    timing.ends_after_starts,
    timing.within_bid,
    timing.no_overlaps,
    timing.rounded_times,
    timing.times_without_offset,
)
# ERCOT's tables make these part of the key, and its printed requests leave them out.
OWN_TIMES = fields.required("startTime", "endTime", in_samples=True)
