"""Bids for the price difference between two settlement points."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.model import NUMBERS, Bid
from sandbox.ercot.calendar import Hours
from sandbox.ercot.evidence import assumed, documented, protocols
from sandbox.ercot.products.product import OWN_TIMES, Exposure, Product
from sandbox.ercot.products.schedules import mw_schedule
from sandbox.ercot.rules import fields, parties, timing, windows
from sandbox.ercot.rules.rule import Market, Needs, Rule, Violation, rule, wrong

_SCHEDULE: Final = "CapacitySchedule"
DEFAULT_RESERVATION_PRICE: Final = Decimal(2000)
_TOKEN: Final = re.compile(r"[^.\s]+")


def _minimum_mw(least: Decimal) -> Rule:
    summary = f"A point that is not 0 is at least {least} MW"

    @rule("schedule.minimum-mw", summary, protocols("4.4.6.1"), "Send 0, or leave the hour out.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for point in bid.of(_SCHEDULE):
            if 0 < (point.number("value1") or 0) < least:
                yield wrong(point, "value1", f"0 or at least {least}")

    return check


def _priced_path(price: str) -> tuple[Rule, ...]:
    return (
        OWN_TIMES,
        *mw_schedule(_SCHEDULE),
        fields.required(price),
        timing.no_gaps((price,), (_SCHEDULE,), assumed("An hour with no price cannot clear")),
        parties.known_points("source", "sink"),
        fields.different("source", "sink"),
    )


def _mw_times(price_kind: str) -> Exposure:
    def exposure(bid: Bid) -> Iterator[tuple[Hours, Decimal]]:
        for block in bid.of(price_kind):
            price = block.number("price")
            price = DEFAULT_RESERVATION_PRICE if price is None else max(price, Decimal(0))
            for point in bid.of(_SCHEDULE):
                yield point.hours & block.hours, NUMBERS[point.values["value1"]] * price

    return exposure


PTP_OBLIGATION: Final = Product(
    element="PTPObligation",
    code="PTP",
    key=("bidId", "source", "sink"),
    short_key=("source", "sink"),
    evidence=documented("Specification 3.3.14"),
    success_name="PTP BID",
    window=windows.LIKE_DAY_AHEAD,
    parts=(_SCHEDULE, "MaximumPrice"),
    carried_by=(_SCHEDULE,),
    exposure=_mw_times("MaximumPrice"),
    own_rules=(*_priced_path("MaximumPrice"), _minimum_mw(Decimal(1))),
)


@rule(
    "crr.noie",
    "The sender represents a non-opt-in entity",
    assumed("The product is meant for NOIEs that hold the option"),
    "The registry's field `noie` says so.",
    Needs.REGISTRY | Needs.SENDER,
)
def _from_a_noie(bid: Bid, market: Market) -> Iterator[Violation]:
    sender = market.registry.participants.get(market.sender)
    if sender is not None and not sender.noie:
        yield Violation(bid.element, f"from {sender.name}", "from the QSE of a non-opt-in entity")


@rule(
    "crr.identifiers",
    "crrId and crrAccountHolderId hold no dot or white space",
    assumed("They become tokens of the mRID"),
    "Use the identifiers as the CRR auction gave them.",
)
def _plain_identifiers(bid: Bid, market: Market) -> Iterator[Violation]:
    for name in ("crrId", "crrAccountHolderId"):
        if not _TOKEN.fullmatch(bid.values[name]) or len(bid.child(name)):
            yield wrong(bid, name, "plain text, free of dots and white space")


@rule(
    "crr.peak-load", "NOIEPeakLoadForecast is at least 0", assumed("It is a load"), "Give it in MW."
)
def _peak_load(bid: Bid, market: Market) -> Iterator[Violation]:
    if (bid.number("NOIEPeakLoadForecast") or 0) < 0:
        yield wrong(bid, "NOIEPeakLoadForecast", "at least 0")


CRR: Final = Product(
    element="CRR",
    code="CRR",
    key=("crrId", "offerId", "crrAccountHolderId", "source", "sink"),
    short_key=("source", "sink"),
    evidence=documented("Specification 3.3.7"),
    success_name="CRR OFFER",
    window=windows.LIKE_DAY_AHEAD,
    parts=(_SCHEDULE, "MinimumReservationPrice"),
    carried_by=(_SCHEDULE,),
    exposure=_mw_times("MinimumReservationPrice"),
    own_rules=(
        *_priced_path("MinimumReservationPrice"),
        fields.required("NOIEPeakLoadForecast"),
        _peak_load,
        _plain_identifiers,
        _from_a_noie,
    ),
)
