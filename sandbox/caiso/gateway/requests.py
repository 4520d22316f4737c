"""Takes the request out of the Body, in any style, and checks its schema, dates and hours."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Final

from lxml import etree

from sandbox.caiso.gateway.calls import BadDateRange, Refusal
from sandbox.caiso.gateway.operations import Endpoint, Operation, Root
from sandbox.caiso.gateway.schemas import schema
from sandbox.findings import Finding
from sandbox.soap import xml
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line, text_of
from sandbox.world.gateway.inspection import Inspection

# Assumed: the specification bounds neither a range nor a date.
LONGEST_RANGE_DAYS: Final = 31
_YEARS: Final = range(2000, 2100)
_MOST_HOURS: Final = 25
_DATE: Final = re.compile(r"\d{4}-\d\d-\d\d")
# Section 12 dates its namespaces one way in its schemas, and this way in its WSDL and samples.
_TWICE_DATED: Final = {"FinallyQualifiedLoadFollowingCapacity": "2007-01-19"}


@dataclass(frozen=True, slots=True)
class Request:
    """`element` is valid by the operation's schema. `reply_root` is the document that is due."""

    element: Element
    reply_root: Root


def read_request(inspection: Inspection[Refusal], endpoint: Endpoint, content: Element) -> Request:
    """Renames elements in place, so the signature must have been checked. Raises `Refusal`."""
    operation = endpoint.operation
    root, reply_root = operation.request, operation.document
    element = _unwrapped(inspection, endpoint, content) if endpoint.style == "mime" else content
    other_date = _TWICE_DATED.get(operation.report)
    if other_date and element.tag == (other := replace(root, date=other_date)).tag:
        reply_root = replace(reply_root, date=other_date)
        for each in list(element.iter(f"{{{other.namespace}}}*")):
            each.tag = f"{{{root.namespace}}}{local_name(each)}"
    _take_either_hour_list(inspection, root, element)
    if findings := schema(root.file).findings(element):
        raise Refusal(*findings)
    _check_hours(element)
    return Request(element, reply_root)


def in_asked_namespace(request: Request, document: Element) -> Element:
    if (namespace := namespace_of(document)) == request.reply_root.namespace:
        return document
    text = etree.tostring(document, encoding="unicode")
    return xml.parse_stored(text.replace(namespace, request.reply_root.namespace, 1))


def trade_dates(
    inspection: Inspection[Refusal], operation: Operation, element: Element
) -> tuple[date, ...]:
    """Both ends are included. Raises `BadDateRange`."""
    fields = [each for each in children(element) if local_name(each).startswith("tradeDate")]
    start, end, line = _date(fields[0]), _date(fields[-1]), source_line(fields[-1])
    if end < start:
        message = f"tradeDateEnd is {end}, which is before tradeDateStart, {start}"
        hint = "For one day, give the same date twice."
        raise BadDateRange(Finding("request.date-range", message, hint, line, value=str(end)))
    if operation.report == "ConvergenceBidAwards" and end != start:
        message = f"Only tradeDateStart counts in this report, so it holds {start} alone"
        inspection.warn(Finding("request.date-range", message, "Ask for each day in turn.", line))
        end = start
    if (days := (end - start).days + 1) > LONGEST_RANGE_DAYS:
        limit = str(LONGEST_RANGE_DAYS)
        message = f"The date range has {days} days, and passes the limit of {limit}"
        hint = "Split it into several requests."
        raise BadDateRange(Finding("request.date-range", message, hint, line, limit=limit))
    return tuple(start + timedelta(days=offset) for offset in range(days))


def _unwrapped(inspection: Inspection[Refusal], endpoint: Endpoint, content: Element) -> Element:
    """In RPC style, the operation's element holds `requestData`, which holds the fields."""
    root, line = endpoint.operation.request, source_line(content)
    hint = (
        f"The Body holds {endpoint.name} in {endpoint.action}; that holds requestData, in no "
        "namespace; and that holds the request's fields."
    )
    if content.tag == root.tag:
        message = f"The Body holds a bare {root.name}, but the WSDL's style is RPC"
        inspection.warn(Finding("request.style", message, hint, line))
        return content
    if content.tag != f"{{{endpoint.action}}}{endpoint.name}":
        where = namespace_of(content)[:200] or "no namespace"
        message = f"The Body holds {local_name(content)[:100]} in {where}, not the RPC element"
        raise Refusal(Finding("request.style", message, hint, line))
    parts = children(content)
    if [part.tag for part in parts] != ["requestData"] or text_of(content).strip():
        message = f"{endpoint.name} must hold one requestData, in no namespace, and nothing else"
        raise Refusal(Finding("request.style", message, hint, line))
    parts[0].tag = root.tag
    return parts[0]


def _take_either_hour_list(inspection: Inspection[Refusal], root: Root, element: Element) -> None:
    """The specification's `HRLList` may be a misprint, so nobody knows which CAISO takes."""
    outline, hours = schema(root.file).outline, element.find(f"{{{root.namespace}}}HRList")
    if hours is not None and "HRLList" in outline.children_of(outline.roots[root.name]):
        hours.tag = f"{{{root.namespace}}}HRLList"
        message = "HRList is taken for HRLList, as the specification prints it"
        hint = "Use the spelling of the schema that CAISO gave you."
        inspection.warn(Finding("request.hour-list", message, hint, source_line(hours)))


def _check_hours(element: Element) -> None:
    for hour in element.iter("{*}HR", "{*}tradeHour"):
        if not 1 <= Decimal(text := text_of(hour).strip()) <= _MOST_HOURS:
            message = f"{local_name(hour)} is {text[:40]}; it must be from 1 to {_MOST_HOURS}"
            hint = "An hour is named by its end: 1 is the hour after midnight."
            raise Refusal(Finding("request.hour", message, hint, source_line(hour)))


def _date(field: Element) -> date:
    """A trade date is a Californian day, whatever offset it is written with."""
    text = text_of(field).strip()
    if (found := _DATE.match(text)) and int(text[:4]) in _YEARS:
        return date.fromisoformat(found[0])
    message = (
        f"{local_name(field)} is {text[:40]}; its year must be from {_YEARS[0]} to {_YEARS[-1]}"
    )
    hint = "Write it as YYYY-MM-DD."
    raise BadDateRange(Finding("request.date-range", message, hint, source_line(field)))
