"""Matches transmission outages that wait for an opportunity with outages of resources."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Final, NamedTuple

from sandbox.ercot.outages.model import RESOURCE, Fields, Outage, Schedule
from sandbox.ercot.outages.states import GRANTED, UNDER_WAY
from sandbox.world.clock import format_moment

_MATCH_FIELDS: Final = ("desgOutageIdent", "desgOutageStart", "desgOutageEnd")


class Match(NamedTuple):
    designated: Fields
    host: Outage
    schedule: Schedule
    """The earliest that fits."""


def best_match(waiting: Outage, outages: Iterable[Outage], now: datetime) -> Match | None:
    """A designated resource must be held to its HSL for the whole duration."""
    wish, matches = waiting.opportunity, []
    if wish is None:
        return None
    for host in outages:
        stands = host.category == RESOURCE and host.state in GRANTED | UNDER_WAY
        if not stands or host.start is None or host.ident in wish.declined:
            continue
        start = max(now, host.start, waiting.schedule.get("earliestStart", now))
        latest = min(wish.end, host.end, waiting.schedule.get("latestEnd", wish.end))
        planned = {"plannedStart": start, "plannedEnd": start + wish.duration}
        matches += [
            Match(designated, host, planned | {"earliestStart": start, "latestEnd": latest})
            for designated in wish.designated
            if designated["equipmentName"] == host.name
            and Decimal(host.equipment["HSL"]) <= Decimal(designated["HSL"])
            and planned["plannedEnd"] <= latest
        ]
    return min(matches, key=lambda match: match.schedule["plannedStart"], default=None)


def show(waiting: Outage, match: Match | None) -> bool:
    """Notes the match beside its designated resource. True if that is news."""
    assert waiting.opportunity is not None
    before = [dict(each) for each in waiting.opportunity.designated]
    for designated in waiting.opportunity.designated:
        for name in _MATCH_FIELDS:
            designated.pop(name, None)
    if match and match.host.start:
        span = map(format_moment, (match.host.start, match.host.end))
        match.designated.update(zip(_MATCH_FIELDS, (match.host.ident, *span), strict=True))
    return before != waiting.opportunity.designated
