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

MARKETS: Final[tuple[Market, ...]] = ("dam", "rt", "mcpc")

_KIND: Final = "pins"
_CENT: Final = Decimal("0.01")
# ERCOT's schema has six digits before the point, also for a PTP's difference of two prices.
_DEAREST: Final = Decimal("499999.99")
_FLOAT_NOISE: Final = Decimal("0.00001")


def periods_in(market: Market, hours: int) -> int:
    return hours * 4 if market == "rt" else hours


def checked_price(number: Decimal, market: Market) -> Decimal:
    """To the cent. Raises `ValueError`, whose text follows the number."""
    if not number.is_finite() or abs(number) > _DEAREST:
        raise ValueError(f"is not between -{_DEAREST} and {_DEAREST}")
    if abs(number - (price := number.quantize(_CENT))) > _FLOAT_NOISE:
        raise ValueError("has a fraction of a cent")
    if market == "mcpc" and price < 0:
        raise ValueError("is below 0, which no service's price is")
    return price + 0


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
