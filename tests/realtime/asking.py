"""Asks real time's questions, and reads the answers as rows."""

from datetime import date, timedelta

from sandbox.soap.xml import local_name
from sandbox.testing import Message
from sandbox.testing.elements import element, expiring_head, fields, head, moment, points, span
from tests.support.qse import DAY


def at(hours, day=DAY):
    return moment(day, hours)


def days_after(day, count):
    return (date.fromisoformat(day) + timedelta(count)).isoformat()


def between(start, end, day=DAY):
    return {"StartTime": at(start, day), "EndTime": at(end, day)}


def rows_of(message):
    assert (message.code, message.errors) == ("OK", [])
    return [{local_name(field): field.text for field in row} for row in message.payload if len(row)]


def ask(qse, noun, **request):
    return rows_of(qse.send("get", noun, **request))


def refusal(qse, noun, **request):
    reply = qse.send("get", noun, **request)
    assert (reply.code, reply.payload) == ("ERROR", None)
    [text] = reply.errors
    assert text.startswith("ERROR: INVALID REQUEST")
    return text


def accept(qse, *elements, day=DAY):
    """Each in a BidSet of its own, since a set holds one product."""
    for each in elements:
        [stored] = qse.outcome(each, day=day)
        assert stored["status"] == "ACCEPTED", stored


def point_prices(qse, point, start, end, day=DAY):
    rows = ask(qse, "SPPs", MarketType="RTM", **between(start, end, day))
    return [float(row["value1"]) for row in rows if row["sp"] == point]


def base_points(qse, resource, hours, day=DAY):
    """Of each interval that the RTD at that time studied, by its number."""
    rows = ask(qse, "RTDIndicativeBasePoints", **between(hours, hours, day))
    return {
        int(row["IntervalId"]): float(row["BasePoint"])
        for row in rows
        if row["ResourceName"] == resource
    }


def pushed(world, noun, participant="QALPHA"):
    found = world.notifications(participant=participant)
    return [Message.all_in(each["xml"].encode())[0] for each in found if each["noun"] == noun]


def alerts(world, code, participant="QALPHA"):
    """The time and text of each notice whose code begins so."""
    events = (
        {local_name(field): field.text for field in each.payload}
        for each in pushed(world, "Alert", participant)
    )
    return [(each["issued"], each["summary"]) for each in events if each["ID"].startswith(code)]


def output_schedule(day, steps, resource="ALPHA_CT1"):
    """`steps` are the start and end in hours, and the MW."""
    schedule = "".join(
        element("TmPoint", fields(time=at(start, day), ending=at(end, day), value1=mw))
        for start, end, mw in steps
    )
    key = head(day, (steps[0][0], steps[-1][1]), None) + fields(resource=resource)
    return element("OutputSchedule", key + element("EnergySchedule", schedule))


def load_bid(day, curve, resource="ALPHA_CLR1"):
    key = expiring_head(day, None, None) + fields(resource=resource)
    return element("RTMEnergyBid", key + element("PriceCurve", span(day, None) + points(curve)))


def with_reason(offer):
    """As an offer needs once its adjustment period has ended."""
    return offer.replace("</reason>", "</reason><reasonText>Fuel</reasonText>")
