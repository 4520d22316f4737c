"""Offers of ancillary services, from a resource or (in rtcb) from none."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import NUMBERS, Bid, Block, Part
from sandbox.ercot.calendar import Hours
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed, documented, protocols, validation_rules
from sandbox.ercot.products.energy import VIRTUAL_SALE_RISK
from sandbox.ercot.products.product import OWN_TIMES, Product
from sandbox.ercot.rules import curves, fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Needs, Violation, missing, rule, wrong
from sandbox.world.registry import Service

_LEAST_MW: Final = Decimal("0.1")
_ROW_FOR: Final = {
    "REGUP-RRS-ONNS": "OnLineReserves",
    "Reg-Down": "RegDown",
    "Off-Non-Spin": "OffLineNonSpin",
}
_SERVICE_PRICED_BY: Final = {
    "REGUP": Service("Reg-Up"),
    "REGDN": Service("Reg-Down"),
    "RRS": Service("RRSPF"),
    "RRSPF": Service("RRSPF"),
    "RRSFF": Service("RRSFF"),
    "RRSUF": Service("RRSUF"),
    "ONNS": Service("Non-Spin"),
    "OFFNS": Service("Non-Spin"),
    "ECRS": Service("ECRS"),
    "OFFEC": Service("ECRS"),
}


def _rows(bid: Bid) -> Iterator[Part]:
    return (row for block in bid.of("ASPriceCurve") for row in block.rows)


def _prices(row: Part) -> Iterator[tuple[str, Decimal]]:
    return (
        (name, NUMBERS[text]) for name, text in row.values.items() if name in _SERVICE_PRICED_BY
    )


def highest_price(block: Block) -> Decimal:
    """Of a service offer's rows, or of an energy offer's curve."""
    return max(
        price for _, price in [*block.curve, *(p for row in block.rows for p in _prices(row))]
    )


@rule(
    "service.rows",
    "The rows are those of the asType: OnLineReserves, RegDown or OffLineNonSpin",
    PRODUCT_PAGE,
    "Send one ASOffer for each asType.",
)
def _rows_fit_type(bid: Bid, market: Market) -> Iterator[Violation]:
    service = bid.values["asType"]
    for block in bid.of("ASPriceCurve"):
        row = block.rows[0]
        if row.kind != _ROW_FOR.get(service, row.kind):
            yield Violation(
                row.element, row.kind, f"{_ROW_FOR[service]} for {service}", block.hours
            )


@rule("service.block", "block is FIXED or VARIABLE", PRODUCT_PAGE, "Numbers appear only in awards.")
def _block_style(bid: Bid, market: Market) -> Iterator[Violation]:
    for row in _rows(bid):
        if row.values["block"] not in ("FIXED", "VARIABLE"):
            yield wrong(row, "block", "FIXED or VARIABLE")


@rule(
    "service.priced",
    "Each row prices at least one service",
    assumed("The 2009 table requires OFFNS; a row with no price offers nothing"),
    "Give the price of each service that the MW may provide.",
)
def _priced(bid: Bid, market: Market) -> Iterator[Violation]:
    for row in _rows(bid):
        if not any(_prices(row)):
            usual = "OFFNS" if row.kind == "OffLineNonSpin" else "REGUP"
            yield missing(row, usual, "unless another service is priced")


@rule(
    "service.minimum-mw",
    "Each row is at least 0.1 MW",
    assumed("As for an AS-only offer"),
    "Leave out a row that offers nothing.",
)
def _row_size(bid: Bid, market: Market) -> Iterator[Violation]:
    for row in _rows(bid):
        if NUMBERS[row.values["xvalue"]] < _LEAST_MW:
            yield wrong(row, "xvalue", f"at least {_LEAST_MW}")


@rule(
    "price.floor",
    "Prices are at least $0",
    assumed("As for an AS-only offer"),
    "A service has no negative price.",
)
def _row_floor(bid: Bid, market: Market) -> Iterator[Violation]:
    for row in _rows(bid):
        yield from (wrong(row, name, "at least 0") for name, price in _prices(row) if price < 0)


@rule(
    "price.cap",
    f"Prices are at most {curves.CAP_SUMMARIES[curves.resource_cap]}",
    protocols("4.4.7.2.1"),
    curves.CAP_HINT,
)
def _row_cap(bid: Bid, market: Market) -> Iterator[Violation]:
    cap = curves.resource_cap(bid, market)
    for row in _rows(bid):
        yield from (wrong(row, name, f"at most {cap}") for name, p in _prices(row) if p > cap)


@rule(
    "service.qualified",
    "The resource is qualified for each service that it prices",
    assumed("ERCOT qualifies resources service by service"),
    "The registry's field `services` lists a resource's qualifications.",
    Needs.REGISTRY,
)
def _qualified(bid: Bid, market: Market) -> Iterator[Violation]:
    if (resource := market.resource_of(bid)) is None:
        return
    for row in _rows(bid):
        for name, _ in _prices(row):
            if (service := _SERVICE_PRICED_BY[name]) not in resource.services:
                yield wrong(row, name, f"left out: {resource.name} is not qualified for {service}")


AS_OFFER: Final = Product(
    element="ASOffer",
    code="ASO",
    key=("resource", "asType"),
    evidence=documented("Specification 3.3.4"),
    success_name="As Offer",
    window=windows.RESOURCE_OFFER,
    parts=("ASPriceCurve",),
    own_rules=(
        OWN_TIMES,
        fields.required("expirationTime", "ASPriceCurve"),
        timing.not_expired,
        fields.service_among(*_ROW_FOR),
        parties.known_resource,
        parties.own_resource,
        parties.within_capacity("ASPriceCurve", "xvalue"),
        _qualified,
        _rows_fit_type,
        _block_style,
        _priced,
        _row_size,
        _row_floor,
        _row_cap,
    ),
)


@rule(
    "service.minimum-mw",
    "Each block is at least 0.1 MW",
    validation_rules("2.3"),
    "The points are independent blocks, in any order. Leave out one that offers nothing.",
)
def _block_size(bid: Bid, market: Market) -> Iterator[Violation]:
    for block in bid.of("ASOnlyPriceCurve"):
        for point, (mw, _) in enumerate(block.curve):
            if mw < _LEAST_MW:
                yield curves.bad_mw(block, point, f"at least {_LEAST_MW}")


def _exposure(bid: Bid) -> Iterator[tuple[Hours, Decimal]]:
    for block in bid.of("ASOnlyPriceCurve"):
        yield block.hours, sum(mw for mw, _ in block.curve) * VIRTUAL_SALE_RISK


AS_ONLY_OFFER: Final = Product(
    element="ASOnlyOffer",
    code="AOO",
    key=("asType", "bidID"),
    editions=("rtcb",),
    evidence=PRODUCT_PAGE,
    success_name="As Only Offer",
    window=windows.LIKE_DAY_AHEAD,
    parts=("ASOnlyPriceCurve",),
    exposure=_exposure,
    own_rules=(
        OWN_TIMES,
        fields.required("ASOnlyPriceCurve"),
        fields.service_among("Reg-Up", "Reg-Down", "Non-Spin", "RRSPF", "ECRSS"),
        _block_size,
        curves.price_floor(("ASOnlyPriceCurve",), Decimal(0), validation_rules("2.3")),
        curves.price_cap(("ASOnlyPriceCurve",), curves.day_ahead_cap),
    ),
)
