"""Awards on the wire: pushed when the results are published, and given to whoever asks."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Final

from sqlalchemy import Row, bindparam, select

from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam.offers import CLEARED_PRODUCTS
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notifications import notify
from sandbox.findings import Finding
from sandbox.soap.xml import Element, source_line
from sandbox.store.tables import awards
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

_OF_DAY: Final = (
    select(awards)
    .where(awards.c.world_id == bindparam("world"), awards.c.trading_date == bindparam("day"))
    .order_by(awards.c.id)
)
_OF_PARTICIPANT: Final = _OF_DAY.where(awards.c.participant == bindparam("participant"))


def run_results(turn: Turn, date: str) -> None:
    pushes: dict[tuple[str, str], list[Row[Any]]] = defaultdict(list)
    for row in turn.rows(_OF_DAY, day=date):
        pushes[row.participant, CLEARED_PRODUCTS[row.product]].append(row)
    with turn.suspended():
        day = trading_day(date)
        payloads = {push: _award_set(day, rows, notification=True) for push, rows in pushes.items()}
    for (participant, noun), payload in payloads.items():
        notify(turn, participant, "created", noun, payload)


def get_awards(call: Call) -> Reply:
    request = call.request
    day = request.trading_day()
    if request.noun == "AwardSet" or request.all_parameters("MarketType"):
        request.choice("MarketType", "DAM")
    if call.now < day.dam_results:
        message = (
            f"The awards for {day.iso} are not published until {format_moment(day.dam_results)}"
        )
        hint = "Ask later; a test can advance the clock until dam_results."
        line = source_line(request.element)
        call.findings.append(Finding("awards.unpublished", message, hint, line, "warning"))
        return Reply(_award_set(day, [], notification=False))
    rows = call.turn.rows(_OF_PARTICIPANT, day=day.iso, participant=call.sender)
    with call.turn.suspended():
        wanted = (
            row for row in rows if request.noun in ("AwardSet", CLEARED_PRODUCTS[row.product])
        )
        return Reply(_award_set(day, wanted, notification=False))


def _award_set(day: TradingDay, rows: Iterable[Row[Any]], *, notification: bool) -> Element:
    root = payload_root("AwardSet", notification=notification)
    add(root, "tradingDate", day.iso)
    add(root, "marketType", "DAM")
    times = [day.format_minute(hour * 60) for hour in range(day.hour_count + 1)]
    for row in rows:
        details = json.loads(row.details)
        fields = {
            "qse": row.participant,
            "startTime": times[row.hour],
            "endTime": times[row.hour + 1],
            "tradingDate": day.iso,
            "marketType": "DAM",
            "resource": details.get("resource"),
            "awardedMWh": row.mw,
            "startType": details.get("startType"),
            "combinedCycleName": details.get("combinedCycleName"),
        }
        if "bidId" in details:
            fields |= {"spp": row.price, "bidId": details["bidId"], "sp": details["point"]}
        award = add(root, CLEARED_PRODUCTS[row.product])
        for name, text in fields.items():
            if text is not None:
                add(award, name, text)
    return root
