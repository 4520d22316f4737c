"""Settlement-only generators. Each bus has one, which is paid the bus's price with the adders."""

from collections.abc import Iterator
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime.model import ScedRun
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.tables import Row, delivery, repeated, reply, run_stamp, stamp
from sandbox.ercot.realtime.settlement import energy_adder
from sandbox.world.registry.entries import stable_number

_KILOVOLTS: Final = {"SODG": 12.5, "SOTG": 138.0}


def get_prices(call: Call) -> Reply:
    buses = len(call.turn.registry.network.buses)
    rows = (
        {
            **run_stamp(run.time),
            **_generator(bus),
            "StationName": bus,
            "VoltageLevel": _KILOVOLTS[_kind(bus)],
            "MeterName": _meter(bus),
            "MeterLMP": lmp,
            "RTRDPA": run.adders.reliability,
            "FinalLMP": lmp + energy_adder(run.adders),
        }
        for run in ranges.runs(call, one_edition=True, rows_each=buses)
        for bus, lmp in sorted(run.lmps.items())
    )
    return reply(call, "SOGLMPs", "SOGLMP", rows)


def get_corrected_by_run(call: Call) -> Reply:
    edition, found = call.edition, ranges.corrected_runs(call, one_edition=True)
    rows = (row for each in found for row in _corrected_rows(each, edition))
    return reply(call, "RTMPriceCorrectionSOGLMPS", "RTMPriceCorrectionSOGLMP", rows)


def get_corrected_by_interval(call: Call) -> Reply:
    rows = (
        {
            **delivery(right.start),
            **_generator(bus),
            "MeterName": _meter(bus),
            "PriceOriginal": price,
            "PriceCorrected": right.meter_prices[bus],
            "PriceCorrectionTime": stamp(published),
            "DSTFlag": repeated(right.start),
        }
        for original, right, published in ranges.corrected_intervals(call)
        for bus, price in sorted(original.meter_prices.items())
        if right.meter_prices[bus] != price
    )
    return reply(call, "RTMPriceCorrectionSOGPRICES", "RTMPriceCorrectionSOGPRICE", rows)


def _corrected_rows(corrected: ranges.Corrected[ScedRun], edition: Edition) -> Iterator[Row]:
    original, right, published = corrected
    adder, flag = ("RTRDPA", "RepeatedHourFlag") if edition == "rtcb" else ("RTORDPA", "DSTFlag")
    for bus, lmp in sorted(original.lmps.items()):
        final = [run.lmps[bus] + energy_adder(run.adders) for run in (original, right)]
        if final[0] != final[1] or lmp != right.lmps[bus]:
            yield {
                "ScedTimestamp": stamp(right.time),
                **_generator(bus),
                "MeterName": _meter(bus),
                "MeterLMPOriginal": lmp,
                "MeterLMPCorrected": right.lmps[bus],
                "RTORPAOriginal": original.adders.online,
                "RTORPACorrected": right.adders.online,
                f"{adder}Original": original.adders.reliability,
                f"{adder}Corrected": right.adders.reliability,
                "FinalLMPOriginal": final[0],
                "FinalLMPCorrected": final[1],
                "PriceCorrectionTime": stamp(published),
                flag: repeated(right.time),
            }


def _kind(bus: str) -> str:
    """On the distribution system or the transmission system, by the bus's name."""
    return "SOTG" if stable_number(bus) % 3 == 0 else "SODG"


def _generator(bus: str) -> Row:
    return {"ResourceType": _kind(bus), "ResourceName": f"{bus}_SOG1"}


def _meter(bus: str) -> str:
    return f"{stable_number(f'meter {bus}') % 10**7:07}"
