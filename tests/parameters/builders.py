"""Requests of the resource parameter service."""

from tests.outages.builders import document

NOUN = "ResParametersSet"


def curve(*points):
    names = ("rampRateUp", "rampRateDown", "breakPoint")
    return {"rrPoint": [dict(zip(names, point, strict=True)) for point in points]}


def generator(resource="ALPHA_CT1", ramp=((5, 6, 20),), soc=None, reason="Retuned", **details):
    usual = {
        "minOnlineTime": 1,
        "minOfflineTime": 1,
        "maxOnlineTime": 1000,
        "maxDailyStarts": 3,
        "hotStartTime": 0.5,
        "intermediateStartTime": 1,
        "coldStartTime": 2,
        "hotToIntermediateTime": 8,
        "intermediateToColdTime": 48,
        "maxWeeklyStarts": 14,
        "maxWeeklyEnergy": 16800,
    }
    charge = soc and dict(zip(("minSOC", "maxSOC", "roundTripEfficiency"), soc, strict=True))
    fields = {**_head(resource), **_curves(ramp), "Details": usual | details, "SOC": charge}
    return "GenResourceParameters", fields | {"reason": reason}


def controllable_load(resource="ALPHA_CLR1"):
    details = {"maxDeploymentTime": 4.5, "maxWeeklyEnergy": 900}
    fields = {**_head(resource), **_curves([(7, 8, 0)]), "Details": details, "reason": "Retuned"}
    return "ControllableLoadResource", fields


def load(resource="ALPHA_LR1", **details):
    usual = {
        "minInterruptionTime": 0.5,
        "minRestorationTime": 1,
        "minNoticeTime": 0.2,
        "maxInterruptionTime": 4,
        "maxDailyDeployments": 2,
        "maxWeeklyDeployments": 5,
        "maxWeeklyEnergy": 700,
    }
    fields = {**_head(resource), "Details": usual | details, "reason": "Retuned"}
    return "NonControllableLoadResource", fields


def limits(resource="ALPHA_CT1"):
    return "ResourceParameters", {
        **_head(resource),
        "rrReasonabilityLimits": {"highReasonabilityLimit": 90},
    }


def parameter_set(*entries):
    return document(NOUN, **{entries[0][0]: [fields for _, fields in entries]})


def change(qse, *entries, **header):
    return qse.send("change", NOUN, parameter_set(*entries), **header)


def get(qse, *ids):
    return qse.send("get", NOUN, ids=ids)


def cancel(qse, *ids):
    return qse.send("cancel", NOUN, ids=ids)


def statuses(message):
    return [each.status for each in message.bids]


def _head(resource):
    return {"externalId": f"x-{resource}", "resource": resource}


def _curves(ramp):
    return {"normalRrCurve": curve(*ramp), "emergencyRrCurve": curve((50, 50, 0))}
