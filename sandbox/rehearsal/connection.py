"""The checks on the connection, both ways: plain requests, and deliveries to the listeners."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import Row

from sandbox.ercot.catalogue import SYNONYMS
from sandbox.ercot.gateway.witness import SWITCH
from sandbox.rehearsal.attempts import Attempt, as_answered
from sandbox.rehearsal.checklist import Step
from sandbox.rehearsal.observations import Observations
from sandbox.rehearsal.rehearsals import TEST_NOTIFICATION
from sandbox.world.clock import format_moment
from sandbox.world.outbox import Delivery


def request(step: Step, seen: Observations) -> Iterator[Attempt]:
    for sighting in seen.sightings:
        verb = SYNONYMS.get(sighting.verb, sighting.verb)
        # What was no RequestMessage at all has no noun, and may have been meant for this step.
        if (verb, sighting.noun) == (step.verb, step.noun) or not sighting.noun:
            yield as_answered(seen, sighting, "was answered OK")


def listener(step: Step, seen: Observations) -> Iterator[Attempt]:
    for row in seen.notifications:
        at = format_moment(row.created_at)
        attempt = Attempt(f"{row.verb} {row.noun}", _acknowledged(row), at, notification=row.id)
        if row.last_listener == "backup":
            yield attempt.but("went to the backup URL")
        else:
            yield attempt.but(*_undelivered(row, seen))


def test_notification(step: Step, seen: Observations) -> Iterator[Attempt]:
    sent = [row for row in seen.notifications if row.noun == TEST_NOTIFICATION]
    for sighting in seen.sightings:
        if sighting.noun == TEST_NOTIFICATION:
            attempt = as_answered(seen, sighting, "")
            if sighting.refusal is None and not attempt.by_another:
                # The notification draws its id just before its exchange does.
                row = [each for each in sent if each.id < sighting.exchange][-1]
                attempt = replace(attempt, notification=row.id, success=_acknowledged(row))
                attempt = attempt.but(*_undelivered(row, seen))
            yield attempt


def backup(step: Step, seen: Observations) -> Iterator[Attempt]:
    """A delivery belongs to the last switch before it, which must itself have counted."""
    switches = [each for each in seen.sightings if each.noun == SWITCH]
    own = seen.rehearsal.participant
    made = [each.exchange for each in switches if each.listeners and each.participant == own]
    for sighting in switches:
        attempt, urls = as_answered(seen, sighting, ""), sighting.listeners
        if urls.get("active") == "primary":
            yield attempt.but("chose the primary URL")
            continue
        if urls and urls["backup"] == urls["primary"]:
            attempt = attempt.but("chose a backup URL that is the same as the primary one")
        if attempt.flaws:
            yield attempt
            continue
        until = min((each for each in made if each > sighting.exchange), default=float("inf"))
        tried = [
            row
            for row in seen.notifications
            if row.last_listener == "backup" and sighting.exchange <= row.last_tried_after < until
        ]
        for row in tried:
            then = f"switched to the backup URL, and {row.verb} {row.noun} then"
            followed = replace(attempt, notification=row.id, success=f"{then} {_acknowledged(row)}")
            yield followed.but(*(f"{then} {flaw}" for flaw in _undelivered(row, seen)))
        if not tried:
            yield attempt.but("switched to the backup URL, but no notification has gone there")


def _acknowledged(row: Row[Any]) -> str:
    return f"was acknowledged by {_shown(row.last_url or '')}"


def _undelivered(row: Row[Any], seen: Observations) -> list[str]:
    if row.last_url is None:
        if row.state == Delivery.NO_LISTENER:
            return ["was not sent, as no listener was registered"]
        if row.state != Delivery.WAITING:
            return ["was never sent"]
        if (head := seen.queue_head) is None or head.last_url is None:
            return ["is on its way"]
        return [f"waits behind notification {head.id}, which {_unacknowledged(head)}"]
    url = _shown(row.last_url)
    flaws = [] if urlsplit(url).scheme == "https" else [f"went to {url}, which is not HTTPS"]
    return flaws if row.state == Delivery.DELIVERED else [*flaws, _unacknowledged(row)]


def _unacknowledged(row: Row[Any]) -> str:
    return f"was not acknowledged by {_shown(row.last_url)}: {row.last_error}"


def _shown(url: str) -> str:
    """A report is passed around, and a URL's query may hold a secret."""
    return url.partition("?")[0]
