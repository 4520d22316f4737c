"""ERCOT's printed requests for the three day-ahead energy products, from bid to award."""

from collections import defaultdict
from statistics import mean

import pytest
from lxml import etree

from sandbox.testing import Listener
from sandbox.testing.bids import energy_bid
from tests.samples import printed
from tests.support.oracle import needs_shared
from tests.support.qse import Qse

pytestmark = needs_shared

DAY = "2009-08-06"


def run_day(make_world, product, *other_bids):
    """The world, the reply's mRIDs and the awards that reached the sender's listener."""
    sample = printed.appendix_f()[product]
    world = printed.world_for(make_world, sample, lenient=True)
    with Listener() as listener:
        world.set_listeners(etree.fromstring(sample).findtext(".//{*}Source"), listener.url)
        reply = printed.send(world, sample)
        assert (reply.code, {bid.status for bid in reply.bids}) == ("OK", {"SUBMITTED"})
        mrids = [bid.mrid for bid in reply.bids]

        [notice] = listener.take(at_least=1)
        assert [(bid.mrid, bid.status) for bid in notice.bids] == [(m, "ACCEPTED") for m in mrids]

        for bid in other_bids:
            Qse(world).submit(bid, day=DAY)
        world.advance(until="dam_results")
        [push] = listener.take()
    return world, mrids, push.awards


@pytest.mark.parametrize(
    ("product", "prefix", "direction"),
    [("EnergyOnlyOffer", "QJARO1.20090806.EOO", 1), ("EnergyBid", "QSWEET.20090806.EB", -1)],
)
def test_those_in_the_money_are_awarded_at_the_listener(make_world, product, prefix, direction):
    world, mrids, awards = run_day(make_world, product)
    bids = etree.fromstring(printed.appendix_f()[product]).findall(f".//{{*}}{product}")
    keys = [(bid.findtext("{*}sp"), bid.findtext("{*}bidID")) for bid in bids]
    assert mrids == [f"{prefix}.{point}.{name}" for point, name in keys]

    awarded = defaultdict(list)
    for award in awards:
        awarded[award["sp"], award["bidId"]].append(award)
    published, outcomes = world.prices(DAY)["dam"], set()
    for bid, key in zip(bids, keys, strict=True):
        mw, limit = (float(bid.findtext(f".//{{*}}{name}")) for name in ("xvalue", "y1value"))
        prices = [float(award["spp"]) for award in awarded[key]]
        assert prices == published[key[0]]
        if bid.findtext(".//{*}multiHourBlock") == "true":  # It goes by the day's mean price.
            prices = [mean(prices)] * 24
        for award, price in zip(awarded[key], prices, strict=True):
            margin = direction * (price - limit)
            # Near its own price a bid may set the price, or as a block be passed over.
            if abs(margin) > 0.5:
                assert float(award["awardedMWh"]) == (mw if margin > 0 else 0), award
                outcomes.add(margin > 0)
    assert outcomes == {True, False}


def test_the_three_part_offer_at_131_dollars_gets_nothing_on_an_ordinary_day(make_world):
    world, mrids, awards = run_day(make_world, "ThreePartOffer")
    assert mrids == ["QDUKE.20090806.TPO.Resource1"]
    assert max(world.prices(DAY)["dam"]["Resource1_RN"]) < 130.98
    assert [float(award["awardedMWh"]) for award in awards] == [0] * 24


def test_the_three_part_offer_is_awarded_when_a_buyer_drives_the_price_up(make_world):
    buyer = energy_bid(DAY, [(50_000, 900)], point="Resource1_RN")
    world, _, awards = run_day(make_world, "ThreePartOffer", buyer)
    assert min(world.prices(DAY)["dam"]["Resource1_RN"]) > 134.51
    assert [(a["resource"], a["awardedMWh"]) for a in awards] == [("Resource1", "56.0")] * 24


@pytest.mark.parametrize("product", ["EnergyOnlyOffer", "EnergyBid", "ThreePartOffer"])
def test_a_strict_world_refuses_them_and_awards_nothing(make_world, product):
    sample = printed.appendix_f()[product]
    world = printed.world_for(make_world, sample)
    printed.send(world, sample)
    world.advance(until="dam_results")
    assert {row["status"] for row in world.bids()} == {"ERRORS"}
    assert world.awards() == []
