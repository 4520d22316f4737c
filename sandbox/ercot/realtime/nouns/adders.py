"""Reserves and price adders: from the reserve demand curve (`nodal`), and for reliability."""

from datetime import datetime
from typing import Final

from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.realtime.model import RUN, Adders, Capacity, ScedRun
from sandbox.ercot.realtime.nouns import ranges
from sandbox.ercot.realtime.nouns.look_ahead import studied
from sandbox.ercot.realtime.nouns.tables import Row, delivery, repeated, reply, run_stamp

_SERVICES: Final = ("Reg-Up", "Reg-Down", "RRS", "ECRS", "Non-Spin")
_BY_RUN: Final = ("RTRDPARUS", "RTRDPARDS", "RTRDPARRS", "RTRDPAECRS", "RTRDPANSS")
_BY_INTERVAL: Final = ("RTRDPRU", "RTRDPRD", "RTRDPRRS", "RTRDPECRS", "RTRDPNS")
# This market has no transfers with other grids.
_TRANSFERS: Final = ("RTDCTIEIMPORT", "RTDCTIEEXPORT", "RTBLTIMPORT", "RTBLTEXPORT")


def get_by_run(call: Call) -> Reply:
    runs = ranges.runs(call, one_edition=True)
    rows = ({**run_stamp(run.time), **_reliability(run)} for run in runs)
    return reply(call, "RTSCEDPriceAdders", "RTSCEDPriceAdder", rows)


def get_by_interval(call: Call) -> Reply:
    rows = (
        {
            **delivery(each.start),
            **_each_adder(each.adders, _BY_INTERVAL),
            "RepeatedHourFlag": repeated(each.start),
        }
        for each in ranges.intervals(call, one_edition=True)
    )
    return reply(call, "RT15MinPriceAdders", "RT15MinPriceAdder", rows)


def get_ahead(call: Call) -> Reply:
    found = studied(ranges.look_aheads(call, one_edition=True), "IntervalID", "IERepeatedHourFlag")
    rows = ({**head, **_reliability(run)} for _, head, run in found)
    return reply(call, "RTDPriceAdders", "RTDPriceAdder", rows)


def get_reserves_by_run(call: Call) -> Reply:
    rows = map(_reserve_row, ranges.runs(call, one_edition=True))
    return reply(call, "SCEDPriceAdderORDCs", "SCEDPriceAdderORDC", rows)


def get_reserve_prices(call: Call) -> Reply:
    rows = (
        {
            **delivery(each.start),
            "RTRSVPOR": each.adders.online,
            "RTRSVPOFF": each.adders.offline,
            "RTRDP": each.adders.reliability,
            "DSTFlag": repeated(each.start),
        }
        for each in ranges.intervals(call, one_edition=True)
    )
    return reply(call, "RTPriceAdderORDCs", "RTPriceAdderORDC", rows)


def get_reserves_ahead(call: Call) -> Reply:
    found = studied(ranges.look_aheads(call, one_edition=True), "IntervalID", "IERepeatedHourFlag")
    rows = (
        {
            "BatchID": _batch(time) + 1,
            **head,
            "SystemLambda": run.system_lambda,
            **_reserves(run),
            **_after_reserves(run),
            "RTNCLRECRS": run.capacity.held_by_loads.get("ECRS", 0.0),
        }
        for time, head, run in found
    )
    return reply(call, "RTDPriceAdderORDCs", "RTDPriceAdderORDC", rows)


def _batch(time: datetime) -> int:
    """SCED's are even, and each RTD has the next."""
    return 2 * int(time.timestamp() // RUN.total_seconds())


def _each_adder(adders: Adders, names: tuple[str, ...]) -> Row:
    services = zip(names, _SERVICES, strict=True)
    return {"RTRDPA": adders.reliability, **{n: adders.services.get(s, 0) for n, s in services}}


def _reliability(run: ScedRun) -> Row:
    return {
        "SystemLambda": run.system_lambda,
        **_each_adder(run.adders, _BY_RUN),
        **_deployments(run.capacity),
        "RTOLLSL": run.capacity.online_lsl,
        "RTOLHSL": run.capacity.online_hsl,
    }


def _deployments(capacity: Capacity) -> Row:
    return {
        "RTRRUC": capacity.ruc_lsl,
        "RTRRMR": 0.0,
        "RTDNCLR": capacity.deployed_load,
        "RTDERS": capacity.emergency_supply,
        **dict.fromkeys(_TRANSFERS, 0.0),
    }


def _reserves(run: ScedRun) -> Row:
    return {
        "RTORPA": run.adders.online,
        "RTOFFPA": run.adders.offline,
        "RTOLCAP": run.capacity.online_reserve,
        "RTOFFCAP": run.capacity.offline_reserve,
    }


def _after_reserves(run: ScedRun) -> Row:
    capacity = run.capacity
    held = capacity.responsibilities
    # Responsibilities that the spare capacity cannot hold have been released to SCED.
    spare = capacity.online_hsl - capacity.generation
    return {
        "RTORDPA": run.adders.reliability,
        **_deployments(capacity),
        "RTOLLASL": min(capacity.online_lsl + held["Reg-Down"], capacity.generation),
        "RTOLHASL": capacity.online_hsl - min(held["Reg-Up"] + held["RRS"] + held["ECRS"], spare),
    }


def _reserve_row(run: ScedRun) -> Row:
    capacity = run.capacity
    loads, controllable = capacity.held_by_loads, capacity.held_by_controllable_loads
    non_spin = capacity.responsibilities["Non-Spin"] - capacity.offline_reserve
    return {
        "BatchID": _batch(run.time),
        **run_stamp(run.time),
        "SystemLambda": run.system_lambda,
        "PRC": capacity.online_reserve,
        **_reserves(run),
        "RTOLHSL": capacity.online_hsl,
        "RTBP": capacity.generation,
        "RTCLRCAP": capacity.controllable_load - capacity.controllable_load_lsl,
        "RTCLRREG": controllable.get("Reg-Up", 0.0),
        "RTCLRBP": capacity.controllable_load,
        "RTCLRLSL": capacity.controllable_load_lsl,
        "RTCLRNS": controllable.get("Non-Spin", 0.0),
        "RTNCLRRRS": loads.get("RRS", 0.0),
        "RTOLNSRS": min(max(non_spin, 0.0), capacity.online_reserve),
        "RTCST30HSL": capacity.offline_reserve - capacity.offline_non_spin,
        "RTOFFNSHSL": capacity.offline_non_spin,
        "RTRUCCST30HSL": capacity.ruc_hsl,
        **_after_reserves(run),
        "RTNCLRNSCAP": loads.get("Non-Spin", 0.0),
        "RTNCLRECRS": loads.get("ECRS", 0.0),
    }
