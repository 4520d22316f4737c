"""Rules on single fields: presence, choices, ranges and precision."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Final

from sandbox.ercot.bids.model import Bid, Block
from sandbox.ercot.evidence import ORGANIZATION, PRODUCT_PAGE, Evidence, assumed
from sandbox.ercot.rules.rule import Market, Rule, Violation, listed, missing, rule, wrong

_MW_FIELDS: Final = frozenset(
    {
        *("value1", "value2", "value3", "nspnm_value", "ecrsm_value", "xvalue"),
        *("rrspf_value", "rrsff_value", "rrsuf_value", "NOIEPeakLoadForecast"),
        *("hsl", "lsl", "hel", "lel", "maxSOC", "minSOC", "targetBeginSOC"),
        *("regUp", "regDown", "rrsPF", "rrsFF", "rrsUF", "nonSpin", "ecrs"),
    }
)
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
    summary = f"Each {listed(kinds)} must give {listed(names, 'and')}"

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
            yield wrong(bid, "asType", listed(services))

    return check


def not_negative(kinds: tuple[str, ...], *names: str, evidence: Evidence = PRODUCT_PAGE) -> Rule:
    summary = f"{listed(names, 'and')} in {listed(kinds, 'and')}: at least 0"

    @rule("not-negative", summary, evidence, "Send 0 for none; the product gives the direction.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for part in (block, *block.rows):
                for name in names:
                    text = part.values.get(name, "")
                    if "-" in text and Decimal(text) < 0:
                        yield wrong(part, name, "at least 0")

    return check


def different(first: str, second: str) -> Rule:
    basis = assumed("Nothing would change hands")

    @rule("ends.differ", f"{first} and {second} differ", basis, f"Name another {second}.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        if bid.values[first] == bid.values[second]:
            yield wrong(bid, second, f"different from {first}")

    return check


def fuel_percentages(*kinds: str) -> Rule:
    summary = "fipPercent and fopPercent lie between 0 and 100"

    @rule("fuel.percent", summary, PRODUCT_PAGE, "Give each fuel's share as a percentage.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        for block in bid.of(*kinds):
            for name in ("fipPercent", "fopPercent"):
                if not 0 <= _float(block, name) <= 100:
                    yield wrong(block, name, "between 0 and 100")

    return check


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
    limit = "given to at most 1 decimal place"
    if _too_fine(bid.values.get("NOIEPeakLoadForecast", "")):
        yield wrong(bid, "NOIEPeakLoadForecast", limit)
    for blocks in bid.blocks.values():
        for block in blocks:
            if block.curve:
                for point, (mw, _) in enumerate(block.curve):
                    if _too_fine(mw):
                        yield Violation(block.curve_value(point, "xvalue"), mw, limit, block.hours)
                continue
            for part in (block, *block.rows):
                for name, text in part.values.items():
                    if name in _MW_FIELDS and _too_fine(text):
                        yield wrong(part, name, limit)


@lru_cache(maxsize=8192)
def _too_fine(mw: Decimal | str) -> bool:
    text = mw.strip() if isinstance(mw, str) else f"{mw:f}"
    return len(text.partition(".")[2].rstrip("0")) > 1
