"""Every exchange, with what the sandbox found in it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from sqlalchemy import bindparam, delete, insert, select, update

from sandbox.findings import Finding
from sandbox.limits import MB
from sandbox.store.prepared import Prepared
from sandbox.store.tables import exchanges
from sandbox.world.turn import Turn

MOST_FINDINGS: Final = 1_000

_IN_WORLD: Final = exchanges.c.world_id == bindparam("world")
_THE_ONE: Final = exchanges.c.id == bindparam("exchange")
_ADD: Final = Prepared(insert(exchanges))
_FINDINGS: Final = Prepared(select(exchanges.c.findings).where(_IN_WORLD, _THE_ONE))
_AMEND: Final = Prepared(update(exchanges).where(_IN_WORLD, _THE_ONE))
_OLDEST: Final = Prepared(
    select(exchanges.c.id, exchanges.c.size).where(_IN_WORLD).order_by("id").limit(1)
)
_REMOVE: Final = Prepared(delete(exchanges).where(_IN_WORLD, _THE_ONE))

# Hides up to the next tag, so that a key that was cut short is hidden too.
_PRIVATE_KEY: Final = re.compile(r"-----BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY-----[^<]*")
_PASSWORD: Final = re.compile(r"(<(?:[\w.-]{1,40}:)?Password\b[^<>]{0,400}>)[^<]+")


@dataclass(slots=True)
class Exchange:
    port: str
    request: str
    response: str = ""
    http_status: int = 200
    participant: str | None = None
    verb: str | None = None
    noun: str | None = None
    findings: list[Finding] = field(default_factory=list)


def record(turn: Turn, exchange_id: int, exchange: Exchange) -> None:
    request, response = _without_secrets(exchange.request), _without_secrets(exchange.response)
    findings = _findings_document([], exchange.findings)
    size = len(request) + len(response) + len(findings)
    turn.add(
        _ADD,
        id=exchange_id,
        received_at=turn.now,
        port=exchange.port,
        participant=exchange.participant,
        verb=exchange.verb and _without_secrets(exchange.verb),
        noun=exchange.noun and _without_secrets(exchange.noun),
        http_status=exchange.http_status,
        size=size,
        findings=findings,
        request=request,
        response=response,
    )
    state, limits = turn.state, turn.limits
    state.journal_count += 1
    state.journal_bytes += size
    while state.journal_count > 1 and (
        state.journal_count > limits.journal_exchanges
        or state.journal_bytes > limits.journal_mb * MB
    ):
        [oldest] = turn.rows(_OLDEST)
        turn.change(_REMOVE, exchange=oldest.id)
        state.journal_count -= 1
        state.journal_bytes -= oldest.size


def add_findings(turn: Turn, exchange_id: int, findings: Sequence[Finding]) -> None:
    """Files what was found after the reply under the exchange that caused it."""
    if findings:
        for (stored,) in turn.rows(_FINDINGS, exchange=exchange_id):
            document = _findings_document(json.loads(stored), findings)
            turn.change(_AMEND, exchange=exchange_id, findings=document)


def _findings_document(kept: list[object], findings: Sequence[Finding]) -> str:
    room = max(MOST_FINDINGS - len(kept), 0)
    if len(findings) > room:
        left_out = Finding(
            "journal.full",
            f"{len(findings) - room} more findings are left out",
            "Mend these first, or run iso-sandbox check on the file to see them all.",
            severity="warning",
        )
        findings = [*sorted(findings, key=lambda finding: not finding.is_error)[:room], left_out]
    added = [
        {
            key: _without_secrets(value) if isinstance(value, str) else value
            for key, value in finding.as_json().items()
        }
        for finding in findings
    ]
    return json.dumps(kept + added)


def _without_secrets(text: str) -> str:
    if "PRIVATE KEY" in text:
        text = _PRIVATE_KEY.sub("[private key removed]", text)
    if "Password" in text:
        text = _PASSWORD.sub(r"\1[password removed]", text)
    return text
