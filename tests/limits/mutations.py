"""Valid messages, and ways to damage them."""

import copy

from lxml import etree

from sandbox.testing import bids, messages
from tests.limits.samples import BID_SET, MRID, in_compressed, in_document, status, submission
from tests.support.qse import DAY

XSI = "http://www.w3.org/2001/XMLSchema-instance"
AWKWARD = [
    *("", " ", "\n", ".", "..", "é", "\N{ELECTRIC PLUG}", "%s{}", "'", "a" * 300, "true", "٣"),
    *("0", "-0", "-1", "+1", ".5", "1.", " 7 ", "1e9", "NaN", "INF", "9" * 40, "0." + "0" * 30),
    *("0001-01-01", "9999-12-31", "2026-02-30", "2026-03-08", "2026-11-01", "2025-12-04"),
    *("-2026-03-03", "12026-03-03", f"{DAY}Z", f"{DAY}+14:00", f"{DAY}T24:00:00"),
    *("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-14:00", "12026-03-03T00:00:00Z"),
    *(f"{DAY}T00:30:00", f"{DAY}T23:59:59.9999999-06:00", "2026-03-08T02:30:00"),
    *(f"{MRID}.2R", f"{MRID}.24-01", f"{MRID}.01-24", "QALPHA.20260303.EOO", "QALPHA.20260303.COP"),
    *("get", "cancel", "mRID", "P2ValidationSet", "ConfirmedTrades", "QBRAVO", "FIXED", "RTM"),
]


def valid_messages():
    curve = [(20, 10), (100, 30)]
    turbine = bids.three_part_offer(DAY, curve, startup_cost=100, minimum_energy_cost=10)
    day_ahead = {"MarketType": "DAM", "TradingDate": DAY}
    return [
        submission(),
        submission(bids.bid_set(DAY, turbine)),
        messages.request("change", "BidSet", bids.bid_set(DAY, bids.energy_bid(DAY, curve[:1]))),
        submission(in_document(BID_SET)),
        submission(in_compressed(BID_SET)),
        messages.request("get", "mRID", BID_SET),
        messages.request("get", "BidSet", ids=[MRID, f"{MRID}.03-06"]),
        messages.request("cancel", "BidSet", ids=[f"{MRID}.01"]),
        messages.request("get", "AwardSet", **day_ahead),
        messages.request("get", "AwardedEnergyOnlyOffer", **day_ahead),
        status(),
    ]


def mutate_bytes(xml, chance):
    """Mostly in a value, where the result is still XML and so gets further."""
    values = [
        at + 1 for at in range(len(xml) - 1) if xml[at] == ord(">") and xml[at + 1] != ord("<")
    ]
    at = chance.choice(values) + chance.randrange(4)
    if chance.random() < 0.3:
        at = chance.randrange(len(xml))
    source = chance.randrange(len(xml))
    new = chance.choice([xml[source : source + 2], chance.randbytes(1), b"", b"0", b"9", b"-"])
    return xml[:at] + new + xml[at + chance.randrange(2) :]


def mutate_tree(xml, chance):
    root = etree.fromstring(xml)
    for _ in range(chance.randint(1, 2)):
        if not (elements := list(root.iterdescendants(etree.Element))):
            break
        element, other = chance.choice(elements), chance.choice(elements)
        match chance.randrange(12):
            case 0:
                element.getparent().remove(element)
            case 1:
                element.addnext(copy.deepcopy(element))
            case 2 if other not in element.iter():
                other.append(element)
            case 3:
                element.tag = chance.choice([other.tag, etree.QName(element).localname])
            case 4:
                element.set(chance.choice(["id", f"{{{XSI}}}nil", f"{{{XSI}}}type"]), "true")
            case 5:
                element.insert(0, chance.choice([etree.Comment("c"), etree.PI("p")]))
            case 6:
                element.clear()
            case _:
                leaf = chance.choice([each for each in elements if not len(each)] or elements)
                leaf.text = chance.choice([*AWKWARD, other.text])
    return etree.tostring(root)
