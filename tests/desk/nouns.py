"""One successful request for each of the desk's verbs and nouns."""

from sandbox.testing import bids
from tests.desk import builders
from tests.desk.builders import as_xml, event
from tests.parameters import builders as parameters


def request_each(qse, edition):
    """The replies, by verb and noun. `qse` is QALPHA, in a default world of this edition."""
    world, replies = qse.world, {}

    def send(verb, noun, payload="", **fields):
        replies[verb, noun] = qse.send(verb, noun, payload, **fields)
        return replies[verb, noun]

    for verb in ("change", "create"):
        event(world, "instruction", resource="ALPHA_CT1")
        waiting = as_xml(send("get", "VDIs", ids=["QALPHA.VDI"]).payload)
        send(verb, "VDIs", waiting)
    send("get", "mRID", waiting)
    query = builders.notification_query
    now = world.describe()["now"]
    day = world.describe()["next_trading_date"]
    qse.submit(bids.energy_only_offer(day, [(10, 20)]), day=day)
    qse.send("change", parameters.NOUN, parameters.parameter_set(parameters.generator()))
    send("get", "BidSetNotifications", query(now, code="EOO"))
    send("get", "ResParameterSetNotifications", query(now, code="GEN"))
    send("get", "VDIsNotifications", query(now, code="VDI"))
    send("create", "TestNotification", builders.document("VDIs", ""))
    if edition == "nodal":
        send("create", "Dispute", builders.dispute())
        send("create", "TextReason", builders.text_reason())
        send("change", "TextReason", builders.text_reason())
        send("close", "Alert", ids=["CM-VDI-NOTF"])
    return replies
