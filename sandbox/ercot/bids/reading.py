"""Turns a schema-valid product element into a `Bid`. The hot loop of a large BidSet."""

from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Final

from lxml import etree

from sandbox.ercot.bids.model import Bid, Block, Oddity, Part
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.namespaces import IN_EWS
from sandbox.ercot.products.product import Product
from sandbox.ercot.times import lacks_offset, read_time
from sandbox.soap.xml import Element

SCHEDULES: Final = frozenset({"ASSchedule", "CapacitySchedule", "EnergySchedule"})

_NAME_AT: Final = len(IN_EWS)
_CURVE_DATA: Final = IN_EWS + "CurveData"
_TIMES: Final = frozenset({"startTime", "endTime", "time", "ending"})
# Stands for a time whose year the sandbox cannot represent; it lies outside every day.
_FAR_OFF: Final = 10**9

_decimal = lru_cache(maxsize=65_536)(Decimal)


def read_bid(element: Element, product: Product, day: TradingDay) -> Bid:
    etree.strip_tags(element, etree.Comment, etree.ProcessingInstruction)
    bid = Bid(element, product.element, {}, day)
    schedule = None
    for child in element:
        name = str(child.tag)[_NAME_AT:]
        if name not in product.parts:
            bid.values[name] = child.text or ""
            if name == "startTime":
                bid.start = _minute(bid, child, product.span_step)
            elif name == "endTime":
                bid.end = _minute(bid, child, product.span_step)
        elif name in SCHEDULES:
            schedule = name, child
        else:
            bid.blocks.setdefault(name, []).append(_block(bid, child, name, 60))
    if schedule:
        bid.blocks[schedule[0]] = _schedule(bid, *schedule, product.point_step)
    bid.hours = bid.hours_of(*(product.carried_by or product.parts))
    return bid


def _block(bid: Bid, element: Element, kind: str, step: int) -> Block:
    block = Block(element, kind, {}, 0, 0, 0, [], [])
    for child in element:
        tag = child.tag
        if tag == _CURVE_DATA:
            mw, price = child
            block.curve.append((_decimal(mw.text), _decimal(price.text)))
            continue
        name = str(tag)[_NAME_AT:]
        if len(child):
            block.rows.append(_row(child, name))
            continue
        block.values[name] = child.text or ""
        if name in ("startTime", "time"):
            block.start = _minute(bid, child, step)
        elif name in _TIMES:
            block.end = _minute(bid, child, step)
    block.hours = bid.day.hours_between(block.start, block.end)
    return block


def _row(element: Element, kind: str) -> Part:
    return Part(element, kind, {str(leaf.tag)[_NAME_AT:]: leaf.text or "" for leaf in element})


def _schedule(bid: Bid, kind: str, element: Element, step: int) -> list[Block]:
    """A point with no `ending` runs to the next point, and the last one to the end."""
    points = [_block(bid, point, kind, step) for point in element.iterfind(IN_EWS + "TmPoint")]
    for point, shares in zip(points, element.iterfind(IN_EWS + "rrs_values"), strict=False):
        point.rows.append(_row(shares, "rrs_values"))
    end = bid.end
    if end is None:
        own_end = element.find(IN_EWS + "endTime")
        end = bid.day.minutes if own_end is None else _minute(bid, own_end, step)
    for point in reversed(points):
        if "ending" not in point.values:
            point.end = end
            point.hours = bid.day.hours_between(point.start, end)
        end = point.start
    return points


def _minute(bid: Bid, element: Element, step: int) -> int:
    minute, oddities = _read_minute(element.text or "", bid.day, step)
    for oddity in oddities:
        bid.odd_times.append((element, oddity))
    return minute


@lru_cache(maxsize=8192)
def _read_minute(text: str, day: TradingDay, step: int) -> tuple[int, tuple[Oddity, ...]]:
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
