"""Turns a schema-valid product element into a `Bid`. The hot loop of a large BidSet."""

from datetime import timedelta
from functools import lru_cache, partial
from typing import Any, Final, TypeAlias

from lxml import etree

from sandbox.ercot.bids.model import NUMBERS, Bid, Block, Oddity, Part, Readings
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.namespaces import IN_EWS
from sandbox.ercot.products.product import Product
from sandbox.ercot.times import lacks_offset, read_time
from sandbox.soap.xml import Element

SCHEDULES: Final = frozenset({"ASSchedule", "CapacitySchedule", "EnergySchedule"})

# Each time as written, as a minute of one day.
_Minutes: TypeAlias = Readings[tuple[int, tuple[Oddity, ...]]]
# The schema has been checked, so every tag is a string and every number has its text.
_Checked: TypeAlias = Any

_NAME_AT: Final = len(IN_EWS)
_CURVE_DATA: Final = IN_EWS + "CurveData"
_STARTS: Final = frozenset({"startTime", "time"})
_ENDS: Final = frozenset({"endTime", "ending"})
# Stands for a time whose year the sandbox cannot represent; it lies outside every day.
_FAR_OFF: Final = 10**10


def read_bid(element: Element, product: Product, day: TradingDay) -> Bid:
    etree.strip_tags(element, etree.Comment, etree.ProcessingInstruction)
    bid = Bid(element, product.element, {}, day)
    values, parts, hourly = bid.values, product.parts, _minutes(day, 60)
    schedule = None
    child: _Checked
    for child in element:
        name = child.tag[_NAME_AT:]
        if name not in parts:
            values[name] = text = child.text or ""
            if name == "startTime":
                bid.start = _minute(bid, child, text, _minutes(day, product.span_step))
            elif name == "endTime":
                bid.end = _minute(bid, child, text, _minutes(day, product.span_step))
        elif name in SCHEDULES:
            schedule = name, child
        else:
            bid.blocks.setdefault(name, []).append(_block(bid, child, name, hourly))
    if schedule:
        bid.blocks[schedule[0]] = _schedule(bid, *schedule, _minutes(day, product.point_step))
    bid.hours = bid.hours_of(*(product.carried_by or parts))
    return bid


def _block(bid: Bid, element: _Checked, kind: str, minutes: _Minutes) -> Block:
    values, curve, rows = {}, [], []
    start = end = 0
    for child in element:
        tag = child.tag
        if tag == _CURVE_DATA:
            curve.append((NUMBERS[child[0].text], NUMBERS[child[1].text]))
        elif len(child):
            rows.append(_row(child, tag[_NAME_AT:]))
        else:
            name = tag[_NAME_AT:]
            values[name] = text = child.text or ""
            if name in _STARTS:
                start = _minute(bid, child, text, minutes)
            elif name in _ENDS:
                end = _minute(bid, child, text, minutes)
    return Block(element, kind, values, start, end, bid.day.hours_between(start, end), curve, rows)


def _row(element: _Checked, kind: str) -> Part:
    return Part(element, kind, {leaf.tag[_NAME_AT:]: leaf.text or "" for leaf in element})


def _schedule(bid: Bid, kind: str, element: Element, minutes: _Minutes) -> list[Block]:
    """A point with no `ending` runs to the next point, and the last one to the end."""
    points = [_block(bid, each, kind, minutes) for each in element.iterchildren(IN_EWS + "TmPoint")]
    for point, shares in zip(points, element.iterchildren(IN_EWS + "rrs_values"), strict=False):
        point.rows.append(_row(shares, "rrs_values"))
    end = bid.end
    if end is None:
        own = element.find(IN_EWS + "endTime")
        end = bid.day.minutes if own is None else _minute(bid, own, own.text or "", minutes)
    for point in reversed(points):
        if "ending" not in point.values:
            point.end = end
            point.hours = bid.day.hours_between(point.start, end)
        end = point.start
    return points


def _minute(bid: Bid, element: Element, text: str, minutes: _Minutes) -> int:
    minute, oddities = minutes[text]
    for oddity in oddities:
        bid.odd_times.append((element, oddity))
    return minute


@lru_cache(maxsize=64)
def _minutes(day: TradingDay, step: int) -> _Minutes:
    return Readings(partial(_read_minute, day, step), 1024)


def _read_minute(day: TradingDay, step: int, text: str) -> tuple[int, tuple[Oddity, ...]]:
    """Rounds as ERCOT may: to the hour where hours are expected, otherwise to the minute."""
    moment = read_time(text)
    if moment is None:
        return _FAR_OFF, ()
    unit = 60 if step == 60 else 1
    exact = moment - day.start
    minute = (exact + timedelta(minutes=unit) / 2) // timedelta(minutes=unit) * unit
    oddities = [Oddity.NO_OFFSET] if lacks_offset(text) else []
    if minute % step:
        oddities.append(Oddity.OFF_BOUNDARY)
    elif exact != timedelta(minutes=minute):
        oddities.append(Oddity.ROUNDED)
    return minute, tuple(oddities)
