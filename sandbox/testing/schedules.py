"""Builds the trades, schedules and plans, and the offers that only real time reads, as XML text."""

from datetime import date

from sandbox.testing.elements import (
    Curve,
    Number,
    Span,
    element,
    expiring_head,
    fields,
    head,
    points,
    span,
    step,
)


def energy_trade(
    trading_date: date | str,
    mw: Number,
    *,
    point: str = "HB_NORTH",
    buyer: str = "QALPHA",
    seller: str = "QBRAVO",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """Both parties must submit it."""
    key = head(trading_date, hours, external_id) + fields(buyer=buyer, seller=seller, sp=point)
    schedule = element("EnergySchedule", step(trading_date, hours, value1=mw))
    return element("EnergyTrade", key + schedule)


def capacity_trade(
    trading_date: date | str,
    mw: Number,
    *,
    buyer: str = "QALPHA",
    seller: str = "QBRAVO",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """Both parties must submit it."""
    key = head(trading_date, hours, external_id) + fields(buyer=buyer, seller=seller)
    schedule = element("CapacitySchedule", step(trading_date, hours, value1=mw))
    return element("CapacityTrade", key + schedule)


def output_schedule(
    trading_date: date | str,
    mw: Number,
    *,
    resource: str = "ALPHA_CT1",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """What the resource will give in real time, at any price."""
    key = head(trading_date, hours, external_id) + fields(resource=resource)
    schedule = element("EnergySchedule", step(trading_date, hours, value1=mw))
    return element("OutputSchedule", key + schedule)


def self_schedule(
    trading_date: date | str,
    mw: Number,
    *,
    source: str = "HB_WEST",
    sink: str = "HB_NORTH",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """A QSE's own energy, from one settlement point to another."""
    key = head(trading_date, hours, external_id) + fields(source=source, sink=sink)
    schedule = element("EnergySchedule", step(trading_date, hours, value1=mw))
    return element("SelfSchedule", key + schedule)


def availability_plan(
    trading_date: date | str,
    *,
    resource: str = "ALPHA_CT1",
    service: str = "BLACKSTART",
    available: bool = True,
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """An AVP. `service` is its availabilityType."""
    key = fields(resource=resource, availabilityType=service)
    status = span(trading_date, hours) + fields(status="A" if available else "U")
    body = key + element("availabilityStatus", status)
    return element("AVP", head(trading_date, hours, external_id) + body)


def exceptional_fuel_cost(
    trading_date: date | str,
    price: Number,
    *,
    resource: str = "ALPHA_CT1",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """An EFC, in $/MMBtu. It is taken only in the adjustment period."""
    key = head(trading_date, hours, external_id) + fields(resource=resource)
    cost = element("WeightedAvgFuelPrice", span(trading_date, hours) + fields(price=price))
    return element("EFC", key + cost)


def real_time_energy_bid(
    trading_date: date | str,
    curve: Curve,
    *,
    resource: str = "ALPHA_CLR1",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """A controllable load's RTMEnergyBid; its prices fall."""
    key = expiring_head(trading_date, hours, external_id) + fields(resource=resource)
    body = element("PriceCurve", span(trading_date, hours) + points(curve))
    return element("RTMEnergyBid", key + body)


def inc_dec_offer(
    trading_date: date | str,
    curve: Curve,
    *,
    resource: str = "ALPHA_CT1",
    decremental: bool = False,
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """For `nodal`. The curve runs from the resource's `min_mw` to its `max_mw`."""
    times = span(trading_date, hours)
    parts = (
        expiring_head(trading_date, hours, external_id) + fields(resource=resource),
        element("FipFop", times + fields(fipPercent=100, fopPercent=0)),
        element(
            "DecrementalCurve" if decremental else "IncrementalCurve",
            times + fields(curveStyle="CURVE") + points(curve),
        ),
    )
    return element("IncDecOffer", "".join(parts))
