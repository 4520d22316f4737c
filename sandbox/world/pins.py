"""Prices that a test has dictated."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Final, Literal, TypeAlias

from sandbox.world import documents
from sandbox.world.turn import Turn

Market: TypeAlias = Literal["dam", "rt", "mcpc"]
Pins: TypeAlias = Mapping[str, Sequence[Decimal]]
"""By point or service: a price for each hour of the day, or under `rt` for each 15 minutes."""

_KIND: Final = "pins"


def pin(turn: Turn, market: Market, day: str, prices: Pins) -> None:
    """Adds to the day's pins; a name that is pinned already gets the new prices."""
    body = {name: " ".join(map(str, series)) for name, series in prices.items()}
    documents.put(turn, _KIND, f"{day}/{market}", body)


def unpin(turn: Turn, market: Market, day: str) -> None:
    documents.remove(turn, _KIND, f"{day}/{market}")


def pinned(
    turn: Turn, market: Market, day: str, before: datetime
) -> dict[str, tuple[Decimal, ...]]:
    """As they stood before a moment. Both operators' names are in it: pick out your own."""
    written: dict[str, str] = {}
    for version in documents.history(turn, _KIND, f"{day}/{market}", before=before):
        written = written | version.body if version.body else {}
    return {name: tuple(map(Decimal, series.split())) for name, series in written.items()}


def changed_at(turn: Turn, market: Market, day: str) -> list[datetime]:
    """The moments at which the day's pins were set, in order."""
    return [version.valid_from for version in documents.history(turn, _KIND, f"{day}/{market}")]
