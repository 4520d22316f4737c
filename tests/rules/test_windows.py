"""Each product's submission window, and the offer caps, to the second."""

import pytest

from sandbox.testing.bids import moment
from tests.rules.desk import TAKEN, Desk
from tests.rules.samples import SAMPLES

SECOND = 1 / 3600
# In hours from the start of the trading date. A sample's first hour is from 06:00 to 07:00.
FORTNIGHT_AHEAD, DAM_CLOSE, CAP_FALLS, ADJUSTMENT_OPENS = -14 * 24, -14, -9.5, -6
HOUR_AHEAD, END_OF_HOUR, DAY_AFTER = 5, 7, 24 + 14.5

DAY_AHEAD = "EnergyOnlyOffer EnergyBid ASOnlyOffer PTPObligation CRR SelfArrangedAS"
ADJUSTED = "COP OutputSchedule SelfSchedule CapacityTrade ASTrade AVP RTMEnergyBid IncDecOffer"
WINDOWS = [
    (product, edition, opens, closes)
    for products, editions, opens, closes in [
        (DAY_AHEAD, "rtcb nodal", FORTNIGHT_AHEAD, DAM_CLOSE),
        (ADJUSTED, "rtcb nodal", FORTNIGHT_AHEAD, HOUR_AHEAD),
        ("ThreePartOffer ASOffer", "rtcb", FORTNIGHT_AHEAD, END_OF_HOUR),
        ("ThreePartOffer ASOffer", "nodal", FORTNIGHT_AHEAD, HOUR_AHEAD),
        ("EFC", "rtcb nodal", ADJUSTMENT_OPENS, HOUR_AHEAD),
        ("EnergyTrade", "rtcb nodal", FORTNIGHT_AHEAD, DAY_AFTER),
    ]
    for product in products.split()
    for edition in editions.split()
    if edition in SAMPLES[product].editions
]


@pytest.mark.parametrize(("product", "edition", "opens", "closes"), WINDOWS)
def test_a_window_opens_and_closes_on_the_second(make_world, product, edition, opens, closes):
    desk = Desk(make_world, product, edition, now=opens - SECOND)
    assert desk.rules(desk.send()) == {"window.not-open"}
    desk.advance(opens)
    assert desk.row()["status"] in TAKEN

    # Reset, not advanced, so that no market is cleared on the way.
    desk.world.reset(moment(desk.day, closes - SECOND))
    assert desk.row()["status"] in TAKEN
    desk.world.reset(moment(desk.day, closes))
    assert desk.rules(desk.send()) == {"window.closed"}


def test_an_hourly_window_names_the_closed_hours_and_takes_the_others(make_world):
    desk = Desk(make_world, "COP", now=7)
    [_, error] = desk.row()["errors"]
    assert "for hours ending 7 to 9" in error
    assert desk.row({"spans": [(9, 18)]})["hours"] == {"ACCEPTED": "10-18"}


@pytest.mark.parametrize(
    ("product", "price", "edition", "now", "cap"),
    [
        *[
            (product, price, *when)
            for product, price in [
                ("ThreePartOffer", "*/CurveData[3]/y1value"),
                ("ASOffer", "*/*/ONNS"),
            ]
            for when in [
                ("rtcb", CAP_FALLS - SECOND, 5000),
                ("rtcb", CAP_FALLS, 2000),
                ("nodal", CAP_FALLS, 5000),
            ]
        ],
        ("EnergyOnlyOffer", "*/CurveData[3]/y1value", "nodal", None, 5000),
        ("RTMEnergyBid", "*/CurveData[1]/y1value", "nodal", None, 5000),
        ("RTMEnergyBid", "*/CurveData[1]/y1value", "rtcb", FORTNIGHT_AHEAD, 2000),
    ],
)
def test_the_cap_depends_on_edition_and_time(make_world, product, price, edition, now, cap):
    desk = Desk(make_world, product, edition, now)
    assert desk.rules(desk.send({price: f"{cap}.01"})) == {"price.cap"}
    assert desk.row({price: cap})["status"] in TAKEN


@pytest.mark.parametrize(
    ("product", "changes"),
    [
        ("EnergyBid", {"*/CurveData[1]/y1value": "999999.99", "*/CurveData[3]/y1value": -9000}),
        ("PTPObligation", {"MaximumPrice[1]/price": 9000, "MaximumPrice[2]/price": -9000}),
    ],
)
def test_bids_to_buy_have_no_price_limits(make_world, product, changes):
    assert Desk(make_world, product).row(changes)["status"] == "ACCEPTED"
