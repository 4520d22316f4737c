"""Builds the three day-ahead energy products, as XML text."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Final, TypeAlias
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

from sandbox.testing.messages import EWS

Number: TypeAlias = int | float | str | Decimal
# Points of (MW, $/MWh).
Curve: TypeAlias = Sequence[tuple[Number, Number]]
# From and to, in hours since the trading day began. None is the whole day.
Span: TypeAlias = tuple[int, int] | None

_CENTRAL: Final = ZoneInfo("America/Chicago")


def bid_set(trading_date: date | str, *bids: str) -> str:
    return (
        f'<BidSet xmlns="{EWS}"><tradingDate>{trading_date}</tradingDate>{"".join(bids)}</BidSet>'
    )


def energy_only_offer(
    trading_date: date | str,
    curve: Curve,
    *,
    point: str = "HB_NORTH",
    bid_id: str = "OFFER1",
    hours: Span = None,
    style: str | None = None,
    external_id: str | None = None,
) -> str:
    """`style` is by default VARIABLE for one point, and CURVE for more."""
    head = _head(trading_date, hours, external_id) + _fields(sp=point, bidID=bid_id)
    body = _styled_curve(trading_date, hours, curve, style)
    return _element("EnergyOnlyOffer", head + _element("EnergyOfferCurve", body))


def energy_bid(
    trading_date: date | str,
    curve: Curve,
    *,
    point: str = "HB_NORTH",
    bid_id: str = "BID1",
    hours: Span = None,
    style: str | None = None,
    external_id: str | None = None,
) -> str:
    """`style` is by default VARIABLE for one point, and CURVE for more."""
    head = _head(trading_date, hours, external_id) + _fields(sp=point, bidID=bid_id)
    body = _styled_curve(trading_date, hours, curve, style)
    return _element("EnergyBid", head + _element("PriceCurve", body))


def three_part_offer(
    trading_date: date | str,
    curve: Curve,
    *,
    resource: str = "ALPHA_CT1",
    hours: Span = None,
    startup_cost: Number | None = None,
    minimum_energy_cost: Number | None = None,
    external_id: str | None = None,
) -> str:
    """For a unit that burns gas alone. `startup_cost` holds for every kind of start."""
    times = _times(trading_date, hours)
    fuel = times + _fields(fipPercent=100, fopPercent=0)
    parts = [_head(trading_date, hours, external_id), _fields(resource=resource)]
    parts.append(_element("EocFipFop", fuel))
    if startup_cost is not None or minimum_energy_cost is not None:
        parts.append(_element("SuMeFipFop", fuel))
    if startup_cost is not None:
        costs = _fields(hot=startup_cost, intermediate=startup_cost, cold=startup_cost)
        parts.append(_element("StartupCost", times + costs))
    if minimum_energy_cost is not None:
        parts.append(_element("MinimumEnergy", times + _fields(cost=minimum_energy_cost)))
    why = _fields(incExcFlag="INC", reason="OTHR")
    parts.append(_element("EnergyOfferCurve", times + _points(curve) + why))
    return _element("ThreePartOffer", "".join(parts))


def moment(trading_date: date | str, hours: float = 0) -> str:
    """So many elapsed hours into the day, in Central time."""
    return (_midnight(trading_date) + timedelta(hours=hours)).astimezone(_CENTRAL).isoformat()


def _midnight(trading_date: date | str, days_later: int = 0) -> datetime:
    day = date.fromisoformat(str(trading_date)) + timedelta(days_later)
    return datetime.combine(day, time(0), _CENTRAL).astimezone(UTC)


def _bounds(trading_date: date | str, hours: Span) -> tuple[str, str]:
    length = (_midnight(trading_date, 1) - _midnight(trading_date)) // timedelta(hours=1)
    start, end = hours or (0, length)
    return moment(trading_date, start), moment(trading_date, end)


def _times(trading_date: date | str, hours: Span) -> str:
    start, end = _bounds(trading_date, hours)
    return _fields(startTime=start, endTime=end)


def _head(trading_date: date | str, hours: Span, external_id: str | None) -> str:
    _, end = _bounds(trading_date, hours)
    return _times(trading_date, hours) + _fields(externalId=external_id, expirationTime=end)


def _styled_curve(trading_date: date | str, hours: Span, curve: Curve, style: str | None) -> str:
    style = style or ("VARIABLE" if len(curve) == 1 else "CURVE")
    return _times(trading_date, hours) + _fields(curveStyle=style) + _points(curve)


def _points(curve: Curve) -> str:
    return "".join(_element("CurveData", _fields(xvalue=mw, y1value=price)) for mw, price in curve)


def _fields(**values: object) -> str:
    given = {name: value for name, value in values.items() if value is not None}
    return "".join(_element(name, escape(str(value))) for name, value in given.items())


def _element(name: str, xml: str) -> str:
    return f"<{name}>{xml}</{name}>"
