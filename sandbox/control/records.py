"""Routes that show what has happened in a world: bids, awards, notifications, journal."""

import json
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from html import unescape
from typing import Any, Final

from sqlalchemy import ColumnElement, Row, Table, func, select

from sandbox.control.calls import PAGING, WORLD, Call, route, trading_date
from sandbox.control.onlooking import PASSIVE, reading
from sandbox.control.prices import get_prices as get_prices  # A released name.
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import trading_day
from sandbox.store import tables
from sandbox.world import outbox
from sandbox.world.clock import format_moment

_LISTING: Final = {
    **PAGING,
    "before": "Only rows whose id is less",
    "order": "oldest (the default) or newest first",
    **PASSIVE,
}
_FILTERS: Final = ("participant", "trading_date", "mrid", "verb", "noun", "id", "exchange")
_XML: Final = ("xml", "request", "response")
# An alert's summary lies this near the start of its message.
_OPENING: Final = func.substr(tables.outbox.c.xml, 1, 4_000).label("opening")
_HEADLINE: Final = re.compile(r"<(?:\w+:)?summary>([^<]{0,300})")
_BY_PARTICIPANT: Final = {
    **_LISTING,
    "participant": "Only this participant's",
    "id": "Only this one",
}
_BY_BID: Final = {
    **_BY_PARTICIPANT,
    "trading_date": "Only this trading date's",
    "mrid": "Only this mRID's",
}
_BY_MESSAGE: Final = {
    **_BY_PARTICIPANT,
    "verb": "Only this verb's",
    "noun": "Only this noun's",
    "summary": "true leaves out the XML, and all but the gravest finding",
}


@route(
    "GET",
    f"{WORLD}/bids",
    "List the submitted bids, failed ones too",
    query={**_BY_BID, "exchange": "Only those that this exchange brought"},
)
def list_bids(call: Call) -> object:
    return [_bid(Record.from_row(row)) for row in _rows(call, tables.bids)]


@route("GET", f"{WORLD}/awards", "List the published awards, by the hour", query=_BY_BID)
def list_awards(call: Call) -> object:
    rows = _rows(call, tables.awards, lambda now: tables.awards.c.published_at <= now)
    return [_award(row) for row in rows]


@route("GET", f"{WORLD}/notifications", "List the notifications", query=_BY_MESSAGE)
def list_notifications(call: Call) -> object:
    return [
        {
            "id": row.id,
            "created_at": format_moment(row.created_at),
            "participant": row.participant,
            "verb": row.verb,
            "noun": row.noun,
            "delivered": row.state == outbox.Delivery.DELIVERED,
            "state": row.state,
            "attempts": row.attempts,
            "last_error": row.last_error,
            "last_url": row.last_url,
            "headline": (found := _HEADLINE.search(row.opening)) and unescape(found[1]),
            **_xml_of(row),
        }
        for row in _rows(call, tables.outbox, also=(_OPENING,))
    ]


@route("POST", f"{WORLD}/notifications/retry", "Try the waiting notifications now")
def retry_notifications(call: Call) -> object:
    world = call.world
    with world.turn() as turn:
        waiting = outbox.retry_now(turn)
    world.flush()
    return {"retried": waiting}


@route(
    "GET",
    f"{WORLD}/exchanges",
    "List the journal",
    query={
        **_BY_MESSAGE,
        "id": "Only this one; a reply names it in X-Sandbox-Exchange",
        "with_findings": "true: only those that have a finding",
    },
)
def list_exchanges(call: Call) -> object:
    troubled = call.choice("with_findings", "false", "true") == "true"
    visible = (lambda now: tables.exchanges.c.findings != "[]") if troubled else None
    return [
        {
            "id": row.id,
            "received_at": format_moment(row.received_at),
            "port": row.port,
            "participant": row.participant,
            "verb": row.verb,
            "noun": row.noun,
            "http_status": row.http_status,
            **_findings(json.loads(row.findings), brief=_is_brief(call)),
            **_xml_of(row),
        }
        for row in _rows(call, tables.exchanges, visible)
    ]


def _rows(
    call: Call,
    table: Table,
    visible: Callable[[datetime], ColumnElement[bool]] | None = None,
    also: Sequence[ColumnElement[Any]] = (),
) -> Sequence[Row[Any]]:
    after, limit = call.page()
    wanted = dict(_filter(call, name) for name in call.query if name in _FILTERS)
    brief, newest = _is_brief(call), call.choice("order", "oldest", "newest") == "newest"
    query = select(*(column for column in table.c if not (brief and column.name in _XML)))
    query = query.filter_by(**wanted).add_columns(*also)
    if "before" in call.query:
        query = query.where(table.c.id < call.whole("before", 0, least=0))
    query = query.order_by(table.c.id.desc() if newest else table.c.id).limit(limit)
    with reading(call) as turn:
        if "trading_date" in wanted:
            # In the order of ids, the query would otherwise walk the world's whole history.
            ends = select(func.min(table.c.id), func.max(table.c.id)).select_from(table)
            of_day = ends.filter_by(world_id=turn.world_id, trading_date=wanted["trading_date"])
            first, last = turn.connection.execute(of_day).one()
            if first is None:
                return []
            after, query = max(after, first - 1), query.where(table.c.id <= last)
        query = query.where(table.c.world_id == turn.world_id, table.c.id > after)
        return turn.rows(query.where(visible(turn.now)) if visible else query)


def _is_brief(call: Call) -> bool:
    return call.choice("summary", "false", "true") == "true"


def _xml_of(row: Row[Any]) -> dict[str, str]:
    return {name: getattr(row, name) for name in _XML if name in row._fields}


def _findings(findings: list[dict[str, Any]], *, brief: bool) -> dict[str, object]:
    if not brief:
        return {"findings": findings}
    errors = [each for each in findings if each["severity"] == "error"]
    return {
        "findings": (errors or findings)[:1],
        "error_count": len(errors),
        "warning_count": len(findings) - len(errors),
    }


def _filter(call: Call, name: str) -> tuple[str, object]:
    """The column that a query parameter stands for, and the value wanted there."""
    if name == "trading_date":
        return name, trading_date(name, call.query[name]).isoformat()
    if name in ("id", "exchange"):
        return "submission" if name == "exchange" else name, call.whole(name, 0, least=1)
    return name, call.query[name]


def _bid(record: Record) -> dict[str, object]:
    day = record.day
    if Status.SUBMITTED in record.hours:
        record.read()  # Until it is read, a bid claims the whole day.
    return {
        "id": record.id,
        "exchange": record.submission,
        "received_at": format_moment(record.received_at),
        "participant": record.participant,
        "trading_date": day.iso,
        "product": record.product.element,
        "mrid": record.mrid,
        "external_id": record.external_id,
        "status": record.status,
        "hours": {status: day.describe(hours) for status, hours in record.hours.items() if hours},
        "errors": [text for severity, text in record.remarks if severity == "ERROR"],
        "warnings": [text for severity, text in record.remarks if severity == "WARNING"],
        "history": [
            {**change, "hours": day.describe(change["hours"]) if change["hours"] else None}
            for change in record.history
        ],
    }


def _award(row: Row[Any]) -> dict[str, object]:
    day, details = trading_day(row.trading_date), json.loads(row.details)
    return {
        "id": row.id,
        "participant": row.participant,
        "trading_date": row.trading_date,
        "product": row.product,
        "mrid": row.mrid,
        "point": details.pop("point", None),
        "hour_ending": day.labels[row.hour],
        "start_time": day.format_minute(row.hour * 60),
        "end_time": day.format_minute(row.hour * 60 + 60),
        "mw": float(row.mw),
        "price": float(row.price),
        "details": details,
    }


ROUTES: Final = (
    list_bids,
    list_awards,
    list_notifications,
    retry_notifications,
    list_exchanges,
)
