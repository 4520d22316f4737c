"""Runs rules on a bid, and words the outcome for the wire and for the journal."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Final, Literal, TypeAlias

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.rules.rule import Effect, Market, Needs, Rule, Violation
from sandbox.findings import Finding
from sandbox.soap.xml import Element, local_name, source_line

# ERCOT's severity, and the text.
Remark: TypeAlias = tuple[Literal["ERROR", "WARNING", "INFORMATIVE"], str]

# Enough for every five-minute interval of the longest day.
_MOST_PER_RULE: Final = 300
_LONGEST_VALUE: Final = 200


@dataclass(slots=True)
class Verdict:
    failed: bool = False
    remarks: list[Remark] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@lru_cache(maxsize=512)
def runnable(rules: tuple[Rule, ...], offers: Needs) -> tuple[Rule, ...]:
    return tuple(rule for rule in rules if rule.needs in offers)


def judge(
    bid: Bid, market: Market, rules: Iterable[Rule], verdict: Verdict, line_offset: int = 0
) -> None:
    """Adds to `verdict`. `line_offset` turns a stored bid's lines into those of its request."""
    for rule in rules:
        violations = rule.check(bid, market)
        if (first := next(violations, None)) is None:
            continue
        for violation in (first, *islice(violations, _MOST_PER_RULE - 1)):
            excused = violation.doubtful or (violation.in_samples and market.lenient)
            effect = Effect.ADVISES if excused else rule.effect
            value = _shown(violation.value)
            message = _message(bid, violation, value)
            if effect is Effect.REFUSES:
                verdict.failed = True
                verdict.remarks.append(("ERROR", violation.ercot_text or message))
            elif effect is Effect.WARNS:
                verdict.remarks.append(("WARNING", violation.ercot_text or message))
            line = source_line(violation.element)
            verdict.findings.append(
                Finding(
                    rule.name,
                    f"{bid.kind}: {message}",
                    violation.hint or rule.hint,
                    line and line + line_offset,
                    "error" if effect is Effect.REFUSES else "warning",
                    value,
                    violation.limit,
                )
            )


def _shown(value: object) -> str | None:
    text = f"{value:f}" if isinstance(value, Decimal) else str(value)
    return None if value is None else text[:_LONGEST_VALUE]


def _message(bid: Bid, violation: Violation, value: str | None) -> str:
    steps = [*_path(bid.element, violation.element), violation.absent]
    path = "/".join(filter(None, steps)) or "the bid"
    state = "missing" if value is None else value if value.strip() == value != "" else repr(value)
    where = ""
    if violation.hours:
        where = " for hours ending {} to {}".format(*bid.day.endings(violation.hours))
    return f"{path} is {state}{where}; it must be {violation.limit}"


def _path(root: Element, element: Element) -> list[str]:
    steps: list[str] = []
    while element is not root and (parent := element.getparent()) is not None:
        name = local_name(element)
        if len(element) and not name.endswith("Schedule"):
            earlier = list(element.itersiblings(str(element.tag), preceding=True))
            name += f"[{1 + len(earlier)}]"
        steps.insert(0, name)
        element = parent
    return steps
