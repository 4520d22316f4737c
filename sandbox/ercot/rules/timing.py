"""Rules on a bid's times: its day, boundaries, order, overlaps and gaps."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Final

from sandbox.ercot.bids.model import Bid, Block, Oddity, Part, Readings
from sandbox.ercot.evidence import ORGANIZATION, PRODUCT_PAGE, Evidence, assumed
from sandbox.ercot.rules.rule import Effect, Market, Needs, Rule, Violation, listed, rule, wrong
from sandbox.ercot.times import read_time
from sandbox.world.clock import format_moment

_START: Final = attrgetter("start")
_MOMENTS: Final = Readings(read_time, 1024)


def _names(part: Part) -> tuple[str, str]:
    return ("time", "ending") if "time" in part.values else ("startTime", "endTime")


def _outside(part: Bid | Block, first: int, last: int) -> Iterator[str]:
    """The names of the part's own times that do not fit between `first` and `last`."""
    start_name, end_name = _names(part)
    if part.start is not None and not first <= part.start < last:
        yield start_name
    if end_name in part.values and part.end is not None and not first < part.end <= last:
        yield end_name


@rule(
    "time.trading-date",
    "Every time lies within the trading date",
    PRODUCT_PAGE,
    "The day runs from midnight to midnight in Central time: -05:00 in summer, -06:00 in winter.",
)
def within_trading_date(bid: Bid, market: Market) -> Iterator[Violation]:
    day = bid.day
    stray: list[Bid | Block] = []
    if bid.start is None or bid.end is None or not 0 <= bid.start < bid.end <= day.minutes:
        stray.append(bid)
    for blocks in bid.blocks.values():
        for block in blocks:
            if not 0 <= block.start < block.end <= day.minutes:
                stray.append(block)
    for part in stray:
        for name in _outside(part, 0, day.minutes):
            span = f"{format_moment(day.start)} to {format_moment(day.end)}"
            limit = f"within the trading date {day.iso}, from {span}"
            yield Violation(part.child(name), part.values[name], limit)


@rule(
    "time.order",
    "Each end comes after its start, and a schedule's points ascend",
    ORGANIZATION,
    "An interval's end is the next one's start. Times off the hour may have been rounded.",
)
def ends_after_starts(bid: Bid, market: Market) -> Iterator[Violation]:
    if bid.start is not None and bid.end is not None and bid.end <= bid.start:
        yield wrong(bid, "endTime", "after startTime")
    for blocks in bid.blocks.values():
        for block in blocks:
            if block.end <= block.start:
                start_name, end_name = _names(block)
                if end_name in block.values:
                    yield wrong(block, end_name, f"after {start_name}")
                elif block is blocks[-1]:
                    yield wrong(block, start_name, "before the schedule's end")
        if blocks and "time" in blocks[0].values:
            for earlier, later in pairwise(blocks):
                if later.start <= earlier.start:
                    yield wrong(later, "time", "after the time of the point before it")


@rule(
    "time.within-bid",
    "Blocks and points lie between the bid's startTime and endTime",
    ORGANIZATION,
    "Widen the bid's startTime and endTime, or shorten the block.",
)
def within_bid(bid: Bid, market: Market) -> Iterator[Violation]:
    first = 0 if bid.start is None else max(bid.start, 0)
    last = bid.day.minutes if bid.end is None else min(bid.end, bid.day.minutes)
    if first >= last or last - first == bid.day.minutes:
        return
    for blocks in bid.blocks.values():
        for block in blocks:
            if block.end <= block.start or (first <= block.start and block.end <= last):
                continue
            for name in _outside(block, first, last):
                span = f"{bid.day.format_minute(first)} to {bid.day.format_minute(last)}"
                yield wrong(block, name, f"within the bid's own times, {span}")


@rule(
    "time.overlap",
    "Blocks of one kind do not overlap",
    ORGANIZATION,
    "Give each interval once; one block's end should equal the next one's start.",
)
def no_overlaps(bid: Bid, market: Market) -> Iterator[Violation]:
    for blocks in bid.blocks.values():
        if len(blocks) > 1:
            reached = 0
            for block in sorted(blocks, key=_START):
                if not block.hours:
                    continue
                if 0 <= block.start < reached:
                    end = bid.day.format_minute(reached)
                    limit = f"no earlier than {end}, or it overlaps the interval before it"
                    yield wrong(block, _names(block)[0], limit)
                reached = max(reached, min(block.end, bid.day.minutes))


def _odd(bid: Bid, oddity: Oddity, limit: str) -> Iterator[Violation]:
    for element, found in bid.odd_times:
        if found is oddity:
            yield Violation(element, element.text, limit)


def on_boundaries(minutes: int) -> Rule:
    summary = f"Rounded to the minute, times fall on {minutes}-minute boundaries"

    @rule("time.boundary", summary, ORGANIZATION, f"Use whole {minutes}-minute intervals.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        return _odd(bid, Oddity.OFF_BOUNDARY, f"on a {minutes}-minute boundary")

    return check


@rule(
    "time.rounded",
    "A stray time is rounded to the nearest hour, or minute where intervals are shorter",
    ORGANIZATION,
    "ERCOT may round such a time without a word, and so change the hours that you bid.",
    effect=Effect.ADVISES,
)
def rounded_times(bid: Bid, market: Market) -> Iterator[Violation]:
    return _odd(bid, Oddity.ROUNDED, "on an interval boundary, and was rounded to the nearest")


@rule(
    "time.offset",
    "A time with no UTC offset is read as Central time",
    assumed("A public client sends such times"),
    "Add the offset or Z: without one, the repeated hour in November cannot be named.",
    effect=Effect.ADVISES,
)
def times_without_offset(bid: Bid, market: Market) -> Iterator[Violation]:
    return _odd(bid, Oddity.NO_OFFSET, "written with a UTC offset, and was read as Central time")


def no_gaps(kinds: tuple[str, ...], wherever: tuple[str, ...], evidence: Evidence) -> Rule:
    summary = f"{listed(kinds, 'and')} must cover " + (
        "the same hours" if kinds == wherever else f"every hour of {listed(wherever)}"
    )

    @rule("time.gap", summary, evidence, "Extend a block, or add one, to cover those hours.")
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        needed = bid.hours_of(*wherever)
        for kind in kinds:
            if bid.of(kind) and (gap := needed & ~bid.hours_of(kind)):
                limit = f"given for every hour of the bid, but has a gap at {bid.day.describe(gap)}"
                yield Violation(bid.element, None, limit, gap, absent=kind)

    return check


@rule(
    "expiration.passed",
    "expirationTime should not have passed when the market runs",
    assumed("The tables bound it, but ERCOT's own samples ignore those bounds"),
    "An offer that has expired by the close takes no part in the day-ahead market.",
    Needs.CLOCK,
    Effect.ADVISES,
)
def not_expired(bid: Bid, market: Market) -> Iterator[Violation]:
    expires = _MOMENTS[bid.values.get("expirationTime", "")]
    needed_until = max(market.received, bid.day.dam_close)
    if expires is not None and expires < needed_until:
        yield wrong(bid, "expirationTime", f"no earlier than {format_moment(needed_until)}")


@rule(
    "expiration.trading-date",
    "expirationTime lies within the trading date",
    PRODUCT_PAGE,
    "The end of the trading date is a safe value.",
)
def expires_within_day(bid: Bid, market: Market) -> Iterator[Violation]:
    if "expirationTime" in bid.values:
        expires = read_time(bid.values["expirationTime"])
        if expires is None or not bid.day.start <= expires <= bid.day.end:
            yield wrong(bid, "expirationTime", f"within the trading date {bid.day.iso}")
