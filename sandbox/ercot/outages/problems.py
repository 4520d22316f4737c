"""A broken rule, and the refusal that tells it on the wire and in the journal."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from sandbox.ercot.messages import INVALID_REQUEST, NOT_AUTHORIZED, Refusal
from sandbox.ercot.outages.marks import RULES
from sandbox.findings import Finding, Severity
from sandbox.soap.xml import Element, source_line

_MOST_TOLD: Final = 50


class Problem(NamedTuple):
    rule: str
    cause: str

    def finding(self, at: Element, severity: Severity = "error") -> Finding:
        return Finding(self.rule, self.cause, f"{RULES[self.rule][0]}.", source_line(at), severity)


def wrong(rule: str, field: str, value: object, limit: str) -> Problem:
    shown = "missing" if value is None else str(value)[:100] or "empty"
    return Problem(rule, f"{field} is {shown}; it must be {limit}")


def refusal(at: Element, *problems: Problem) -> Refusal:
    """ERCOT has not published the Outage Scheduler's texts, so ours follow its codes."""
    told = list(dict.fromkeys(problems))[:_MOST_TOLD]
    texts = [
        f"{NOT_AUTHORIZED if each.rule == 'outage.role' else INVALID_REQUEST}: {each.cause}"
        for each in told
    ]
    refused = Refusal(texts[0], *(each.finding(at) for each in told))
    refused.reply.errors = texts
    return refused


def refuse_any(at: Element, problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise refusal(at, *found)
