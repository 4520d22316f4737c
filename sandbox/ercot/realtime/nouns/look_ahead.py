"""RTD's indicative prices, and each QSE's own indicative base points and awards."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Final

from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime.look_ahead import LookAhead
from sandbox.ercot.realtime.model import RUN, ScedRun
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.tables import (
    Row,
    repeated,
    reply,
    run_stamp,
    stamp,
)
from sandbox.ercot.report_codes import SERVICE_CODES, point_code

_PRICED: Final = ("Reg-Up", "Reg-Down", "RRS", "ECRS", "Non-Spin")


def studied(
    look_aheads: Iterable[LookAhead], id_name: str, flag_name: str, *, seconds: bool = True
) -> Iterator[tuple[datetime, Row, ScedRun]]:
    """Each interval, with its RTD's time and its row's first fields. Their names vary by table."""
    for each in look_aheads:
        of_run = run_stamp(each.time, "RTDTimestamp")
        for number, run in enumerate(each.intervals, 1):
            ends = run.time + RUN
            ending = stamp(ends) if seconds else stamp(ends).removesuffix(":00")
            of_interval: Row = {
                id_name: number,
                "IntervalEnding": ending,
                flag_name: repeated(ends),
            }
            yield each.time, {**of_run, **of_interval}, run


def get_prices(call: Call) -> Reply:
    registry = call.turn.registry
    found = ranges.look_aheads(call, rows_each=len(registry.points))
    rows = (
        {
            **head,
            "SettlementPoint": point,
            "SettlementPointType": point_code(registry, point),
            "LMP": price,
        }
        for _, head, run in studied(found, "IntervalId", "IntervalRepeatedHourFlag")
        for point, price in sorted(run.prices.items())
    )
    return reply(call, "RTDIndicativeLMPs", "RTDIndicativeLMP", rows)


def get_base_points(call: Call) -> Reply:
    found = ranges.look_aheads(call, rows_each=_fleet_size(call))
    rows = (
        {**head, "ResourceName": name, "ParticipantName": call.sender, "BasePoint": mw}
        for _, head, run in studied(found, "IntervalId", "IntervalRepeatedHourFlag")
        for name, mw in run.base_points.items()
        if run.owners[name] == call.sender
    )
    return reply(call, "RTDIndicativeBasePoints", "RTDIndicativeBasePoint", rows)


def get_service_prices(call: Call) -> Reply:
    found = ranges.look_aheads(call, one_edition=True)
    rows = (
        {**head, **{SERVICE_CODES[name]: run.service_prices.get(name, 0) for name in _PRICED}}
        for _, head, run in studied(
            found, "IntervalID", "IntervalEndingRepeatedHourFlag", seconds=False
        )
    )
    return reply(call, "RTDMCPCS", "RTDMCPC", rows)


def get_service_awards(call: Call) -> Reply:
    found = ranges.look_aheads(call, one_edition=True, rows_each=_fleet_size(call))
    sender = call.turn.registry.participants.get(call.sender)
    qse = {"ParticipantName": call.sender, "QSE_DUNS": sender.duns if sender else ""}
    rows = (
        {**head, "ResourceName": name, **qse, "ASType": code, "TotalAward": awards[service]}
        for _, head, run in studied(found, "IntervalID", "IntervalEndingRepeatedHourFlag")
        for name, awards in run.service_awards.items()
        if run.owners[name] == call.sender
        for service, code in SERVICE_CODES.items()
        if service in awards
    )
    return reply(call, "RTDIndASAwardbyRess", "RTDIndASAwardbyRes", rows)


def _fleet_size(call: Call) -> int:
    return sum(each.participant == call.sender for each in call.turn.registry.resources.values())
