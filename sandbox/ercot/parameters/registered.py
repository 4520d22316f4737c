"""A resource's parameters before any change: the registry's, which bind it in no other way."""

from decimal import ROUND_UP, Decimal
from typing import Final

from sandbox.ercot.parameters.model import CONTROLLABLE_LOAD, CURVES, LIMITS, LOAD, Entry
from sandbox.world.registry import Resource, ResourceKind

_REASON: Final = "As registered"
_HOURS_IN_A_WEEK: Final = 168
_DISPATCH_MINUTES: Final = 5
_TENTH: Final = Decimal("0.1")


def registered(resource: Resource, code: str) -> Entry:
    low, high = f"{resource.min_mw:f}", f"{resource.max_mw:f}"
    if code == LIMITS:
        limits = {"highReasonabilityLimit": high, "lowReasonabilityLimit": low}
        return Entry(code, resource.name, limits)
    weekly = {"maxWeeklyEnergy": str(int(resource.max_mw * _HOURS_IN_A_WEEK))}
    if code == LOAD:
        times = dict.fromkeys(("minInterruptionTime", "minRestorationTime", "minNoticeTime"), "0")
        most = {
            "maxInterruptionTime": "168",
            "maxDailyDeployments": "24",
            "maxWeeklyDeployments": "168",
        }
        return Entry(code, resource.name, times | most | weekly, reason=_REASON)
    # From nothing to either end of its range within one dispatch.
    span = resource.max_mw - min(resource.min_mw, Decimal(0))
    rate = f"{max((span / _DISPATCH_MINUTES).quantize(_TENTH, ROUND_UP), _TENTH):f}"
    curves = {name: [[rate, rate, low]] for name in CURVES}
    if code == CONTROLLABLE_LOAD:
        return Entry(code, resource.name, {"maxDeploymentTime": "168"} | weekly, curves, _REASON)
    starts = ("hotStartTime", "intermediateStartTime", "coldStartTime")
    values = {
        "minOnlineTime": "0",
        "minOfflineTime": "0",
        "maxOnlineTime": "8760",
        "maxDailyStarts": "24",
        **dict.fromkeys((*starts, "hotToIntermediateTime", "intermediateToColdTime"), "0"),
        "maxWeeklyStarts": "168",
        **weekly,
    }
    if resource.kind is ResourceKind.STORAGE and resource.energy_mwh is not None:
        values |= {"minSOC": "0", "maxSOC": f"{resource.energy_mwh:f}", "roundTripEfficiency": "1"}
    return Entry(code, resource.name, values, curves, _REASON)
