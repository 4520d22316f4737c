"""A client that we did not write, generated from ERCOT's WSDL and from ours."""

import uuid
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial

import pytest
import zeep

from tests.support.oracle import EWS, needs_shared, official_zeep_client
from tests.support.qse import DAY


def from_official_wsdl(world):
    return official_zeep_client("rtcb", world.ercot_url)


def from_served_wsdl(world):
    class SandboxOnly(zeep.Transport):
        def load(self, url):
            assert url.startswith(world.ercot_url)
            return super().load(url)

    client = zeep.Client(f"{world.ercot_url}?wsdl", transport=SandboxOnly())
    return client, client.service


def exchange(client, operation, verb, noun, **parts):
    header = {
        "Verb": verb,
        "Noun": noun,
        "ReplayDetection": {"Nonce": uuid.uuid4().hex, "Created": datetime.now(UTC).isoformat()},
        "Revision": "001",
        "Source": "QALPHA",
        "UserID": "API_TEST",
    }
    reply = operation(Header=header, **parts)
    assert (reply.Reply.ReplyCode, reply.Reply.Error) == ("OK", [])
    if reply.Payload is None:
        return None
    # The message's schema skips its payload, so zeep leaves that for the caller to parse.
    payload = reply.Payload._value_1[0]
    return client.get_element(payload.tag).parse(payload, client.wsdl.types)


def offers(client, *bid_ids):
    times = {"startTime": f"{DAY}T17:00:00-06:00", "endTime": f"{DAY}T19:00:00-06:00"}
    curve = {**times, "curveStyle": "VARIABLE", "CurveData": [{"xvalue": 25, "y1value": "1.50"}]}
    common = {**times, "expirationTime": times["endTime"], "sp": "HB_WEST"}
    each = [{**common, "bidID": bid_id, "EnergyOfferCurve": [curve]} for bid_id in bid_ids]
    element = client.get_element(f"{{{EWS}}}BidSet")
    return {
        "_value_1": [zeep.xsd.AnyObject(element, element(tradingDate=DAY, EnergyOnlyOffer=each))]
    }


@pytest.mark.parametrize(
    "connect", [pytest.param(from_official_wsdl, marks=needs_shared), from_served_wsdl]
)
def test_submit_get_cancel_and_award_query(world, connect):
    client, service = connect(world)
    call, transact = partial(exchange, client), service.MarketTransactions
    assert call(service.MarketInfo, "get", "SystemStatus") is None

    kept, dropped = call(
        transact, "create", "BidSet", Payload=offers(client, "B1", "B2")
    ).EnergyOnlyOffer
    assert (kept.mRID, kept.status) == ("QALPHA.20260303.EOO.HB_WEST.B1", "SUBMITTED")

    [stored] = call(transact, "get", "BidSet", Request={"ID": [kept.mRID]}).EnergyOnlyOffer
    assert stored.status == "ACCEPTED"
    assert stored.EnergyOfferCurve[0].CurveData[0].y1value == Decimal("1.50")

    [gone] = call(transact, "cancel", "BidSet", Request={"ID": [dropped.mRID]}).EnergyOnlyOffer
    assert gone.status == "CANCELED"

    world.advance(until="dam_results")
    query = {"MarketType": "DAM", "TradingDate": DAY}
    choices = call(service.MarketInfo, "get", "AwardSet", Request=query)._value_1
    awards = [choice["AwardedEnergyOnlyOffer"] for choice in choices]
    prices = world.prices(DAY)["dam"]["HB_WEST"]
    assert [(award.bidId, award.awardedMWh, float(award.spp)) for award in awards] == [
        ("B1", 25, prices[17]),
        ("B1", 25, prices[18]),
    ]
