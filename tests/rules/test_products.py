"""Each product, in each edition: taken, announced, and given back whole."""

import pytest

from sandbox.ercot.products import PRODUCTS
from sandbox.testing.bids import moment
from sandbox.testing.replies import Message
from tests.rules.desk import Desk, leaves
from tests.rules.samples import BATTERY, DAYS, DECREMENTAL, OFF_LINE, REG_DOWN, RRS, SAMPLES

# Each with the changes that make it, and its key where that is not the sample's.
VARIANTS = [
    *[(name, edition, {}, None) for name, each in SAMPLES.items() for edition in each.editions],
    ("ThreePartOffer", "rtcb", BATTERY, "TPO.ALPHA_ESR1"),
    ("IncDecOffer", "nodal", DECREMENTAL, "IDO.ALPHA_CT1.DEC"),
    ("SelfArrangedAS", "rtcb", RRS, "SAA.RRS"),
    ("ASOffer", "rtcb", REG_DOWN, "ASO.ALPHA_CT1.Reg-Down"),
    ("ASOffer", "nodal", OFF_LINE, "ASO.ALPHA_CT1.Off-Non-Spin"),
    ("COP", "rtcb", {"*/lsl": -50, "*/lel": -50}, None),
]
# Where the overwriting bid differs: the first of these that a sample has.
AMOUNTS = "rrspf_value value1 y1value REGUP REGDN OFFNS hsl price"


def test_the_samples_cover_all_eighteen_products():
    assert SAMPLES.keys() == PRODUCTS.keys()
    assert len(SAMPLES) == 18


@pytest.mark.parametrize(("product", "edition", "changes", "key"), VARIANTS)
def test_a_bid_is_taken_given_back_and_partly_overwritten(
    make_world, product, edition, changes, key
):
    desk = Desk(make_world, product, edition)
    mrid = f"QALPHA.{desk.day.replace('-', '')}.{key or SAMPLES[product].key}"
    status = "UNCONFIRMED" if product.endswith("Trade") else "ACCEPTED"

    [receipt] = desk.send(changes).bids
    assert (receipt.product, receipt.mrid, receipt.status) == (product, mrid, "SUBMITTED")
    [notice] = [
        message
        for each in desk.world.notifications(participant="QALPHA")
        for message in Message.all_in(each["xml"].encode())
    ]
    [verdict] = notice.bids
    assert (verdict.mrid, verdict.status, verdict.external_id) == (mrid, status, "mine")
    assert leaves(verdict.element)[-2:] == [
        ("error/severity", "INFORMATIVE"),
        ("error/text", f"Successfully processed the ERCOT {SAMPLES[product].name}."),
    ]

    def stored():
        [bid] = desk.qse.get(mrid).bids
        assert (bid.mrid, bid.status) == (mrid, status)
        return leaves(bid.element, without=("mRID", "status"))

    assert stored() == leaves(desk.bid(changes), without=("externalId",))

    name = next((n for n in AMOUNTS.split() if f"<{n}>" in desk.bid(changes)), "status")
    value = {"status": "U", "y1value": 41 if product.endswith("Bid") else 1}.get(name, 31)
    first = "[not(../preceding-sibling::CurveData)]"
    newer = {"spans": [(8, 10)], "startTime": 8, "endTime": 10, f"*//{name}{first}": value}
    assert desk.row({**changes, **newer})["status"] == status

    in_those_hours = f"[contains(ancestor::*[startTime or time][1]/*[1], 'T08:')]{first}"
    if name == "rrspf_value":
        in_those_hours = "[count(../preceding-sibling::rrs_values) = 1]"
    merged = {"spans": [(6, 8), (8, 10), (10, 12), (12, 18)], f"*//{name}{in_those_hours}": value}
    assert stored() == leaves(desk.bid({**changes, **merged}), without=("externalId",))


@pytest.mark.parametrize(
    ("product", "edition"), [("IncDecOffer", "rtcb"), ("ASOnlyOffer", "nodal")]
)
def test_a_product_is_unknown_in_the_edition_that_lacks_it(make_world, product, edition):
    desk = Desk(make_world, product, edition)
    reply = desk.send()
    assert (reply.code, reply.errors[-1]) == ("ERROR", f"Unknown bid type {product}")
    assert f"the {edition} edition" in desk.world.findings(reply)[0]["hint"]
    assert desk.world.bids() == []

    desk.world.change(edition=SAMPLES[product].editions[0])
    assert desk.row()["status"] == "ACCEPTED"


@pytest.mark.parametrize(
    ("edition", "status", "taken"),
    [
        ("rtcb", "ONSC", True),
        ("nodal", "ONSC", False),
        ("nodal", "ONREG", True),
        ("rtcb", "ONREG", False),
    ],
)
def test_each_edition_has_its_own_statuses(make_world, edition, status, taken):
    [receipt] = Desk(make_world, "COP", edition).send({"*/operatingMode": status}).bids
    assert receipt.errors == ([] if taken else ["Bad schema"])


@pytest.mark.parametrize("edition", DAYS)
def test_dc_tie_schedules_are_refused(make_world, edition):
    desk = Desk(make_world, "EnergyTrade", edition)
    unknown = dict.fromkeys(("otherPartySubmitted", "tradeID"))
    schedule = desk.bid({**unknown, "sp": "DC_E", "*/*/netTrade": {"NERCTag": "TAG_1"}})
    reply = desk.qse.submit(schedule.replace("EnergyTrade", "DCTieSchedule"), day=desk.day)
    [bid] = reply.bids
    assert (reply.code, bid.status) == ("ERROR", "ERRORS")
    assert bid.errors[0] == "Validation of the DCTieSchedule failed."
    assert desk.rules(reply) == {"product.dc-tie"}
    assert desk.world.bids() == []
    assert desk.qse.get(f"QALPHA.{desk.day.replace('-', '')}.DCT").code == "ERROR"


def test_a_point_with_no_ending_runs_to_the_next_and_the_last_to_the_end(make_world):
    desk = Desk(make_world, "SelfSchedule")
    assert desk.row({"*/*/ending": None})["hours"] == {"ACCEPTED": "07-18"}
    [bid] = desk.qse.get(desk.mrid).bids
    endings = [text for path, text in leaves(bid.element) if path.endswith("ending")]
    assert endings == [moment(desk.day, 12), moment(desk.day, 18)]


@pytest.mark.parametrize("product", ["ThreePartOffer", "COP", "OutputSchedule", "AVP"])
def test_some_products_need_no_times_of_their_own(make_world, product):
    row = Desk(make_world, product).row({"startTime": None, "endTime": None})
    assert row["hours"] == {"ACCEPTED": "07-18"}
