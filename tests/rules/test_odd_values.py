"""Whatever the schema lets through gets a verdict. The worlds' audit catches internal failures."""

import re

import pytest
from lxml import etree

from tests.rules.desk import TAKEN, Desk, leaves
from tests.rules.samples import DECREMENTAL, RRS, SAMPLES, TIMES

ODD_TIMES = [
    "0001-01-01T00:00:00+14:00",
    "1850-03-03T00:00:00Z",
    "9999-12-31T23:59:59-14:00",
    "12026-03-03T00:00:00Z",
    "-0001-03-03T00:00:00Z",
]
ODD_NUMBERS = ["-0", "+1.", "0." + "0" * 70 + "1", "9" * 70, "-" + "9" * 70]
ODD_FLOATS = ["NaN", "INF", "-INF", "1e999", "1e"]
ODD_TEXTS = ["", " ", "a.b", "é" * 300]
FINAL = (*TAKEN, "ERRORS", "REJECTED")


def variants(xml):
    """The bid with one field odd, for each odd value and each field of its first blocks."""
    bid = etree.fromstring(xml)
    for leaf in bid.xpath(".//*[not(*)][not(ancestor::*[name() = name(preceding-sibling::*[1])])]"):
        usual = leaf.text
        if leaf.tag in TIMES:
            odd = ODD_TIMES
        elif leaf.tag.endswith("Percent"):
            odd = ODD_FLOATS
        else:
            odd = ODD_NUMBERS if re.fullmatch(r"[-.\d]+", usual) else ODD_TEXTS
        for leaf.text in odd:
            yield etree.tostring(bid, encoding="unicode")
        leaf.text = usual


@pytest.mark.parametrize("product", SAMPLES)
def test_every_field_may_hold_an_odd_value(make_world, product):
    desk = Desk(make_world, product, auto_register=True)
    desk.world.put_registry({"participants": [{"name": "QALPHA", "credit_limit": 1_000_000}]})
    bids = list(variants(desk.bid()))
    receipts = desk.qse.submit(*bids, day=desk.day).bids
    assert len(receipts) == len(bids)
    rows = desk.world.bids()
    assert len(rows) == sum(receipt.status == "SUBMITTED" for receipt in receipts)
    assert {row["history"][1]["status"] for row in rows} <= set(FINAL)
    assert desk.qse.get(desk.mrid).code == "OK"


@pytest.mark.parametrize("product", ["ThreePartOffer", "OutputSchedule"])
@pytest.mark.parametrize("time", ODD_TIMES)
def test_a_far_off_time_can_be_read_back_and_then_fails(make_world, product, time):
    desk = Desk(make_world, product, validation_delay="PT1M")
    every_time = " | ".join(f".//{name}" for name in TIMES)
    reply = desk.send({every_time: time})
    assert [bid.status for bid in desk.qse.get(desk.mrid).bids] == ["SUBMITTED"]
    desk.world.advance(by="PT1M")
    assert "time.trading-date" in desk.rules(reply)


def test_a_percentage_must_be_a_number(make_world):
    desk = Desk(make_world, "ThreePartOffer")
    for odd in ODD_FLOATS:
        assert desk.rules(desk.send({"*/fipPercent": odd})) <= {"fuel.percent", "schema"}
    assert {row["status"] for row in desk.world.bids()} == {"ERRORS"}


@pytest.mark.parametrize(
    ("product", "changes", "path"),
    [
        ("SelfArrangedAS", RRS, "*/*/rrspf_value"),
        ("COP", {}, "*/regUp"),
        ("IncDecOffer", DECREMENTAL, "*/CurveData[2]/xvalue"),
    ],
)
def test_a_million_digits_do_not_overflow(make_world, product, changes, path):
    desk = Desk(make_world, product, "nodal")
    desk.send()
    reply = desk.send({**changes, "spans": [(6, 12)], path: "9" * 1_000_005})
    assert "size.mw" in desk.rules(reply)


@pytest.mark.parametrize("product", SAMPLES)
def test_comments_and_white_space_change_nothing(make_world, product):
    desk = Desk(make_world, product)
    spaced = re.sub(r"(value\d?|[pP]rice|Percent|sl)>([-.\d]+)<", r"\1>\n \2\t<", desk.bid())
    noisy = re.sub(r">([^<])", r"><!-- a -->\1<?b c?>", spaced).replace("><", "><!-- d --><")
    [row] = desk.qse.outcome(noisy, day=desk.day)
    assert (row["mrid"], row["errors"]) == (desk.mrid, [])
    [bid] = desk.qse.get(desk.mrid).bids
    stored = [(path, text.strip()) for path, text in leaves(bid.element, ("mRID", "status"))]
    assert stored == leaves(desk.bid(), ("externalId",))


@pytest.mark.parametrize(
    ("product", "changes", "broken"),
    [
        ("EnergyOnlyOffer", {"*/multiHourBlock": "", "externalId": ""}, set()),
        ("CRR", {"*/price": None}, set()),
        ("ThreePartOffer", {"*/hot | */intermediate | */cold": None}, set()),
        ("CRR", {"crrId": {"crrId": {"sink": "A"}}}, {"required.key"}),
        ("SelfSchedule", {"EnergySchedule": ""}, {"required"}),
        ("SelfArrangedAS", {**RRS, "*/rrs_values": ""}, {"required.in-block"}),
        ("COP", {"spans": [(6, 6)]}, {"time.order"}),
        ("CapacityTrade", {"spans": [(6, 6.25)]}, {"time.order"}),
    ],
)
def test_empty_elements_and_spans(make_world, product, changes, broken):
    desk = Desk(make_world, product)
    assert desk.rules(desk.send(changes)) == broken
    assert len(desk.qse.get(desk.mrid).bids) == (0 if broken else 1)
