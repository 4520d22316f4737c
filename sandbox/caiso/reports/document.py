"""Turns a function that gives one day's records into a report for a range of days."""

from collections.abc import Callable, Iterable
from functools import cache

from lxml import etree

from sandbox.caiso.gateway.calls import Call, Report
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.reports import emptiness, size
from sandbox.caiso.reports.query import Query, Record
from sandbox.soap.xml import Element


def report(records_of: Callable[[Query, MarketDay], Iterable[Record]]) -> Report:
    def answer(call: Call) -> Element:
        size.check_days(call)
        query, operation, values = Query(call), call.operation, 0
        document, payload = call.document()
        for day in call.dates:
            for record in filter(query.matches, records_of(query, MarketDay(call.turn, day))):
                values += _write(payload, operation.document.namespace, {operation.record: record})
                size.check_values(call, values, day)
        if not values:
            emptiness.explain(call, query)
        return document

    return answer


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
