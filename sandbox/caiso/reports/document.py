"""Turns a function that gives one day's records into a report for a range of days."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Final

from lxml import etree

from sandbox.caiso.calendar import format_pacific, trade_day
from sandbox.caiso.gateway.calls import BadDateRange, Call, NoData, Report
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import registry_of
from sandbox.caiso.reports.query import Query, Record
from sandbox.findings import Finding
from sandbox.soap.xml import Element

# A reply is built in memory, at about 300 bytes for each value.
MOST_VALUES: Final = 1_000_000


def report(records_of: Callable[[Query, MarketDay], Iterable[Record]]) -> Report:
    def answer(call: Call) -> Element:
        query, operation, values = Query(call), call.operation, 0
        document, payload = call.document()
        for done, day in enumerate(call.dates):
            records = list(filter(query.matches, records_of(query, MarketDay(call.turn, day))))
            values += _write(payload, operation.document.namespace, {operation.record: records})
            if values > MOST_VALUES:
                raise _too_large(call, done)
        if not values:
            _explain_emptiness(call, query)
        return document

    return answer


def _too_large(call: Call, days_that_fit: int) -> BadDateRange:
    cause = (
        f"The report passes the sandbox's limit of {MOST_VALUES:,} values on "
        f"{call.dates[days_that_fit]}; ask for fewer days, or add a filter"
    )
    return BadDateRange(Finding("report.size", cause, line=call.line_of("tradeDateEnd")))


def _explain_emptiness(call: Call, query: Query) -> None:
    """Raises `NoData` where the cause is something other than the filters."""
    if query.pending:
        moment, what = min(query.pending)
        cause = f"{what} is published at {format_pacific(moment)}"
        raise NoData(
            f"{cause}, and it is {format_pacific(call.now)}",
            "Advance the clock to that time.",
            rule="report.not-published",
        )
    last = trade_day(call.dates[-1])
    then, now = (
        {each.name for each in registry.resources_of(call.coordinator)}
        for registry in (registry_of(call.turn, last.dam_close), registry_of(call.turn))
    )
    if late := sorted(name for name in now - then if query.wants("resource", name)):
        raise NoData(
            f"{late[0]} was registered after the day-ahead market for {last.iso} closed",
            "Ask for a later day, or reset the world: its registry then holds for every day.",
            rule="report.registered-late",
        )


def _write(parent: Element, namespace: str, fields: Record) -> int:
    """Counts the values that it writes."""
    count = 0
    for name, given in fields.items():
        tag = _tag(namespace, name)
        for value in given if isinstance(given, list) else (given,):
            if isinstance(value, dict):
                count += _write(etree.SubElement(parent, tag), namespace, value)
            elif value is not None:
                etree.SubElement(parent, tag).text = _text(value)
                count += 1
    return count


@cache
def _tag(namespace: str, name: str) -> str:
    return f"{{{namespace}}}{name}"


def _text(value: object) -> str:
    if isinstance(value, float):
        # Adding zero drops the sign of a negative zero.
        return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
    return str(value)
