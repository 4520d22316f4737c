"""One successful request for each verb and noun of outages and resource parameters."""

from datetime import datetime, timedelta

from tests.outages.builders import Desk, mrids, outage
from tests.parameters import builders as parameters


def each_request(world):
    """The replies by verb and noun, in a world of the default fixture, at any time or edition."""
    desk, now = Desk(world), datetime.fromisoformat(world.describe()["now"])
    start, end = ((now + timedelta(days)).isoformat() for days in (4, 5))
    plan = {"plannedStart": start, "plannedEnd": end, "earliestStart": start, "latestEnd": end}
    created = desk.request(outage(schedule=plan))
    [mrid] = mrids(created)
    noun, payload = parameters.NOUN, parameters.parameter_set(parameters.generator())
    return {
        ("create", "OutageSet"): created,
        ("get", "OutageSet"): desk.find(mrid),
        ("change", "OutageSet"): desk.update(mrid, tertiaryContact="555-0100"),
        ("cancel", "OutageSet"): desk.withdraw(f"{mrid}.WNR"),
        ("create", noun): desk.send("create", noun, payload),
        ("change", noun): desk.send("change", noun, payload),
        ("get", noun): parameters.get(desk, "QALPHA.GEN.ALPHA_CT1"),
        ("cancel", noun): parameters.cancel(desk, "QALPHA.GEN.ALPHA_CT1"),
    }
