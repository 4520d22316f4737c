"""Builds the products as XML text. Those that meet no day-ahead market come from `schedules`."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Final

from sandbox.testing.elements import Curve as Curve
from sandbox.testing.elements import Number as Number
from sandbox.testing.elements import Span as Span
from sandbox.testing.elements import element, expiring_head, fields, flag, head, points, span, step
from sandbox.testing.elements import moment as moment
from sandbox.testing.messages import EWS
from sandbox.testing.schedules import availability_plan as availability_plan
from sandbox.testing.schedules import capacity_trade as capacity_trade
from sandbox.testing.schedules import energy_trade as energy_trade
from sandbox.testing.schedules import exceptional_fuel_cost as exceptional_fuel_cost
from sandbox.testing.schedules import inc_dec_offer as inc_dec_offer
from sandbox.testing.schedules import output_schedule as output_schedule
from sandbox.testing.schedules import real_time_energy_bid as real_time_energy_bid
from sandbox.testing.schedules import self_schedule as self_schedule

# The asType of a service offer, its rows, and their prices in the schema's order.
_OFFER_KINDS: Final = (
    ("REGUP-RRS-ONNS", "OnLineReserves", ("REGUP", "RRSPF", "RRSFF", "RRSUF", "ONNS", "ECRS")),
    ("Reg-Down", "RegDown", ("REGDN",)),
    ("Off-Non-Spin", "OffLineNonSpin", ("OFFNS", "OFFEC")),
)
_PLANNED: Final = ("regUp", "regDown", "rrsPF", "rrsFF", "rrsUF", "nonSpin", "ecrs")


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
    multi_hour: bool = False,
) -> str:
    """`style` is by default VARIABLE for one point, and CURVE for more."""
    key = expiring_head(trading_date, hours, external_id) + fields(sp=point, bidID=bid_id)
    body = _styled_curve(trading_date, hours, curve, style, multi_hour)
    return element("EnergyOnlyOffer", key + element("EnergyOfferCurve", body))


def energy_bid(
    trading_date: date | str,
    curve: Curve,
    *,
    point: str = "HB_NORTH",
    bid_id: str = "BID1",
    hours: Span = None,
    style: str | None = None,
    external_id: str | None = None,
    multi_hour: bool = False,
) -> str:
    """`style` is by default VARIABLE for one point, and CURVE for more."""
    key = expiring_head(trading_date, hours, external_id) + fields(sp=point, bidID=bid_id)
    body = _styled_curve(trading_date, hours, curve, style, multi_hour)
    return element("EnergyBid", key + element("PriceCurve", body))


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
    times = span(trading_date, hours)
    fuel = times + fields(fipPercent=100, fopPercent=0)
    parts = [expiring_head(trading_date, hours, external_id), fields(resource=resource)]
    parts.append(element("EocFipFop", fuel))
    if startup_cost is not None or minimum_energy_cost is not None:
        parts.append(element("SuMeFipFop", fuel))
    if startup_cost is not None:
        costs = fields(hot=startup_cost, intermediate=startup_cost, cold=startup_cost)
        parts.append(element("StartupCost", times + costs))
    if minimum_energy_cost is not None:
        parts.append(element("MinimumEnergy", times + fields(cost=minimum_energy_cost)))
    why = fields(incExcFlag="INC", reason="OTHR")
    parts.append(element("EnergyOfferCurve", times + points(curve) + why))
    return element("ThreePartOffer", "".join(parts))


def storage_offer(
    trading_date: date | str,
    curve: Curve,
    *,
    resource: str = "ALPHA_ESR1",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """A battery's ThreePartOffer in `rtcb`: one rising curve, which charges at negative MW."""
    key = expiring_head(trading_date, hours, external_id) + fields(resource=resource)
    body = span(trading_date, hours) + points(curve) + fields(incExcFlag="INC", reason="OTHR")
    return element("ThreePartOffer", key + element("EnergyOfferCurve", body))


def as_offer(
    trading_date: date | str,
    blocks: Sequence[tuple[Number, Mapping[str, Number]]],
    *,
    resource: str = "ALPHA_CT1",
    hours: Span = None,
    style: str = "VARIABLE",
    multi_hour: bool = False,
    external_id: str | None = None,
) -> str:
    """Each block is its MW, and a price for each service that they may provide.

    `[(10, {"REGUP": 5, "RRSPF": 4})]` offers 10 MW once. The prices' names decide the asType.
    """
    named = {name for _, prices in blocks for name in prices}
    kinds = [kind for kind in _OFFER_KINDS if named.issubset(kind[2])]
    if not kinds:
        groups = "; ".join(", ".join(names) for _, _, names in _OFFER_KINDS)
        raise ValueError(f"the prices of one offer must all come from one of these: {groups}")
    as_type, row, names = kinds[0]
    rows = "".join(
        element(row, fields(xvalue=mw, **{name: prices.get(name) for name in names}, block=style))
        for mw, prices in blocks
    )
    key = expiring_head(trading_date, hours, external_id) + fields(
        resource=resource, asType=as_type
    )
    body = span(trading_date, hours) + rows + fields(multiHourBlock=flag(multi_hour))
    return element("ASOffer", key + element("ASPriceCurve", body))


def as_only_offer(
    trading_date: date | str,
    blocks: Curve,
    *,
    service: str = "Reg-Up",
    bid_id: str = "AS1",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """For `rtcb`. Each of the blocks is independent: its own MW, and their price."""
    key = head(trading_date, hours, external_id) + fields(asType=service, bidID=bid_id)
    body = span(trading_date, hours) + points(blocks)
    return element("ASOnlyOffer", key + element("ASOnlyPriceCurve", body))


def self_arranged(
    trading_date: date | str,
    mw: Number,
    *,
    service: str = "Reg-Up",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """RRS is all arranged as primary frequency response."""
    body = step(trading_date, hours, value1=mw)
    if service == "RRS":
        body += element("rrs_values", fields(rrspf_value=mw, rrsff_value=0, rrsuf_value=0))
    key = head(trading_date, hours, external_id) + fields(asType=service)
    return element("SelfArrangedAS", key + element("CapacitySchedule", body))


def as_trade(
    trading_date: date | str,
    mw: Number,
    *,
    service: str = "Reg-Up",
    buyer: str = "QALPHA",
    seller: str = "QBRAVO",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """Both parties must submit it."""
    key = head(trading_date, hours, external_id) + fields(
        buyer=buyer, seller=seller, asType=service
    )
    return element("ASTrade", key + element("ASSchedule", step(trading_date, hours, value1=mw)))


def ptp_obligation(
    trading_date: date | str,
    mw: Number,
    price: Number,
    *,
    source: str = "HB_WEST",
    sink: str = "HB_NORTH",
    bid_id: str = "PTP1",
    hours: Span = None,
    multi_hour: bool = False,
    external_id: str | None = None,
) -> str:
    """`price` is the most that it pays for the sink's price less the source's."""
    key = head(trading_date, hours, external_id) + fields(source=source, sink=sink, bidId=bid_id)
    schedule = step(trading_date, hours, value1=mw, multiHourBlock=flag(multi_hour))
    most = element("MaximumPrice", span(trading_date, hours) + fields(price=price))
    return element("PTPObligation", key + element("CapacitySchedule", schedule) + most)


def crr(
    trading_date: date | str,
    mw: Number,
    price: Number | None = None,
    *,
    source: str = "HB_WEST",
    sink: str = "HB_NORTH",
    crr_id: str = "1001",
    offer_id: str = "CRR1",
    holder: str = "XALPHA",
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """`price` is the MinimumReservationPrice."""
    key = fields(
        crrId=crr_id, offerId=offer_id, crrAccountHolderId=holder, source=source, sink=sink
    )
    parts = (
        element("CapacitySchedule", step(trading_date, hours, value1=mw)),
        element("MinimumReservationPrice", span(trading_date, hours) + fields(price=price)),
        fields(NOIEPeakLoadForecast=1000),
    )
    return element("CRR", head(trading_date, hours, external_id) + key + "".join(parts))


def cop(
    trading_date: date | str,
    *,
    resource: str = "ALPHA_CT1",
    status: str = "ON",
    lsl: Number = 20,
    hsl: Number = 100,
    services: Mapping[str, Number] | None = None,
    charge: tuple[Number, Number, Number] | None = None,
    hours: Span = None,
    external_id: str | None = None,
) -> str:
    """`services` has ERCOT's names, such as `regUp`. `charge` is the least, first and most MWh."""
    times = span(trading_date, hours)
    least, first, most = charge or (None, None, None)
    limits = fields(hsl=hsl, lsl=lsl, hel=hsl, lel=lsl)
    limits += fields(maxSOC=most, minSOC=least, targetBeginSOC=first)
    parts = (
        head(trading_date, hours, external_id) + fields(resource=resource),
        element("ResourceStatus", times + fields(operatingMode=status)),
        element("Limits", times + limits),
        element("ASCapacity", times + fields(**{**dict.fromkeys(_PLANNED, 0), **(services or {})})),
    )
    return element("COP", "".join(parts))


def _styled_curve(
    trading_date: date | str, hours: Span, curve: Curve, style: str | None, multi_hour: bool
) -> str:
    style = style or ("VARIABLE" if len(curve) == 1 else "CURVE")
    body = span(trading_date, hours) + fields(curveStyle=style) + points(curve)
    return body + fields(multiHourBlock=flag(multi_hour))
