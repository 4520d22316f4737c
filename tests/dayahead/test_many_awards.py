"""Awards are stored and read in batches, and none is lost or repeated where two meet."""

import pytest

from sandbox.ercot.dam.awarded import AT_ONCE
from sandbox.testing import bids
from tests.support.qse import DAY, Qse

HOURS = 20


@pytest.mark.parametrize("count", [AT_ONCE // HOURS, AT_ONCE // HOURS + 1])
def test_each_hour_of_each_offer_is_awarded_once_in_every_view(world, listener, count):
    names = [f"B{number:03}" for number in range(count)]
    offers = [bids.energy_only_offer(DAY, [(1, -200)], bid_id=n, hours=(0, HOURS)) for n in names]
    owners = [Qse(world, "QBRAVO"), Qse(world, "QALPHA")]
    for qse in owners:
        qse.submit(*offers)
    world.advance(until="dam_results")

    stored = world.awards()
    assert [(row["participant"], row["mrid"][-4:], row["hour_ending"]) for row in stored] == [
        (owner, name, f"{hour + 1:02}")
        for owner in ("QALPHA", "QBRAVO")
        for name in names
        for hour in range(HOURS)
    ]
    assert {row["mw"] for row in stored} == {1}
    pushed = [award for message in listener.take() for award in message.awards]
    assert len(pushed) == count * HOURS
    assert pushed == owners[1].awards()
    assert len(owners[0].awards()) == count * HOURS
