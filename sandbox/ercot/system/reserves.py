"""`get SystemParameters`. What the simulated market lacks, such as quick starts, is 0."""

from collections.abc import Mapping

from sandbox.ercot.calendar import central_date, trading_day
from sandbox.ercot.inputs import DISPATCH_INTERVAL, inputs_before
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.realtime.outcome import sced_runs
from sandbox.ercot.system.monitor import Holder, Monitor
from sandbox.ercot.system.series import period_start
from sandbox.world.clock import format_moment


def system_parameters(call: Call) -> Reply:
    day, start = trading_day(central_date(call.now)), period_start(call.now, DISPATCH_INTERVAL)
    [run] = sced_runs(call.turn, day, start, start + DISPATCH_INTERVAL)
    now = call.now.replace(microsecond=0)
    monitor = Monitor(inputs_before(call.turn, start), run, now)
    payload = payload_root("SystemParameters")
    add(payload, "time", format_moment(now))
    for name, mw in (_rtcb if call.edition == "rtcb" else _nodal)(monitor).items():
        add(payload, name, f"{mw:.1f}")
    return Reply(payload)


def _nodal(monitor: Monitor) -> Mapping[str, float]:
    """This edition counts a battery as a generator."""
    held, total, capacity = monitor.held, monitor.total, monitor.run.capacity
    generators, storage = monitor.room(Holder.GENERATOR), monitor.room(Holder.STORAGE)
    loads, ramp = monitor.room(Holder.CONTROLLABLE_LOAD), monitor.ramp()
    deployed = monitor.regulation_deployed()

    def by_generators(service: str) -> float:
        return held(service, Holder.GENERATOR) + held(service, Holder.STORAGE)

    non_spin_loads = held("Non-Spin", Holder.LOAD) + held("Non-Spin", Holder.CONTROLLABLE_LOAD)
    non_spin_on_line = max(by_generators("Non-Spin") - capacity.offline_non_spin, 0)
    return {
        "rrcGenRes": by_generators("RRS"),
        "rrcLoadResWoClr": held("RRS", Holder.LOAD),
        "rrcClr": held("RRS", Holder.CONTROLLABLE_LOAD),
        "nsrOnlineGenResWoEo": non_spin_on_line,
        "nsrUndeployedLoadRes": non_spin_loads,
        "nsrOfflineGenRes": capacity.offline_reserve,
        "nsrOfflineResWOS": 0,
        "undeployedRegUp": total("Reg-Up") - deployed.up,
        "undeployedRegDown": total("Reg-Down") - deployed.down,
        "capWEOIncreaseBP": generators.up + storage.up,
        "capWEODecreaseBP": generators.down + storage.down,
        "capWOEOIncreaseBP": 0,
        "capWOEODecreaseBP": 0,
        "prc": capacity.online_reserve,
        "capCLRIncreaseBP": loads.up,
        "capCLRDecreaseBP": loads.down,
        "rrcUnprocuredL": 0,
        "rrcDeployedGnCl": 0,
        "rrRespGn": by_generators("RRS"),
        "rrRespNcl": held("RRS", Holder.LOAD),
        "rrRespCl": held("RRS", Holder.CONTROLLABLE_LOAD),
        "nsRespGnWEo": non_spin_on_line,
        "nsRespGnWOS": 0,
        "nsRespLd": non_spin_loads,
        "nsRespGnOff": capacity.offline_non_spin,
        "nsRespQsgr": 0,
        "deployedRegUp": deployed.up,
        "deployedRegDown": deployed.down,
        "regUpResp": total("Reg-Up"),
        "regDnResp": total("Reg-Down"),
        "capGnIncreaseBp": ramp.up,
        "capGnDecreaseBp": ramp.down,
        "rtRvCapOn": capacity.online_reserve,
        "rtRvCapOnOff": capacity.online_reserve + capacity.offline_reserve,
        "hslTEmr": 0,
        "hslTOut": monitor.on_outage(Holder.GENERATOR, Holder.STORAGE),
        "hslTOutl": monitor.on_outage(Holder.CONTROLLABLE_LOAD, Holder.LOAD),
        "ffrrt": 0,
        "ffrrrscp": 0,
        "ecrsCapacityGn": by_generators("ECRS"),
        "ecrsCapacityNcl": held("ECRS", Holder.LOAD),
        "ecrsCapacityCl": held("ECRS", Holder.CONTROLLABLE_LOAD),
        "ecrsCapacityQs": 0,
        "ecrsRespGn": by_generators("ECRS"),
        "ecrsRespNcl": held("ECRS", Holder.LOAD),
        "ecrsRespCl": held("ECRS", Holder.CONTROLLABLE_LOAD),
        "ecrsRespQs": 0,
        "ecrsDeployed": capacity.deployed_load,
    }


def _rtcb(monitor: Monitor) -> Mapping[str, float]:
    held, total, capacity = monitor.held, monitor.total, monitor.run.capacity
    generators, storage = monitor.room(Holder.GENERATOR), monitor.room(Holder.STORAGE)
    loads, ramp = monitor.room(Holder.CONTROLLABLE_LOAD), monitor.ramp()
    non_spin_on_line = max(held("Non-Spin", Holder.GENERATOR) - capacity.offline_non_spin, 0)
    responsive = held("RRS", Holder.GENERATOR) + held("RRS", Holder.STORAGE)
    non_spin_loads = held("Non-Spin", Holder.LOAD) + held("Non-Spin", Holder.CONTROLLABLE_LOAD)
    return {
        "rrcGenRes": responsive,
        "rrcLoadResWoClr": held("RRS", Holder.LOAD),
        "rrcUnprocuredL": 0,
        "rrcClr": held("RRS", Holder.CONTROLLABLE_LOAD),
        "ffrrrscp": 0,
        "esrffrct": 0,
        "rrAwardGn": responsive,
        "rrAwardNCL": held("RRS", Holder.LOAD),
        "rrAwardCL": held("RRS", Holder.CONTROLLABLE_LOAD),
        "ffrrtAward": 0,
        "ecrsCapacityGN": held("ECRS", Holder.GENERATOR),
        "ecrsCapacityNCL": held("ECRS", Holder.LOAD),
        "ecrsCapacityCL": held("ECRS", Holder.CONTROLLABLE_LOAD),
        "ecrsCapacityQS": 0,
        "ecrsCapacityESR": held("ECRS", Holder.STORAGE),
        "monecrqt": capacity.deployed_load,
        "ecrsAwardGo": held("ECRS", Holder.GENERATOR),
        "ecrsAwardNCLR": held("ECRS", Holder.LOAD),
        "ecrsAwardCLR": held("ECRS", Holder.CONTROLLABLE_LOAD),
        "ecrsAwardQS": 0,
        "ecrsAwardESR": held("ECRS", Holder.STORAGE),
        "nsrOnlineGenResWoEO": non_spin_on_line,
        "nsrOfflineResWOS": 0,
        "nsrUndeployedLoadRes": non_spin_loads,
        "nsrOfflineGenRes": capacity.offline_reserve,
        "nsrCapESR": held("Non-Spin", Holder.STORAGE),
        "nsAWardGnWEO": non_spin_on_line,
        "nsAwardGnWOS": 0,
        "nsAwardLd": non_spin_loads,
        "nsAwardGnOff": capacity.offline_non_spin,
        "nsAwardQSGR": 0,
        "nsAwardAS": held("Non-Spin", Holder.STORAGE),
        "regUpCap": total("Reg-Up"),
        "regDownCap": total("Reg-Down"),
        "regUpAward": total("Reg-Up"),
        "regDnAward": total("Reg-Down"),
        "capCLRDecreaseBP": loads.down,
        "capCLRIncreaseBP": loads.up,
        "capWEOIncreaseBP": generators.up,
        "capWEODecreaseBP": generators.down,
        "capWOEOIncreaseBP": 0,
        "capWOEODecreaseBP": 0,
        "esrCapWEOIncreaseBP": storage.up,
        "esrCapWEODecreaseBP": storage.down,
        "esrCapWOEOIncreaseBP": 0,
        "esrCapWOEODecreaseBP": 0,
        "capGnIncreaseBP": ramp.up,
        "capGnDecreaseBP": ramp.down,
        "capResSumRegUpRRS": total("Reg-Up", "RRS"),
        "capResSumRegUpRRSECRS": total("Reg-Up", "RRS", "ECRS"),
        "capResSumRegUpRRSECRSNS": total("Reg-Up", "RRS", "ECRS", "Non-Spin"),
        "prc": capacity.online_reserve,
        "rtRVCapON": capacity.online_reserve,
        "rtRVCapOnOff": capacity.online_reserve + capacity.offline_reserve,
        "hslTEMR": 0,
        "hslTOut": monitor.on_outage(Holder.GENERATOR, Holder.STORAGE),
        "hslTOutl": monitor.on_outage(Holder.CONTROLLABLE_LOAD, Holder.LOAD),
    }
