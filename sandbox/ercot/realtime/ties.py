"""Tells whether runs that were solved together could have come out otherwise one by one."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Final

from sandbox.ercot.inputs import Inputs
from sandbox.ercot.realtime.dispatch import Period
from sandbox.ercot.realtime.model import ScedRun
from sandbox.ercot.realtime.offers import State, ramp_limits, state_of_charge
from sandbox.world.registry import ResourceKind

# More than the rounding of base points adds up to in an hour, in MW or MWh.
_MARGIN: Final = Decimal("0.2")


def is_tied(
    name: str, inputs: Inputs, periods: Sequence[Period], state: State, runs: Sequence[ScedRun]
) -> bool:
    """Whether the resource meets a limit that joins one run to the next."""
    online = [period.units[name].online for period in periods]
    if not all(online):
        return any(online)
    unit, parameters = periods[0].units[name], inputs.parameters(name)
    plan = unit.plan
    mw = [run.base_points.get(name, Decimal(0)) for run in runs]
    is_storage = plan.resource.kind is ResourceKind.STORAGE
    if parameters.normal_ramp:
        rates = (ramp_limits(parameters, point.break_point) for point in parameters.normal_ramp)
        slowest = min(rate or Decimal(0) for both in rates for rate in both)
        path = [state.base_points.get(name, mw[0]), *mw]
        if any(abs(after - before) > slowest - _MARGIN for before, after in pairwise(path)):
            return True
        # The ramp of a battery or a load also bounds its services.
        is_bounded = (is_storage or unit.kind.is_load) and slowest < unit.hsl - unit.lsl
        if is_bounded and plan.online_blocks:
            return True
    if not is_storage:
        return False
    store = state_of_charge(plan, parameters, state.charge_mwh.get(name))
    if store is None or not any(mw):
        return False
    for run in runs:
        awards = run.service_awards.get(name, {})
        upward = sum(held for service, held in awards.items() if service != "Reg-Down")
        least = store.min_mwh + upward * store.sustain_hours
        if not least + _MARGIN < run.charge_mwh[name] < store.max_mwh - _MARGIN:
            return True
    return False
