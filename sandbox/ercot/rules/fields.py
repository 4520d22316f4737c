"""Rules on single fields: presence, choices, ranges and precision."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Final

from sandbox.ercot.bids.model import NUMBERS, Bid, Block, Part
from sandbox.ercot.evidence import ORGANIZATION, PRODUCT_PAGE, assumed, protocols
from sandbox.ercot.rules.rule import Market, Rule, Violation, listed, missing, rule, wrong

_MW_FIELDS: Final = frozenset(
    {
        *("value1", "value2", "value3", "nspnm_value", "ecrsm_value", "xvalue"),
        *("rrspf_value", "rrsff_value", "rrsuf_value", "NOIEPeakLoadForecast"),
        *("hsl", "lsl", "hel", "lel", "maxSOC", "minSOC", "targetBeginSOC"),
        *("regUp", "regDown", "rrsPF", "rrsFF", "rrsUF", "nonSpin", "ecrs"),
    }
)
_TOO_MANY_MW: Final = Decimal(1_000_000)
_OPTIONAL_IN_XSD: Final = "The XSD makes it optional, but ERCOT's requirements table does not."


def required(*names: str, in_samples: bool = False) -> Rule:
    """Children of the bid, simple or not."""

    @rule("required", f"{listed(names, 'and')} must be given", PRODUCT_PAGE, _OPTIONAL_IN_XSD)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for name in names:
            if name not in bid.values and not bid.blocks.get(name):
                empty_schedule = "with at least one TmPoint" if name.endswith("Schedule") else ""
                yield missing(bid, name, empty_schedule, in_samples=in_samples)

    return check


def required_in(kinds: tuple[str, ...], *names: str, in_samples: bool = False) -> Rule:
    holder = "TmPoint" if kinds[0].endswith("Schedule") else listed(kinds)
    summary = f"Each {holder} must give {listed(names, 'and')}"

    @rule("required.in-block", summary, PRODUCT_PAGE, _OPTIONAL_IN_XSD)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for name in names:
                if name not in block.values:
                    yield missing(block, name, in_samples=in_samples)

    return check


def service_among(*services: str) -> Rule:
    hint = "The XSD lists the service types of all products together; each takes only some."

    @rule("service.type", f"asType is {listed(services)}", PRODUCT_PAGE, hint)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        if bid.values["asType"] not in services:
            yield replace(wrong(bid, "asType", listed(services)), ercot_text="Invalid AS Type")

    return check


def not_negative(kinds: tuple[str, ...], *names: str) -> Rule:
    summary = f"{listed(names, 'and')} must be at least 0"

    @rule(
        "not-negative", summary, PRODUCT_PAGE, "Send 0 for none; the product gives the direction."
    )
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for part in (block, *block.rows):
                for name in names:
                    text = part.values.get(name, "")
                    if "-" in text and NUMBERS[text] < 0:
                        yield wrong(part, name, "at least 0")

    return check


def different(first: str, second: str) -> Rule:
    basis = assumed("Nothing would change hands")

    @rule("ends.differ", f"{first} and {second} differ", basis, f"Name another {second}.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        if bid.values[first] == bid.values[second]:
            yield wrong(bid, second, f"different from {first}")

    return check


def fuel_percentages(*kinds: str) -> tuple[Rule, ...]:
    summary = "fipPercent and fopPercent lie between 0 and 100"

    @rule("fuel.percent", summary, PRODUCT_PAGE, "Give each fuel's share as a percentage.")
    def each(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for name in ("fipPercent", "fopPercent"):
                if not 0 <= _float(block, name) <= 100:
                    yield wrong(block, name, "between 0 and 100")

    @rule(
        "fuel.total",
        "fipPercent and fopPercent total at most 100",
        protocols("4.4.9.3.1"),
        "They are shares of one fuel mix.",
    )
    def total(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            gas, oil = _float(block, "fipPercent"), _float(block, "fopPercent")
            if max(gas, oil) <= 100 < round(gas + oil, 4):
                yield wrong(block, "fopPercent", f"at most {100 - gas:g}, as fipPercent is {gas:g}")

    return each, total


def _float(block: Block, name: str) -> float:
    try:
        return float(block.values[name])
    except ValueError:  # libxml2 takes a few spellings that are no number, such as "1e".
        return float("nan")


@rule(
    "precision.mw",
    "MW have at most one decimal",
    ORGANIZATION,
    "Round to tenths of a MW. The XSD does not check this, though the specification says so.",
)
def tenths_of_mw(bid: Bid, market: Market) -> Iterator[Violation]:
    return _each_mw(bid, _too_fine, "given to at most 1 decimal place")


@rule(
    "size.mw",
    "MW have at most six digits before the point",
    assumed("As for prices; ERCOT's own bound is not published"),
    "Quantities are in MW, not kW.",
)
def plausible_mw(bid: Bid, market: Market) -> Iterator[Violation]:
    return _each_mw(bid, _too_large, f"less than {_TOO_MANY_MW} in size")


def _each_mw(bid: Bid, is_wrong: Callable[[Decimal], bool], limit: str) -> Iterator[Violation]:
    plain: list[Part] = [bid] if "NOIEPeakLoadForecast" in bid.values else []
    for blocks in bid.blocks.values():
        for block in blocks:
            if not block.curve:
                plain += block.rows
                plain.append(block)
            for point, (mw, _) in enumerate(block.curve):
                if is_wrong(mw):
                    yield Violation(block.curve_value(point, "xvalue"), mw, limit, block.hours)
    for part in plain:
        for name, text in part.values.items():
            if name in _MW_FIELDS and is_wrong(NUMBERS[text]):
                yield wrong(part, name, limit)


@lru_cache(maxsize=8192)
def _too_fine(mw: Decimal) -> bool:
    return len(f"{mw:f}".partition(".")[2].rstrip("0")) > 1


@lru_cache(maxsize=8192)
def _too_large(mw: Decimal) -> bool:
    return mw.copy_abs() >= _TOO_MANY_MW
