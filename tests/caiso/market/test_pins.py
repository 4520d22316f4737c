"""Finding CAISO's names for PUT ~/prices, and reading the pins back."""

import pytest

from tests.caiso.market.reading import DAY, PUBLISHED, refusal

HUB = "TH_NP15_GEN-APND"


def pin(world, **markets):
    return world.call("PUT", "/prices", json={"trading_date": DAY, **markets})


def test_the_pins_of_both_operators_are_read_back_together(bidding):
    pin(bidding, dam={HUB: 35, "HB_NORTH": 21}, mcpc={"RU": 7})

    bidding.advance(to="2026-03-09T12:59:59-07:00")
    early = bidding.prices(DAY)
    bidding.advance(to=PUBLISHED)
    both, ercot = bidding.prices(DAY), bidding.prices(DAY, operator="ercot")

    assert early == ercot
    assert both["dam"] == ercot["dam"] | {HUB: [35] * 24}
    assert both["mcpc"] == ercot["mcpc"] | {"RU": [7] * 24}
    assert (ercot["dam"]["HB_NORTH"], HUB in ercot["dam"]) == ([21] * 24, False)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("TH_NP15", f"did you mean {HUB}?"),
        ("TH_NP15_GEN_APND", f"did you mean {HUB}?"),
        ("SC01_IMPORT1", "it is a CAISO resource, whose node is MALIN500"),
    ],
)
def test_a_near_name_is_answered_with_the_right_one(bidding, name, advice):
    assert advice in str(refusal(pin, bidding, dam={name: 35}))
