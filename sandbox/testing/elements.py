"""The pieces of XML from which `bids` builds the products."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Final, TypeAlias
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

Number: TypeAlias = int | float | str | Decimal
# Points of (MW, $/MWh).
Curve: TypeAlias = Sequence[tuple[Number, Number]]
# From and to, in hours since the trading day began. None is the whole day.
Span: TypeAlias = tuple[int, int] | None

_CENTRAL: Final = ZoneInfo("America/Chicago")


def moment(trading_date: date | str, hours: float = 0) -> str:
    """So many elapsed hours into the day, in Central time."""
    return (_midnight(trading_date) + timedelta(hours=hours)).astimezone(_CENTRAL).isoformat()


def span(trading_date: date | str, hours: Span) -> str:
    start, end = bounds(trading_date, hours)
    return fields(startTime=start, endTime=end)


def head(trading_date: date | str, hours: Span, external_id: str | None) -> str:
    return span(trading_date, hours) + fields(externalId=external_id)


def expiring_head(trading_date: date | str, hours: Span, external_id: str | None) -> str:
    _, end = bounds(trading_date, hours)
    return head(trading_date, hours, external_id) + fields(expirationTime=end)


def step(trading_date: date | str, hours: Span, **values: object) -> str:
    start, end = bounds(trading_date, hours)
    return element("TmPoint", fields(time=start, ending=end, **values))


def points(curve: Curve) -> str:
    return "".join(element("CurveData", fields(xvalue=mw, y1value=price)) for mw, price in curve)


def fields(**values: object) -> str:
    """An element for each value that is not None."""
    given = {name: value for name, value in values.items() if value is not None}
    return "".join(element(name, escape(str(value))) for name, value in given.items())


def flag(value: bool) -> str | None:
    return "true" if value else None


def element(name: str, xml: str) -> str:
    return f"<{name}>{xml}</{name}>"


def _midnight(trading_date: date | str, days_later: int = 0) -> datetime:
    day = date.fromisoformat(str(trading_date)) + timedelta(days_later)
    return datetime.combine(day, time(0), _CENTRAL).astimezone(UTC)


def bounds(trading_date: date | str, hours: Span) -> tuple[str, str]:
    length = (_midnight(trading_date, 1) - _midnight(trading_date)) // timedelta(hours=1)
    start, end = hours or (0, length)
    return moment(trading_date, start), moment(trading_date, end)
