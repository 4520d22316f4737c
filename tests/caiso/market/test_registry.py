"""Users' own coordinators, resources and nodes."""

import pytest

from tests.caiso.market.reading import (
    BIDDING,
    DAY,
    PUBLISHED,
    ask,
    energy,
    get_registry,
    put_bids,
    put_registry,
    refusal,
    rows,
)

MESA = {"name": "MESA_2_UNIT1", "coordinator": "MESA", "bus": "NORTH", "max_mw": 80}
GEN = {"name": "SC01_GEN1"}


def test_a_coordinator_of_ones_own_bids_and_gets_its_awards(bidding):
    put_registry(bidding, coordinators=[{"name": "MESA"}], resources=[MESA])
    put_bids(bidding, {"resource": "MESA_2_UNIT1", "energy": [[35, -5], [80, 999]]})
    bidding.advance(to=PUBLISHED)

    assert set(energy(bidding, "MESA_2_UNIT1", coordinator="MESA").values()) == {35}
    assert energy(bidding, "MESA_2_UNIT1") == {}
    assert energy(bidding, "SC01_GEN1") != {}
    assert ask(bidding, "TwoDayMSSALoadForecast", coordinator="MESA").code == "FMWK0008"


def test_a_whole_document_replaces_the_registry_and_keeps_the_surroundings(bidding):
    shipped = get_registry(bidding)
    own = put_registry(bidding, format=1, coordinators=[{"name": "MESA"}], resources=[MESA])
    bidding.advance(to=PUBLISHED)

    assert (own["coordinators"], own["resources"]) == ([{"name": "MESA"}], [MESA])
    assert own["lines"] == shipped["lines"]
    assert {row["location"] for row in rows(bidding, "MarketAwards", coordinator="MESA")} == {
        "MESA_2_UNIT1_NODE"
    }
    assert put_registry(bidding, **shipped) == shipped


def test_a_reset_keeps_the_registry_and_drops_the_bids(bidding):
    own = put_registry(bidding, coordinators=[{"name": "MESA"}], resources=[MESA])
    put_bids(bidding, {"resource": "MESA_2_UNIT1", "energy": []})

    bidding.reset(BIDDING)
    bidding.advance(to=PUBLISHED)

    assert get_registry(bidding) == own
    assert set(energy(bidding, "MESA_2_UNIT1", day=DAY, coordinator="MESA").values()) == {80}


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"resources": [MESA]}, "MESA_2_UNIT1's coordinator is MESA, which is unknown"),
        ({"resources": [{**GEN, "bus": "NORHT"}]}, "did you mean NORTH?"),
        ({"resources": [{**GEN, "bus": None, "node": "NOWHERE"}]}, "NOWHERE, which is unknown"),
        ({"resources": [{**GEN, "node": "PVWEST"}]}, "is not at its bus"),
        ({"resources": [{**GEN, "min_mw": 200}]}, "resources.SC01_GEN1: min_mw is 200"),
        ({"resources": [{**GEN, "kind": "load"}]}, "services is for a generator"),
        ({"resources": [{**GEN, "kind": "pumped_storage"}]}, "pump_mw must be above 0"),
        ({"resources": [{**GEN, "default_bid_type": "NEGOTIATED"}]}, "go together"),
        ({"resources": [{**GEN, "rmr": True, "substitutes": ["SC02_GEN1"]}]}, "substitute is"),
        ({"resources": [GEN, GEN]}, "more than once"),
        ({"resources": [{"max_mw": 5}]}, "resources.0 must be an object with a name"),
        ({"resources": {"name": "X"}}, "resources"),
        ({"coordinators": [{"name": "<b>"}]}, "should match pattern"),
        ({"nodes": [{"name": "HB_NORTH", "buses": {"NORTH": 1}}]}, "an ERCOT settlement point"),
        ({"buses": [{"name": "ISLAND"}]}, "no line joins ISLAND"),
        ({"resource": []}, "did you mean resources?"),
        ({"coordinators": [{"name": "QALPHA"}]}, "an ERCOT participant"),
        ({"lines": [{"name": "SWPL", "to_bus": "PALO_VERDE"}]}, "are both PALO_VERDE"),
        ({"format": 2}, "format"),
    ],
)
def test_a_bad_registry_is_named_and_changes_nothing(bidding, sections, cause):
    before = get_registry(bidding)

    error = refusal(put_registry, bidding, **sections)

    assert (error.status, cause in str(error)) == (400, True), str(error)
    assert get_registry(bidding) == before


def test_the_journal_says_when_a_resource_came_too_late_for_the_day(make_world):
    world = make_world(now=PUBLISHED)
    put_registry(world, coordinators=[{"name": "MESA"}], resources=[MESA])

    answer = ask(world, "DefaultBidCurves", coordinator="MESA")
    world.reset()

    assert (answer.records, "report.registered-late" in answer.rules("warning")) == ([], True)
    assert ask(world, "DefaultBidCurves", coordinator="MESA").records
