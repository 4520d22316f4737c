"""Changes what a resource can do."""

from sandbox.testing.elements import element, fields
from sandbox.testing.messages import EWS


def force_out(world, resource):
    world.call("POST", "/events", json={"kind": "forced_outage", "resource": resource})


def set_parameters(qse, resource, *, ramp=100, least_hours=1, starts=5):
    """`ramp` is in MW a minute."""
    point = element("rrPoint", fields(rampRateUp=ramp, rampRateDown=ramp, breakPoint=20))
    details = fields(
        minOnlineTime=least_hours,
        minOfflineTime=1,
        maxOnlineTime=100,
        maxDailyStarts=starts,
        hotStartTime=1,
        intermediateStartTime=2,
        coldStartTime=3,
        hotToIntermediateTime=8,
        intermediateToColdTime=24,
        maxWeeklyStarts=20,
        maxWeeklyEnergy=10_000,
    )
    curves = element("normalRrCurve", point) + element("emergencyRrCurve", point)
    body = fields(resource=resource) + curves + element("Details", details) + fields(reason="Test")
    payload = element("GenResourceParameters", body)
    reply = qse.send(
        "change",
        "ResParametersSet",
        f'<ResParametersSet xmlns="{EWS}">{payload}</ResParametersSet>',
    )
    assert reply.code == "OK", reply
