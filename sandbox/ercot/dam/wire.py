"""What the day-ahead market's payloads and queries share."""

from functools import lru_cache

from sandbox.ercot import queries
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.times import published_at
from sandbox.ercot.messages import Call
from sandbox.ercot.namespaces import EWS, add, payload_root
from sandbox.soap.xml import Element, parse_stored


@lru_cache(maxsize=64)
def boundaries(day: TradingDay) -> tuple[str, ...]:
    """Where each hour starts, and the last one ends."""
    return tuple(day.format_minute(hour * 60) for hour in range(day.hour_count + 1))


def span(day: TradingDay, hour: int) -> dict[str, str]:
    return {"startTime": boundaries(day)[hour], "endTime": boundaries(day)[hour + 1]}


def interval(day: TradingDay, hour: int) -> dict[str, str]:
    return {"time": boundaries(day)[hour], "ending": boundaries(day)[hour + 1]}


def fill(parent: Element, **fields: object) -> Element:
    """Adds a child for each field that is not None."""
    for name, value in fields.items():
        if value is not None:
            add(parent, name, str(value))
    return parent


def payload_from_text(name: str, body: str, *, notification: bool) -> Element:
    """`body` is elements with no prefix, attribute or empty tag. They get ERCOT's prefix."""
    prefix = payload_root(name, notification=notification).prefix
    prefixed = body.replace("<", f"<{prefix}:").replace(f"<{prefix}:/", f"</{prefix}:")
    return parse_stored(f'<{prefix}:{name} xmlns:{prefix}="{EWS}">{prefixed}</{prefix}:{name}>')


def require_results(call: Call, day: TradingDay, what: str) -> None:
    """`what` is such as `The awards`."""
    queries.require_published(call, f"{what} for {day.iso}", published_at(call.turn, day))
