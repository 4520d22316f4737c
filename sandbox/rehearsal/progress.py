"""Judges every step of a rehearsal, and says what comes next."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final

from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.gateway.witness import laxities
from sandbox.ercot.products import PRODUCTS
from sandbox.rehearsal import connection, submissions
from sandbox.rehearsal.attempts import Attempt
from sandbox.rehearsal.checklist import Step
from sandbox.rehearsal.days import next_long_day, open_day
from sandbox.rehearsal.observations import Observations
from sandbox.world.clock import format_moment

NOTICE: Final = (
    "This is a rehearsal against iso-sandbox, an emulator. It is not ERCOT's certification, "
    "and does not qualify anyone for anything."
)

_NEAR_MISSES: Final = 3
_NAMED_RESOURCES: Final = 5

# For each check, its attempts, and what it needs.
_CHECKS: Final[dict[str, tuple[Callable[[Step, Observations], Iterator[Attempt]], str]]] = {
    "request": (connection.request, "{verb} {noun}, answered OK"),
    "submit": (submissions.submit, "one {product}{resources}, {accepted}"),
    "update": (
        submissions.update,
        "a change to one {product} in force: the same mRID with new content, ACCEPTED",
    ),
    "query": (submissions.query, "get BidSet, returning one {product}"),
    "cancel": (submissions.cancel, "cancel BidSet of one {product} in force"),
    "parameters": (submissions.parameters, "change ResParametersSet{resources}, ACCEPTED"),
    "listener": (connection.listener, "a notification acknowledged by the primary URL, over HTTPS"),
    "test_notification": (
        connection.test_notification,
        "create TestNotification, and its acknowledgement over HTTPS",
    ),
    "backup": (
        connection.backup,
        "change ActiveNotificationURL to Backup, then a notification acknowledged there over HTTPS",
    ),
    "long_day": (
        submissions.long_day,
        "one {product} for {long_day} that covers the repeated hour, 2R, ACCEPTED",
    ),
}


@dataclass(frozen=True, slots=True)
class _Verdict:
    step: Step
    evidence: Attempt | None
    near_misses: list[Attempt]
    waits_until: datetime | None = None


def progress(seen: Observations) -> dict[str, Any]:
    """The document that the API answers with, and that the reports are written from."""
    rehearsal, long_day = seen.rehearsal, next_long_day(seen.now)
    verdicts = [_judge(step, seen) for step in rehearsal.steps]
    left = [each for each in verdicts if each.evidence is None]
    return {
        "id": rehearsal.id,
        "participant": rehearsal.participant,
        "checklist": rehearsal.title,
        "edition": rehearsal.edition,
        "started_at": format_moment(rehearsal.started_at),
        "now": format_moment(seen.now),
        "passed": not left,
        "steps_passed": len(verdicts) - len(left),
        "steps_total": len(verdicts),
        "notice": NOTICE,
        "warnings": _warnings(seen, left),
        "trading_date": open_day(seen.now).iso,
        "long_day": long_day.iso,
        "next": _next(seen.now, left, long_day) if left else None,
        "steps": [_as_json(each, long_day) for each in verdicts],
    }


def _judge(step: Step, seen: Observations) -> _Verdict:
    misses: dict[tuple[str, ...], Attempt] = {}
    for attempt in _CHECKS[step.check][0](step, seen):
        if not attempt.flaws:
            return _Verdict(step, attempt, [])
        misses[attempt.flaws] = attempt
    ranked = sorted(misses.values(), key=_distance)
    waits = [each.waits_until for each in ranked if each.waits_until]
    return _Verdict(step, None, ranked[:_NEAR_MISSES], min(waits, default=None))


def _distance(miss: Attempt) -> tuple[bool, bool, int]:
    """The QSE's own come first, and of those the newest, which shows where its client stands."""
    return miss.by_another, miss.waits_until is None, -(miss.exchange or miss.notification or 0)


def _next(now: datetime, left: list[_Verdict], long_day: TradingDay) -> dict[str, object]:
    """The clock never goes back, so what needs it moved comes last."""
    verdict = min(left, key=lambda each: (each.step.check == "long_day", each.waits_until or now))
    day = long_day if verdict.step.check == "long_day" else open_day(now)
    # From phase 2 on, a valid bid is ACCEPTED at once.
    moment = verdict.waits_until or day.phase_2
    return {
        "step": verdict.step.name,
        "trading_date": day.iso,
        "move_clock_to": format_moment(moment) if moment > now else None,
    }


def _warnings(seen: Observations, left: list[_Verdict]) -> list[str]:
    lax = laxities(seen.settings) if left else []
    warnings = [f"No request counts while the world has {each}." for each in lax]
    checks, urls = {each.step.check for each in left}, seen.listeners or {}
    wanted = ["primary"] if checks & {"listener", "test_notification"} else []
    for which in wanted + (["backup"] if "backup" in checks else []):
        if not (urls.get(which) or "").lower().startswith("https:"):
            warnings.append(f"{seen.rehearsal.participant} has no {which} listener with HTTPS.")
    return warnings


def _as_json(verdict: _Verdict, long_day: TradingDay) -> dict[str, object]:
    step, evidence, misses = verdict.step, verdict.evidence, verdict.near_misses
    nearest = f"Nearest: {misses[0].text.rstrip('.')}." if misses else "Nothing like it was seen."
    return {
        "name": step.name,
        "check": step.check,
        "passed": evidence is not None,
        "evidence": [evidence.as_json()] if evidence else [],
        "missing": None if evidence else f"Needs {_need(step, long_day)}. {nearest}",
        "near_misses": [each.as_json() for each in misses],
        "waits_until": verdict.waits_until and format_moment(verdict.waits_until),
    }


def _need(step: Step, long_day: TradingDay) -> str:
    names = step.resources or []
    some = names[:_NAMED_RESOURCES] + (["another of the kind"] if names[_NAMED_RESOURCES:] else [])
    is_trade = step.product is not None and PRODUCTS[step.product].is_trade
    return _CHECKS[step.check][1].format(
        verb=step.verb,
        noun=step.noun,
        product=step.product or "bid",
        resources=f" for {' or '.join(some)}" if some else "",
        accepted="matched by its counterparty" if is_trade else "ACCEPTED",
        long_day=long_day.iso,
    )
