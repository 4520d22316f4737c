"""What a unit's accepted parameters do to its three-part offer."""

import pytest

from sandbox.testing import bids
from tests.dayahead.support import awarded, place
from tests.parameters.builders import change, generator
from tests.support.qse import DAY

CURVE = [(20, 30), (100, 30)]


def run(qse, prices, offer, **parameters):
    qse.world.pin_prices(DAY, dam={"ALPHA_CT1_RN": [*prices, *[0] * (24 - len(prices))]})
    assert change(qse, generator(**parameters)).code == "OK"
    place(qse, offer)
    qse.world.advance(until="dam_results")
    return awarded(qse.world, "ThreePartOffer")


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({}, [100, 0, 100, 0]),
        ({"minOnlineTime": 1.5}, [100, 20, 100, 0]),
        ({"minOfflineTime": 2}, [100, 20, 100, 0]),
        ({"minOnlineTime": 4}, [100, 20, 100, 20]),
        ({"maxDailyStarts": 0}, [0, 0, 0, 0]),
    ],
)
def test_minimum_times_keep_it_on_through_a_cheap_hour(qse, parameters, expected):
    offer = bids.three_part_offer(DAY, CURVE, hours=(0, 4))
    assert run(qse, [50, 20, 50, 20], offer, **parameters) == expected


@pytest.mark.parametrize(("hour", "start"), [(2, "HOT"), (3, "INTER"), (5, "INTER"), (6, None)])
def test_a_start_costs_more_the_longer_the_unit_has_cooled(qse, hour, start):
    """The hour earns $2,000, which pays for any start but a cold one."""
    offer = bids.three_part_offer(DAY, CURVE, hours=(hour, hour + 1), startup_cost=1900)
    offer = offer.replace("<cold>1900", "<cold>2100")
    cooling = {"hotToIntermediateTime": 2, "intermediateToColdTime": 3}
    assert run(qse, [50] * 24, offer, **cooling) == [100 if start else 0]
    assert qse.awards()[0].get("startType") == start
