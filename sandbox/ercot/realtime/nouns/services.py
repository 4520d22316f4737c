"""The real-time prices of ancillary services under `rtcb`, and their corrections."""

from collections.abc import Iterator
from datetime import datetime

from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime.model import Interval, ScedRun
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.tables import (
    Row,
    delivery,
    repeated,
    reply,
    run_stamp,
    stamp,
)
from sandbox.ercot.report_codes import SERVICE_CODES


def get_by_run(call: Call) -> Reply:
    runs = ranges.runs(call, one_edition=True)
    rows = ({**run_stamp(run.time), **price} for run in runs for price in _prices(run))
    return reply(call, "SCEDMCPCS", "SCEDMCPC", rows)


def get_by_interval(call: Call) -> Reply:
    rows = (
        {**delivery(each.start), "RepeatedHourFlag": repeated(each.start), **price}
        for each in ranges.intervals(call, one_edition=True)
        for price in _prices(each)
    )
    return reply(call, "MCPC15Mins", "MCPC15Min", rows)


def get_corrected_by_run(call: Call) -> Reply:
    rows = (
        {"SCEDTimestamp": stamp(right.time), **change, "RepeatedHourFlag": repeated(right.time)}
        for original, right, published in ranges.corrected_runs(call, one_edition=True)
        for change in _changes(original, right, published)
    )
    return reply(call, "RTMPriceCorrectionMCPCSCEDs", "RTMPriceCorrectionMCPCSCED", rows)


def get_corrected_by_interval(call: Call) -> Reply:
    rows = (
        {**delivery(right.start), **change, "RepeatedHourFlag": repeated(right.start)}
        for original, right, published in ranges.corrected_intervals(call, one_edition=True)
        for change in _changes(original, right, published)
    )
    return reply(call, "RTMPriceCorrectionMCPCSPPs", "RTMPriceCorrectionMCPCSPP", rows)


def _prices(priced: ScedRun | Interval) -> Iterator[Row]:
    for service, code in SERVICE_CODES.items():
        if service in priced.service_prices:
            yield {"ASType": code, "MCPC": priced.service_prices[service]}


def _changes(
    original: ScedRun | Interval, right: ScedRun | Interval, published: datetime
) -> Iterator[Row]:
    for old, new in zip(_prices(original), _prices(right), strict=False):
        if old != new:
            yield {
                "ASType": old["ASType"],
                "MCPCOriginal": old["MCPC"],
                "MCPCCorrected": new["MCPC"],
                "PriceCorrectionTime": stamp(published),
            }
