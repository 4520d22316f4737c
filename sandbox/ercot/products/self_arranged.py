"""The part of its ancillary service obligation that a QSE covers by itself."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import Bid, Block, Part
from sandbox.ercot.calendar import each_hour
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed, documented
from sandbox.ercot.namespaces import IN_EWS
from sandbox.ercot.products.product import OWN_TIMES, Product
from sandbox.ercot.rules import fields, windows
from sandbox.ercot.rules.reopening import in_force
from sandbox.ercot.rules.rule import Market, Needs, Violation, listed, missing, rule, wrong
from sandbox.world.background import service_obligation

_SCHEDULE: Final = "CapacitySchedule"
_SERVICES: Final = ("Reg-Up", "Reg-Down", "RRS", "Non-Spin", "ECRS")
_RRS_SHARES: Final = ("rrspf_value", "rrsff_value", "rrsuf_value")
_MANUAL_SHARE: Final = {"Non-Spin": "nspnm_value", "ECRS": "ecrsm_value"}
_ECRS_ALLOWANCE: Final = Decimal(100)
_OBLIGATION_HINT: Final = "The obligation follows the registry's load_ratio_share."


@rule(
    "required.in-block",
    "Each point gives value1, or for RRS has rrs_values at the same position",
    PRODUCT_PAGE,
    "For RRS, value1 is ignored, and the n-th rrs_values belongs to the n-th TmPoint.",
)
def _quantities_given(bid: Bid, market: Market) -> Iterator[Violation]:
    for point in bid.of(_SCHEDULE):
        if bid.values["asType"] != "RRS":
            if "value1" not in point.values:
                yield missing(point, "value1")
        elif not point.rows:
            yield missing(point, "rrs_values", "for RRS, after the last TmPoint")
        else:
            shares = point.rows[0]
            yield from (missing(shares, name) for name in _RRS_SHARES if name not in shares.values)


@rule(
    "service.spare-shares",
    "For RRS, there are no more rrs_values than points",
    PRODUCT_PAGE,
    "The n-th rrs_values belongs to the n-th TmPoint.",
)
def _no_spare_shares(bid: Bid, market: Market) -> Iterator[Violation]:
    if points := bid.of(_SCHEDULE):
        shares = bid.child(_SCHEDULE).findall(IN_EWS + "rrs_values")
        if len(shares) > len(points) and bid.values["asType"] == "RRS":
            yield Violation(shares[len(points)], "given", "left out, as no TmPoint is left for it")


@rule(
    "not-negative",
    "All MW are at least 0, except RRS's value1, which is ignored",
    assumed(
        "Documented for ecrsm_value; the Protocols allow other negative MW, on terms not found"
    ),
    "Send 0 to arrange none.",
)
def _not_negative(bid: Bid, market: Market) -> Iterator[Violation]:
    names = (*_MANUAL_SHARE.values(), *_RRS_SHARES)
    if bid.values["asType"] != "RRS":
        names += ("value1",)
    for point in bid.of(_SCHEDULE):
        for part in (point, *point.rows):
            yield from (wrong(part, n, "at least 0") for n in names if (part.number(n) or 0) < 0)


@rule(
    "service.foreign-share",
    f"{listed([*_MANUAL_SHARE.values(), 'rrs_values'], 'and')} hold MW only for their own service",
    assumed("The product's page ties each to one asType"),
    "Send one SelfArrangedAS for each service.",
)
def _no_foreign_shares(bid: Bid, market: Market) -> Iterator[Violation]:
    service = bid.values["asType"]
    for point in bid.of(_SCHEDULE):
        shares: list[tuple[Part, str]] = [
            (point, name) for owner, name in _MANUAL_SHARE.items() if owner != service
        ]
        if service != "RRS":
            shares += [(row, name) for row in point.rows for name in row.values]
        for part, name in shares:
            if part.number(name):
                yield wrong(part, name, f"0 or left out for {service}")


def _obligations(bid: Bid, market: Market) -> Iterator[tuple[Block, Decimal]]:
    """Each point, with the least obligation of the hours that it covers."""
    if bid.values["asType"] in _SERVICES and market.sender in market.registry.participants:
        for point in bid.of(_SCHEDULE):
            if owed := [_obligation(bid, market, hour) for hour in each_hour(point.hours)]:
                yield point, min(owed)


def _obligation(bid: Bid, market: Market, hour: int) -> Decimal:
    """While a supplemental market is open, a bid is for the obligation in that market."""
    service, registry = bid.values["asType"], market.registry
    if market.reopenings and (sasm := in_force(market.reopenings, bid.kind, market.received)):
        share = registry.participants[market.sender].load_ratio_share
        return (sasm.needed.get((service, hour), 0) * share).quantize(Decimal("0.1"))
    return service_obligation(registry, market.sender, service, bid.day.hour_starts[hour])


@rule(
    "service.obligation",
    "The MW total at most the QSE's obligation; for ECRS, 100 MW more",
    PRODUCT_PAGE,
    _OBLIGATION_HINT,
    Needs.REGISTRY | Needs.SENDER,
)
def _within_obligation(bid: Bid, market: Market) -> Iterator[Violation]:
    service = bid.values["asType"]
    for point, obligation in _obligations(bid, market):
        if service == "RRS":
            amounts = [row.number(name) for row in point.rows for name in _RRS_SHARES]
        else:
            amounts = [point.number("value1"), point.number(_MANUAL_SHARE.get(service, ""))]
        total = sum(filter(None, amounts))
        most = obligation + (_ECRS_ALLOWANCE if service == "ECRS" else 0)
        if total > most:
            limit = f"at most {most}, as the {service} obligation is {obligation}"
            yield Violation(point.element, f"{total} MW in all", limit, point.hours)


@rule(
    "service.manual-share",
    "ecrsm_value is at most half the ECRS obligation",
    PRODUCT_PAGE,
    _OBLIGATION_HINT,
    Needs.REGISTRY | Needs.SENDER,
)
def _manual_share_of_ecrs(bid: Bid, market: Market) -> Iterator[Violation]:
    if bid.values["asType"] == "ECRS":
        for point, obligation in _obligations(bid, market):
            if (point.number("ecrsm_value") or 0) > obligation / 2:
                yield wrong(point, "ecrsm_value", f"at most {obligation / 2}, half the obligation")


SELF_ARRANGED_AS: Final = Product(
    element="SelfArrangedAS",
    code="SAA",
    key=("asType",),
    evidence=documented("Specification 3.3.2"),
    success_name="SELF AS",
    window=windows.LIKE_DAY_AHEAD,
    parts=(_SCHEDULE,),
    own_rules=(
        OWN_TIMES,
        fields.required(_SCHEDULE),
        fields.service_among(*_SERVICES),
        _quantities_given,
        _no_foreign_shares,
        _no_spare_shares,
        _not_negative,
        _within_obligation,
        _manual_share_of_ecrs,
    ),
)
