"""Keeps sightings of requests while a world is watched. Any other world pays one look-up."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Final

from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import trading_day
from sandbox.ercot.gateway import sighting
from sandbox.ercot.gateway.sighting import Entry, Sighting
from sandbox.ercot.messages import Reply, Request
from sandbox.soap.xml import Element
from sandbox.world import documents
from sandbox.world.clock import format_moment
from sandbox.world.journal import Exchange
from sandbox.world.listeners import find_listeners
from sandbox.world.settings import Settings
from sandbox.world.turn import Turn

STRICT: Final = {"signatures": "production", "lenient": False, "auto_register": False}
BIDS: Final = "BidSet"
PARAMETERS: Final = "ResParametersSet"
SWITCH: Final = "ActiveNotificationURL"
SUBMITTING: Final = ("create", "change", "update")

# Kinds of documents.
_WATCH: Final = "watch"
_SIGHTING: Final = "sighting"
_VALIDATION: Final = "sighted_validation"


@dataclass(frozen=True, slots=True)
class Validation:
    """What became of a submission after its reply."""

    laxities: list[str]
    entries: list[Entry]


def laxities(settings: Settings, among: Collection[str] = STRICT) -> list[str]:
    """The settings that forgive more than production does, each as `name = value`."""
    given = {name: getattr(settings, name) for name in among}
    return [f"{name} = {str(it).lower()}" for name, it in given.items() if it != STRICT[name]]


def watch(turn: Turn, nouns: Collection[str]) -> None:
    """From now on these nouns are sighted, and no others."""
    if nouns:
        documents.put(turn, _WATCH, "", {"nouns": sorted(nouns)})
    else:
        documents.remove(turn, _WATCH, "")


def note(
    turn: Turn,
    exchange_id: int,
    exchange: Exchange,
    request: Request | None,
    reply: Reply | None,
    *,
    signed: bool,
) -> None:
    """`reply` is None for a fault, and `request` for what was no RequestMessage."""
    watched = documents.get(turn, _WATCH, "")
    if watched is None or (request and request.noun not in watched.body["nouns"]):
        return
    flaws = [] if exchange.port == "secure" else ["was sent on the open port"]
    flaws += [] if signed else ["was not signed"]
    flaws += [f"was sent under {each}" for each in laxities(turn.settings)]
    seen = Sighting(
        exchange_id,
        format_moment(turn.now),
        exchange.participant or (request.source[:100] if request else ""),
        request.verb[:100] if request else "",
        request.noun if request else "",
        flaws,
        None if reply and reply.code == "OK" else _cause(exchange, reply),
    )
    if request is not None:
        _add_particulars(turn, seen, request, reply, len(exchange.request))
    key = f"{watched.id}.{_likeness(seen, reply)}"
    if documents.get(turn, _SIGHTING, key) is None:
        documents.put(turn, _SIGHTING, key, asdict(seen))


def note_validation(
    turn: Turn, exchange_id: int, outcomes: Element | None = None, resources: Sequence[str] = ()
) -> None:
    """Bids keep their own outcomes, so theirs is worth a note only if the rules were lax."""
    # Signatures were judged when the request came, and have no part in its validation.
    lax = laxities(turn.settings, ("lenient", "auto_register"))
    if (lax or outcomes is not None) and documents.get(turn, _WATCH, ""):
        entries = sighting.distinct(sighting.outcomes_in(outcomes, resources))
        documents.put(turn, _VALIDATION, str(exchange_id), asdict(Validation(lax, entries)))


def sightings(turn: Turn) -> list[Sighting]:
    """Oldest first."""
    bodies = sorted((d.body for d in documents.find(turn, _SIGHTING)), key=lambda b: b["exchange"])
    return [Sighting(**{**body, "entries": _entries(body)}) for body in bodies]


def validations(turn: Turn) -> dict[int, Validation]:
    """By exchange."""
    found = documents.find(turn, _VALIDATION)
    return {int(each.key): Validation(each.body["laxities"], _entries(each.body)) for each in found}


def _entries(body: documents.Body) -> list[Entry]:
    return [Entry(*each) for each in body["entries"]]


def _cause(exchange: Exchange, reply: Reply | None) -> str:
    """The journal's findings say more than the wire does."""
    causes = [each.message for each in exchange.findings if each.is_error][:3]
    otherwise = reply.errors if reply else [each.message for each in exchange.findings[-1:]]
    return sighting.clipped("; ".join(causes or otherwise))


def _add_particulars(
    turn: Turn, seen: Sighting, request: Request, reply: Reply | None, size: int
) -> None:
    answer = None if reply is None else reply.payload
    if seen.noun == SWITCH and seen.refusal is None:
        urls = find_listeners(turn, seen.participant) or {}
        seen.listeners = {name: urls[name] for name in ("active", "primary", "backup")}
    elif seen.noun == BIDS and seen.verb not in SUBMITTING:
        seen.entries = sighting.distinct(
            sighting.outcomes_in(answer) or sighting.asked_for(request)
        )
    elif seen.noun in (BIDS, PARAMETERS) and seen.verb in SUBMITTING:
        seen.trading_date, sent = sighting.submitted(request, size)
        sent = sighting.outcomes_in(answer, [each.resource for each in sent]) or sent
        if seen.noun == BIDS:
            if answer is not None:
                seen.trading_date = sighting.trading_date_of(answer)
                seen.replaces = _replacements(turn, seen)
            sent = [each for each in sent if each.status != "SUBMITTED"]
        seen.entries = sighting.distinct(sent)


def _replacements(turn: Turn, seen: Sighting) -> dict[str, int]:
    """Later on, an overwritten bid no longer tells whether it was in force at this moment."""
    earlier: dict[str, list[Record]] = defaultdict(list)
    replaces: dict[str, int] = {}
    for record in Ledger(turn, trading_day(seen.trading_date)).live():
        if record.submission != seen.exchange:
            earlier[record.mrid].append(record)
        elif others := [each for each in earlier[record.mrid] if each.xml != record.xml]:
            # No two standing bids of one mRID share an hour, so the sum is the union.
            replaces[str(record.id)] = sum(each.standing_hours for each in others)
    return replaces


def _likeness(seen: Sighting, reply: Reply | None) -> str:
    """Requests that changed nothing are kept once for each kind, so that polling costs no room."""
    if seen.verb != "get" and reply and (reply.code == "OK" or reply.payload is not None):
        return str(seen.exchange)
    entries = [(each.element, each.resource, each.status) for each in seen.entries]
    traits = (seen.participant, seen.verb, seen.noun, seen.flaws, seen.refusal, seen.trading_date)
    return hashlib.sha256(ascii((traits, entries)).encode()).hexdigest()[:32]
