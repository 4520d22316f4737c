"""Writes a reply's rows, with times in the two styles that ERCOT uses."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import TypeAlias

from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.soap.xml import Element
from sandbox.world.clock import CENTRAL

Row: TypeAlias = Mapping[str, str | int | float | Decimal | None]
"""Fields in the schema's order. One that is None is left out."""


def table(root: str, entry: str, rows: Iterable[Row], *, notification: bool = False) -> Element:
    payload = payload_root(root, notification=notification)
    for row in rows:
        element = add(payload, entry)
        for name, value in row.items():
            if value is not None:
                add(element, name, value if isinstance(value, str) else _number(value))
    return payload


def reply(call: Call, root: str, entry: str, rows: Iterable[Row]) -> Reply:
    """`rows` are drawn while the turn is suspended, so they must not read from it."""
    with call.turn.suspended():
        return Reply(table(root, entry, rows))


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(CENTRAL):%m/%d/%Y %H:%M:%S}"


def repeated(moment: datetime) -> str:
    return "Y" if moment.astimezone(CENTRAL).fold else "N"


def run_stamp(moment: datetime, name: str = "SCEDTimestamp") -> Row:
    return {name: stamp(moment), "RepeatedHourFlag": repeated(moment)}


def delivery(start: datetime) -> Row:
    local = start.astimezone(CENTRAL)
    return {
        "DeliveryDate": f"{local:%m/%d/%Y}",
        "DeliveryHour": local.hour + 1,
        "DeliveryInterval": local.minute // 15 + 1,
    }


def _number(value: float | Decimal) -> str:
    if isinstance(value, float):
        return f"{round(value, 1) + 0.0:.1f}"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
