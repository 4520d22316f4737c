"""Reads the day-ahead market's replies and notices as plain values."""

from sandbox.testing import Message
from sandbox.testing.bids import moment
from tests.support.qse import DAY

FIRST_HOUR = (0, 1)


def leaves(element):
    """The texts below an element, by name. Of several with one name, the last."""
    return {each.tag.rpartition("}")[2]: each.text for each in element.iter() if not len(each)}


def entries(reply):
    assert reply.code == "OK", reply.errors
    return [leaves(each) for each in reply.payload if len(each)]


def refusal(reply):
    assert (reply.code, reply.payload) == ("ERROR", None)
    [text] = reply.errors
    return text


def ask(qse, noun, day=DAY, market="DAM", **fields):
    return qse.send("get", noun, MarketType=market, TradingDate=day, **fields)


def place(qse, *elements, day=DAY):
    """Submits each bid by itself, and sees it accepted."""
    for element in elements:
        [row] = qse.outcome(element, day=day)
        assert row["status"] == "ACCEPTED", row["errors"]


def awarded(world, product, **details):
    """MW, in the order of mRID, hour and block."""
    return [
        row["mw"]
        for row in world.awards()
        if row["product"] == product and details.items() <= row["details"].items()
    ]


def mcpcs(qse, service, day=DAY, **fields):
    found = entries(ask(qse, "MCPCs", day, **fields))
    return [float(each["value1"]) for each in found if each["asType"] == service]


def offer_curves(qse, grade, market="DAM", **fields):
    """By start time, the (price, MW) of the aggregated curve."""
    fields = {"OperatingDate": moment(DAY), **fields}
    reply = qse.send("get", "AggregatedASOfferCurves", MarketType=market, **fields)
    assert reply.code == "OK", reply.errors
    return {
        curve[0].text: [(float(p[0].text), float(p[1].text)) for p in curve.iter("{*}CurveData")]
        for each in reply.payload
        if each[0].text == grade
        for curve in each.iter("{*}PriceCurve")
    }


def received(world, name="QALPHA", **filters):
    """(market time to the minute, an alert's summary or else the noun, the message)."""
    world.settle()
    found = []
    for row in world.notifications(participant=name, **filters):
        [message] = Message.all_in(row["xml"].encode())
        what = leaves(message.payload)["summary"] if row["noun"] == "Alert" else row["noun"]
        found.append((row["created_at"][5:16], what, message))
    return found


def timeline(world, *starts, name="QALPHA"):
    """The times and texts of what a QSE has received that begins in one of these ways."""
    return [(at, what) for at, what, _ in received(world, name) if what.startswith(starts)]
