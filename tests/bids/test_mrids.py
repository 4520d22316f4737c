"""mRIDs in full and in short, and who may use them."""

import pytest

from sandbox.testing.bids import bid_set, energy_bid, three_part_offer
from tests.bids.builders import (
    OFFER_ID,
    leaves,
    obligation,
    offer,
    statuses,
    tag,
    unknown,
)
from tests.support.qse import DAY, Qse, rules_broken

PARTIES = leaves(buyer="QALPHA", seller="QBRAVO")
PATH = leaves(source="HB_WEST", sink="HB_NORTH")
UNIT = leaves(resource="ALPHA_CT1")
# Each product's key fields, and its full and short key strings by ERCOT's two tables.
KEYS = {
    "ThreePartOffer": (UNIT, "TPO.ALPHA_CT1", "TPO"),
    "ASOffer": (UNIT + leaves(asType="Reg-Down"), "ASO.ALPHA_CT1.Reg-Down", "ASO"),
    "ASOnlyOffer": (leaves(asType="Reg-Up", bidID="B1"), "AOO.Reg-Up.B1", "AOO"),
    "EnergyOnlyOffer": (leaves(sp="HB_WEST", bidID="B1"), "EOO.HB_WEST.B1", "EOO.HB_WEST"),
    "EnergyBid": (leaves(sp="HB_WEST", bidID="B1"), "EB.HB_WEST.B1", "EB.HB_WEST"),
    "PTPObligation": (PATH + leaves(bidId="B1"), "PTP.B1.HB_WEST.HB_NORTH", "PTP.HB_WEST.HB_NORTH"),
    "CRR": (
        leaves(crrId="C7", offerId="O1", crrAccountHolderId="XA") + PATH,
        "CRR.C7.O1.XA.HB_WEST.HB_NORTH",
        "CRR.HB_WEST.HB_NORTH",
    ),
    "SelfArrangedAS": (leaves(asType="RRS"), "SAA.RRS", "SAA"),
    "COP": (UNIT, "COP.ALPHA_CT1", "COP"),
    "OutputSchedule": (UNIT, "OS.ALPHA_CT1", "OS"),
    "EnergyTrade": (PARTIES + leaves(sp="HB_WEST"), "ET.HB_WEST.QALPHA.QBRAVO", "ET"),
    "CapacityTrade": (PARTIES, "CT.QALPHA.QBRAVO", "CT"),
    "ASTrade": (PARTIES + leaves(asType="Reg-Up"), "AST.Reg-Up.QALPHA.QBRAVO", "AST"),
    "SelfSchedule": (PATH, "SS.HB_WEST.HB_NORTH", "SS"),
    "AVP": (UNIT + leaves(availabilityType="RMR"), "AVP.ALPHA_CT1.RMR", "AVP"),
    "RTMEnergyBid": (UNIT, "REB.ALPHA_CT1", "REB"),
    "EFC": (UNIT, "EFC.ALPHA_CT1", "EFC"),
}


@pytest.mark.parametrize("product", KEYS)
def test_each_product_has_its_mrid_in_full_and_in_short(world, qse, product):
    fields, *keys = KEYS[product]
    full, short = (f"QALPHA.20260303.{key}" for key in keys)
    assert qse.send("get", "mRID", bid_set(DAY, tag(product, fields))).ids == [full]
    assert world.bids() == []

    world.change(validation_delay="PT5M")  # Keys alone are a bid only until it is validated.
    assert statuses(qse.submit(tag(product, fields))) == [(full, "SUBMITTED")]
    assert statuses(qse.get(full)) == statuses(qse.get(short)) == [(full, "SUBMITTED")]
    world.advance(by="PT5M")
    assert [row["status"] for row in world.bids()] == ["ERRORS"]


@pytest.mark.parametrize(("curve", "key"), [("Incremental", "INC"), ("Decremental", "DEC")])
def test_an_inc_dec_offer_is_keyed_by_its_direction_in_nodal_alone(world, qse, curve, key):
    unit = three_part_offer(DAY, [(20, 1)])
    body = unit[unit.index("<EnergyOfferCurve>") + 18 : unit.index("<incExcFlag>")]
    keys = bid_set(DAY, tag("IncDecOffer", UNIT, tag(f"{curve}Curve", body)))
    assert qse.send("get", "mRID", keys).code == "ERROR"
    world.change(edition="nodal")
    assert qse.send("get", "mRID", keys).ids == [f"QALPHA.20260303.IDO.ALPHA_CT1.{key}"]


def test_get_mrid_names_a_missing_key_and_answers_for_the_rest(qse):
    reply = qse.send("get", "mRID", bid_set(DAY, tag("EnergyOnlyOffer", sp="HB_WEST"), offer()))
    assert (reply.code, reply.ids) == ("ERROR", [OFFER_ID])
    assert "bidID is missing" in reply.errors[1]


def test_a_short_mrid_finds_the_bids_of_its_product_point_and_date(qse):
    qse.submit(offer(), offer(bid_id="OFFER2"), offer(point="HB_WEST"))
    qse.submit(energy_bid(DAY, [(5, 50)]))
    qse.submit(offer(day="2026-03-04"), day="2026-03-04")
    short = "QALPHA.20260303.EOO.HB_NORTH"
    assert [bid.mrid for bid in qse.get(short, OFFER_ID).bids] == [OFFER_ID, f"{short}.OFFER2"]
    nothing = qse.get("QALPHA.20260303.EOO.HB_SOUTH")
    assert (nothing.code, nothing.errors, nothing.bids) == ("OK", [], [])


def test_a_short_mrid_of_an_obligation_goes_by_its_path(qse):
    qse.submit(obligation(5, 1), obligation(5, 1, bid_id="PTP2", sink="HB_SOUTH"))
    [found] = qse.get("QALPHA.20260303.PTP.HB_WEST.HB_SOUTH").bids
    assert found.mrid == "QALPHA.20260303.PTP.PTP2.HB_WEST.HB_SOUTH"


def test_a_short_mrid_cancels_nothing(world, qse):
    qse.submit(offer())
    short = "QALPHA.20260303.EOO.HB_NORTH"
    assert (qse.cancel(short).errors, world.bids()[0]["status"]) == (unknown(short), "ACCEPTED")


def test_get_gives_the_submit_time_and_no_external_id(world, qse):
    qse.submit(offer(external_id="mine"))
    world.advance(by="PT1H")
    reply = qse.get(OFFER_ID)
    assert reply.payload.findtext("{*}submitTime").startswith("2026-03-02T08:00:00")
    assert reply.bids[0].external_id is None


@pytest.mark.parametrize(("verb", "status"), [("get", "ACCEPTED"), ("cancel", "CANCELED")])
def test_unknown_ids_are_warned_of_while_the_known_proceed(world, qse, verb, status):
    qse.submit(offer())
    strangers = [
        "",
        "nonsense",
        "QALPHA.20260230.EOO.HB_NORTH.OFFER1",
        "QALPHA.00010101.EOO.HB_NORTH.OFFER1",
        "QALPHA.20260303.XYZ.HB_NORTH.OFFER1",
        "QALPHA.20260303.IDO.ALPHA_CT1.INC",
        "QALPHA.20260303.EOO",
        "QALPHA.20260303.EOO..OFFER1",
        OFFER_ID.lower(),
        f"{OFFER_ID}0",
        *(
            f"{OFFER_ID}.{hours}"
            for hours in ("", "00", "25", "2R", "06-03", "1-2-3", "1.2", "true")
        ),
    ]
    reply = qse.send(verb, "BidSet", ids=[*strangers, OFFER_ID])
    assert (reply.code, statuses(reply)) == ("OK", [(OFFER_ID, status)])
    assert sorted(reply.errors) == sorted(unknown(*strangers))
    assert rules_broken(world, reply, "warning") == ["mrid.unknown"] * len(strangers)


@pytest.mark.parametrize("verb", ["get", "cancel"])
@pytest.mark.parametrize(
    "ids",
    [[], [OFFER_ID, OFFER_ID.replace("0303", "0304")], [OFFER_ID, OFFER_ID.replace("EOO", "EB")]],
)
def test_a_request_needs_ids_of_one_date_and_product(world, qse, verb, ids):
    qse.submit(offer())
    assert qse.send(verb, "BidSet", ids=ids).errors == ["ERROR: INVALID REQUEST"]
    assert world.bids()[0]["status"] == "ACCEPTED"


def test_a_query_for_a_dc_tie_schedule_is_refused(world, qse):
    reply = qse.get("QALPHA.20260303.DCT.DC_E.QALPHA.QBRAVO")
    assert (reply.code, rules_broken(world, reply)) == ("ERROR", ["product.dc-tie"])


def test_a_qse_can_neither_read_nor_cancel_nor_detect_the_bid_of_another(world, qse):
    other = Qse(world, "QBRAVO")

    def attempts():
        ids = (OFFER_ID, "QALPHA.20260303.EOO.HB_NORTH", "QBRAVO.20260303.EOO.HB_NORTH")
        replies = [ask(each) for each in ids for ask in (other.get, other.cancel)]
        return [(reply.code, reply.errors, reply.bids) for reply in replies]

    before = attempts()
    qse.submit(offer())
    assert attempts() == before
    assert before[0] == ("OK", unknown(OFFER_ID), [])
    assert statuses(qse.get(OFFER_ID)) == [(OFFER_ID, "ACCEPTED")]


def test_a_bid_cannot_choose_its_mrid_or_status(world, qse):
    claims = leaves(mRID=OFFER_ID, status="ACCEPTED") + "<expirationTime>"
    [row] = Qse(world, "QBRAVO").outcome(offer(price=6000).replace("<expirationTime>", claims))
    assert (row["mrid"], row["status"]) == (OFFER_ID.replace("QALPHA", "QBRAVO"), "ERRORS")
