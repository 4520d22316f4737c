"""The products that `sandbox.testing.bids` does not build, and a reading of what comes back."""

from datetime import datetime, timedelta
from decimal import Decimal

from sandbox.testing import Message
from sandbox.testing.bids import energy_only_offer, moment
from tests.support.qse import DAY

OFFER_ID = "QALPHA.20260303.EOO.HB_NORTH.OFFER1"

# Each kind of trade: its own key field, its schedule, and the start of its mRID's key.
TRADES = {
    "EnergyTrade": ("<sp>HB_NORTH</sp>", "EnergySchedule", "ET.HB_NORTH"),
    "CapacityTrade": ("", "CapacitySchedule", "CT"),
    "ASTrade": ("<asType>Reg-Up</asType>", "ASSchedule", "AST.Reg-Up"),
}


def tag(name, *content, **fields):
    return f"<{name}>{''.join(map(str, content))}{leaves(**fields)}</{name}>"


def leaves(**fields):
    return "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())


def span(hours=(0, 24), day=DAY):
    return leaves(startTime=moment(day, hours[0]), endTime=moment(day, hours[1]))


def schedule(name, steps, day=DAY):
    """`steps` are (from, to, MW), in hours since the day began."""
    points = [
        tag("TmPoint", time=moment(day, start), ending=moment(day, end), value1=mw)
        for start, end, mw in steps
    ]
    return tag(name, *points)


def offer(mw=50, hours=None, *, price=1, day=DAY, **options):
    return energy_only_offer(day, [(mw, price)], hours=hours, **options)


def trade(kind, *steps, buyer="QALPHA", seller="QBRAVO", day=DAY, length=24):
    key, name, _ = TRADES[kind]
    parties = leaves(buyer=buyer, seller=seller)
    return tag(kind, span((0, length), day), parties, key, schedule(name, steps, day))


def trade_id(kind, sender):
    return f"{sender}.20260303.{TRADES[kind][2]}.QALPHA.QBRAVO"


def output_schedule(*steps, delete_offers=False, resource="ALPHA_CT1", day=DAY, length=24):
    fields = leaves(resource=resource, deleteTPOs=str(delete_offers).lower())
    steps = schedule("EnergySchedule", steps, day)
    return tag("OutputSchedule", span((0, length), day), fields, steps)


def operating_plan():
    reserves = dict.fromkeys(("regUp", "regDown", "rrsPF", "rrsFF", "rrsUF", "nonSpin", "ecrs"), 0)
    return tag(
        "COP",
        span(),
        leaves(resource="ALPHA_CT1"),
        tag("ResourceStatus", span(), operatingMode="ON"),
        tag("Limits", span(), hsl=100, lsl=20, hel=100, lel=20),
        tag("ASCapacity", span(), **reserves),
    )


def service_offer(price):
    block = tag("RegDown", xvalue=10, REGDN=price, block="VARIABLE")
    fields = leaves(expirationTime=moment(DAY, 24), resource="ALPHA_CT1", asType="Reg-Down")
    return tag("ASOffer", span(), fields, tag("ASPriceCurve", span(), block))


def service_only_offer(*blocks):
    points = [tag("CurveData", xvalue=mw, y1value=price) for mw, price in blocks]
    fields = leaves(asType="Reg-Up", bidID="AS1")
    return tag("ASOnlyOffer", span(), fields, tag("ASOnlyPriceCurve", span(), *points))


def obligation(mw, price, *, bid_id="PTP1", sink="HB_NORTH"):
    return tag(
        "PTPObligation",
        span(),
        leaves(source="HB_WEST", sink=sink, bidId=bid_id),
        schedule("CapacitySchedule", [(0, 24, mw)]),
        tag("MaximumPrice", span(), price=price),
    )


def linked_obligation(mw, **price):
    return tag(
        "CRR",
        span(),
        leaves(crrId="C7", offerId="O1", crrAccountHolderId="XA"),
        leaves(source="HB_WEST", sink="HB_NORTH"),
        schedule("CapacitySchedule", [(0, 24, mw)]),
        tag("MinimumReservationPrice", span(), **price),
        leaves(NOIEPeakLoadForecast=800),
    )


def blocks(bid):
    """Of a bid that came back: each curve or point as its start, its end and its last MW."""
    for block in bid.element.iter("{*}EnergyOfferCurve", "{*}PriceCurve", "{*}TmPoint"):
        mw = [*block.iter("{*}xvalue", "{*}value1")][-1]
        yield block[0].text, block[1].text, Decimal(mw.text)


def stretches(reply, day=DAY):
    """(status, from, to, MW) for all that a reply holds, in hours since the day began."""
    midnight = datetime.fromisoformat(moment(day))

    def elapsed(text):
        return (datetime.fromisoformat(text) - midnight) / timedelta(hours=1)

    return [
        (bid.status, elapsed(start), elapsed(end), mw)
        for bid in reply.bids
        for start, end, mw in blocks(bid)
    ]


def statuses(message):
    return [(bid.mrid, bid.status) for bid in message.bids]


def remarks(bid):
    return [(each[0].text, each[-1].text) for each in bid.element.iterfind("{*}error")]


def unknown(*ids):
    return [f"WARNING: UNKNOWN ID: {each}" for each in ids]


def history(row):
    return [step["status"] for step in row["history"]]


def limit_credit(world, dollars):
    world.put_registry({"participants": [{"name": "QALPHA", "credit_limit": dollars}]})


class Inbox:
    """What a world has sent to one QSE, read from the outbox, without the daily notices."""

    def __init__(self, world, name="QALPHA"):
        self._world, self._name, self._seen = world, name, 0

    def take(self):
        self._world.settle()
        rows = self._world.notifications(participant=self._name)
        new, self._seen = rows[self._seen :], len(rows)
        messages = (message for row in new for message in Message.all_in(row["xml"].encode()))
        return [message for message in messages if not message.is_daily]


def headings(notices):
    return [f"{notice.verb} {notice.noun}" for notice in notices]
