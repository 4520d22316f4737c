"""How a failure is told: all at once, in ERCOT's words where they are known, bid by bid."""

import pytest

from sandbox.ercot.bids.scan import SYNTAX_CHECKS
from sandbox.testing.bids import bid_set
from tests.rules.desk import Desk
from tests.rules.product_cases import MULTI_HOUR
from tests.rules.samples import DAYS, SAMPLES, sample
from tests.rules.shared_cases import CURVES

DAY = DAYS["rtcb"]
OFFER = sample("EnergyOnlyOffer", DAY)
# The fields of each mRID's key, by the table in Services Organization.
KEYS = {
    "resource": "ThreePartOffer RTMEnergyBid IncDecOffer ASOffer COP OutputSchedule AVP EFC",
    "sp": "EnergyOnlyOffer EnergyBid EnergyTrade",
    "bidID": "EnergyOnlyOffer EnergyBid ASOnlyOffer",
    "asType": "ASOffer ASOnlyOffer SelfArrangedAS ASTrade",
    "source sink": "PTPObligation CRR SelfSchedule",
    "buyer seller": "ASTrade CapacityTrade EnergyTrade",
    "bidId": "PTPObligation",
    "crrId offerId crrAccountHolderId": "CRR",
    "availabilityType": "AVP",
    "IncrementalCurve": "IncDecOffer",
}
BAD_SETS = {
    "payload.root": OFFER.replace(">", ' xmlns="urn:other">', 1),
    "bidset.trading-date": bid_set("2026-02-30", OFFER),
    "bidset.empty": bid_set(DAY),
    "bidset.product": bid_set(DAY, "<XYZ/>"),
    "bidset.mixed": bid_set(DAY, OFFER, sample("EnergyBid", DAY)),
    "product.dc-tie": bid_set(DAY, "<DCTieSchedule/>"),
    "schema": bid_set(DAY, OFFER.replace(">25.5<", ">25.500<")),
    "required.key": bid_set(DAY, OFFER.replace("HB_NORTH", " ")),
    "key.length": bid_set(DAY, OFFER.replace("HB_NORTH", "N" * 500)),
    "time.midnight": bid_set(DAY, OFFER.replace("T18:", "T24:")),
}


def test_a_bid_reports_all_its_errors_at_once(make_world):
    mistakes = {"sp": "HB_EAST", "expirationTime": None, CURVES: [(20, 30), (10.25, 5000.01)]}
    row = Desk(make_world, "EnergyOnlyOffer").row({"spans": [(6, 12)], **mistakes})
    point = "EnergyOfferCurve[1]/CurveData[2]"
    assert row["errors"][0] == "Validation of the Energy Only Offer Or Bid failed."
    assert sorted(row["errors"][1:]) == [
        f"{point}/xvalue is 10.25 for hours ending 7 to 12; "
        "it must be at least 20, the MW of the point before",
        f"{point}/xvalue is 10.25 for hours ending 7 to 12; "
        "it must be given to at most 1 decimal place",
        f"{point}/y1value is 5000.01 for hours ending 7 to 12; it must be at most 5000",
        "expirationTime is missing; it must be given",
        "sp is HB_EAST; it must be a registered settlement point",
    ]


def test_a_flat_inc_dec_offer_gets_the_errors_that_ercot_prints(make_world):
    row = Desk(make_world, "IncDecOffer").row({"spans": [(6, 7)], CURVES: [(12, 5)] * 3})
    hours = "for hours ending 7 to 7"
    assert row["errors"][0] == "Validation of the Incremental Decremental Offer failed."
    assert set(row["errors"]) >= {
        f"The MW Quantities and Price in the PQ Curve are same between points 1 and 2 {hours}",
        f"The MW Quantities and Price in the PQ Curve are same between points 2 and 3 {hours}",
        "The first quantity 12 in the pq_curve element must be equal to low reasonability "
        f"limit 20 {hours}",
        f"The quantity 12 in the pq_curve element is below low reasonability limit 20 {hours}",
        "The last quantity 12 in the pq_curve element must be equal to high reasonability "
        f"limit 100 {hours}",
    }


def test_an_offer_over_two_standing_blocks_gets_the_errors_that_ercot_prints(make_world):
    desk = Desk(make_world, "EnergyOnlyOffer")
    whole_day = {"startTime": 0, "endTime": 24}
    desk.send({**whole_day, **MULTI_HOUR, "spans": [(1, 2), (3, 4)]})
    assert desk.row({**whole_day, "spans": [(0, 24)]})["errors"][1:] == [
        "The OFFER overlaps an existing multi-hour block OFFER "
        f"with start hour ending {hour} end hour ending {hour}"
        for hour in (2, 4)
    ]


def test_where_ercots_text_is_vague_the_journal_names_the_cause(make_world):
    desk = Desk(make_world, "ASOffer")
    reply = desk.send({"asType": "Reg-Up"})
    assert desk.world.bids()[0]["errors"][1:] == ["Invalid AS Type"]
    [finding] = desk.world.findings(reply)
    assert finding["value"] == "Reg-Up"
    assert finding["limit"] == "REGUP-RRS-ONNS, Reg-Down or Off-Non-Spin"


def test_a_missing_plan_only_warns(make_world):
    row = Desk(make_world, "OutputSchedule").row({"spans": [(6, 7)]})
    assert row["status"] == "ACCEPTED"
    assert row["warnings"] == ["No COP entry submitted for hour ending 7"]


def test_one_bad_bid_does_not_sink_its_set(make_world):
    desk = Desk(make_world, "EnergyOnlyOffer")
    mistakes = [{}, {"*/*/xvalue": "ten"}, {"sp": None}, {"sp": "HB_EAST"}, {}]
    reply = desk.qse.submit(
        *(desk.bid({"bidID": f"ID-{n}", "externalId": n, **m}) for n, m in enumerate(mistakes))
    )
    assert (reply.code, reply.errors) == ("ERROR", ["Bid syntax errors"])
    assert [(bid.external_id, bid.status) for bid in reply.bids] == list(
        zip("01234", ["SUBMITTED", "ERRORS", "ERRORS", "SUBMITTED", "SUBMITTED"], strict=True)
    )
    assert (reply.bids[1].mrid, reply.bids[1].errors) == (None, ["Bad schema"])
    outcomes = {row["external_id"]: row["status"] for row in desk.world.bids()}
    assert outcomes == {"0": "ACCEPTED", "3": "ERRORS", "4": "ACCEPTED"}


@pytest.mark.parametrize("check", SYNTAX_CHECKS)
def test_each_syntax_check_refuses_at_once_and_stores_nothing(world, qse, check):
    reply = qse.send("create", "BidSet", BAD_SETS[check])
    assert reply.code == ("FATAL" if check == "bidset.mixed" else "ERROR")
    assert {finding["rule"] for finding in world.findings(reply)} == {check}
    assert world.bids() == []
    assert qse.send("create", "BidSet", bid_set(DAY, OFFER)).code == "OK"


@pytest.mark.parametrize("product", SAMPLES)
def test_there_is_no_mrid_without_every_key_field(make_world, product):
    desk = Desk(make_world, product)
    key = " ".join(names for names, products in KEYS.items() if product in products.split()).split()
    reply = desk.qse.submit(*(desk.bid({name: None}) for name in key), day=desk.day)
    assert [(bid.mrid, bid.status) for bid in reply.bids] == [(None, "ERRORS")] * len(key)
    assert all(name in bid.errors[0] for name, bid in zip(key, reply.bids, strict=True))


@pytest.mark.parametrize(
    ("product", "most"), [("ThreePartOffer", 10), ("EnergyOnlyOffer", 10), ("ASOnlyOffer", 5)]
)
def test_a_curve_has_only_so_many_points(make_world, product, most):
    desk = Desk(make_world, product)
    curve = [(n + 1, n) for n in range(most + 1)]
    assert desk.send({CURVES: curve}).bids[0].errors == ["Bad schema"]
    assert desk.row({CURVES: curve[:most]})["status"] == "ACCEPTED"
