"""A user's suite. Every test bids for the same QSE, point and hour, and must see its own alone."""

import os
from pathlib import Path

import pytest


@pytest.mark.parametrize("number", range(1, 201))
def test_submit_to_award(iso_sandbox, number):
    seen = Path("seen", f"{number}")
    seen.write_text(f"{os.environ['PYTEST_XDIST_WORKER']} {iso_sandbox.server.url}\n")
    name, price = f"BID{number}", 1000 + number
    iso_sandbox.pin_prices(dam={"HB_NORTH": price})
    offer = iso_sandbox.build.energy_only_offer([(number, 25)], hours=(17, 18), bid_id=name)
    [mine] = iso_sandbox.submit(offer).bids

    iso_sandbox.advance(until="dam_results")

    status, results = iso_sandbox.listener.take()
    assert [(bid.mrid, bid.status) for bid in status.bids] == [(mine.mrid, "ACCEPTED")]
    for message in (results, iso_sandbox.query("AwardSet")):
        awards = [(a["bidId"], float(a["awardedMWh"]), float(a["spp"])) for a in message.awards]
        assert awards == [(name, number, price)]
    assert [bid["mrid"] for bid in iso_sandbox.bids()] == [mine.mrid]
