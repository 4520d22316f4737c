"""What a failing test is told about its world."""

from collections.abc import Iterator
from typing import Final

from sandbox.testing.client import Json, WorldClient

_MOST_EXCHANGES: Final = 20
_MOST_FINDINGS: Final = 10


def describe_findings(world: WorldClient) -> str:
    """The clock, the latest findings, and the notifications that did not arrive."""
    state = world.call("GET", "/activity").json()
    lines = [f"Market time {state['now']}; {state['exchanges']} in the journal."]
    lines += list(_findings(world)) or ["No findings."]
    lines += _undelivered(world)
    return "\n".join("".join(map(_shown, line)) for line in lines)


def _findings(world: WorldClient) -> Iterator[str]:
    wanted = {"with_findings": True, "order": "newest", "limit": _MOST_EXCHANGES + 1}
    troubled: list[Json] = world.call("GET", "/exchanges", params=wanted).json()
    if len(troubled) > _MOST_EXCHANGES:
        yield f"Only the last {_MOST_EXCHANGES} exchanges with findings are shown."
    for exchange in reversed(troubled[:_MOST_EXCHANGES]):
        what = (exchange[name] for name in ("received_at", "participant", "verb", "noun"))
        yield f"Exchange {exchange['id']}: {' '.join(filter(None, what))}"
        for finding in exchange["findings"][:_MOST_FINDINGS]:
            place = f"line {finding['line']}: " if finding["line"] else ""
            yield f"  {place}{finding['severity']}: {finding['message']} [{finding['rule']}]"
            if finding["hint"]:
                yield f"    hint: {finding['hint']}"
        if (more := len(exchange["findings"]) - _MOST_FINDINGS) > 0:
            yield f"  and {more} more"


def _undelivered(world: WorldClient) -> Iterator[str]:
    failed = [
        each
        for each in world.notifications(summary=True)
        if each["last_error"] and not each["delivered"]
    ]
    for each in failed[-_MOST_FINDINGS:]:
        what = f"{each['verb']} {each['noun']}"
        yield f"Not delivered to {each['participant']}: {what}: {each['last_error']}"


def _shown(character: str) -> str:
    """A request's text must not steer the terminal."""
    return character if character.isprintable() else character.encode("unicode_escape").decode()
