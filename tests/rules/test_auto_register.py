"""With `auto_register`, what a bid names is registered, of a kind that fits the bid."""

import pytest

from tests.rules.desk import TAKEN, Desk
from tests.rules.product_cases import NO_CHARGE, NO_PLANT
from tests.rules.samples import BATTERY, SAMPLES

NEW_NAMES = {"sp": "NEW_RN", "source": "NEW_FROM", "sink": "NEW_TO", "seller": "QNEW"}
PLAIN_PLAN = {**NO_PLANT, **NO_CHARGE}


def registered(desk, section):
    return {entry["name"]: entry for entry in desk.world.registry()[section]}


@pytest.mark.parametrize(
    ("product", "edition", "changes", "kind"),
    [
        ("ThreePartOffer", "rtcb", NO_PLANT, "gas_turbine"),
        ("ThreePartOffer", "rtcb", {"combinedCycle": "NEW_PLANT"}, "combined_cycle"),
        ("ThreePartOffer", "rtcb", BATTERY, "storage"),
        ("RTMEnergyBid", "rtcb", {}, "controllable_load"),
        ("IncDecOffer", "nodal", NO_PLANT, "gas_turbine"),
        ("ASOffer", "rtcb", {**NO_PLANT, "*/*/RRSPF": {"RRSFF": 4}}, "gas_turbine"),
        ("ASOffer", "rtcb", {"combinedCycle": "not a name"}, "combined_cycle"),
        ("COP", "rtcb", {}, "storage"),
        ("COP", "nodal", {}, "storage"),
        ("COP", "rtcb", {**PLAIN_PLAN, "*/lel": -5}, "storage"),
        ("COP", "rtcb", PLAIN_PLAN, "gas_turbine"),
        ("COP", "rtcb", {**PLAIN_PLAN, "*/operatingMode": "ONL"}, "controllable_load"),
        ("COP", "nodal", {**PLAIN_PLAN, "*/operatingMode": "ONRL"}, "load"),
        ("OutputSchedule", "rtcb", NO_PLANT, "gas_turbine"),
        ("AVP", "rtcb", {"availabilityType": "FFSS"}, "gas_turbine"),
        ("EFC", "rtcb", {}, "gas_turbine"),
    ],
)
def test_a_resource_is_registered_of_a_kind_that_fits(make_world, product, edition, changes, kind):
    desk = Desk(make_world, product, edition, auto_register=True)
    row = desk.row({**changes, "resource": "NEW_1"})
    assert row["status"] == "ACCEPTED", row["errors"]
    resource = registered(desk, "resources")["NEW_1"]
    assert (resource["kind"], resource["participant"]) == (kind, "QALPHA")


@pytest.mark.parametrize(
    "product", [name for name, each in SAMPLES.items() if each.fields.keys() & NEW_NAMES.keys()]
)
def test_points_and_counterparties_are_registered(make_world, product):
    desk = Desk(make_world, product, auto_register=True)
    names = {field: name for field, name in NEW_NAMES.items() if field in SAMPLES[product].fields}
    assert desk.row(names)["status"] in TAKEN
    assert set(names.values()) <= {*registered(desk, "points"), *registered(desk, "participants")}


def test_a_battery_is_known_by_its_name_when_its_first_bid_does_not_tell(make_world):
    desk = Desk(make_world, "ThreePartOffer", auto_register=True)
    assert desk.row({**NO_PLANT, "resource": "MESA_BESS1"}, "ASOffer")["status"] == "ACCEPTED"
    assert desk.row({**BATTERY, "resource": "MESA_BESS1"})["status"] == "ACCEPTED"
    assert desk.row({**NO_PLANT, "resource": "MESA_BESS2"})["status"] == "ACCEPTED"
    assert registered(desk, "resources")["MESA_BESS2"]["kind"] == "gas_turbine"


def test_a_generator_that_offers_negative_mw_is_told_so(make_world):
    desk = Desk(make_world, "ThreePartOffer", auto_register=True)
    reply = desk.send({**NO_PLANT, "resource": "NEW_1", "*/CurveData[1]/xvalue": -5})
    assert desk.rules(reply) == {"curve.negative-mw"}


def test_an_impossible_name_stays_unknown_and_spoils_no_other(make_world):
    desk = Desk(make_world, "SelfSchedule", auto_register=True)
    [_, error] = desk.row({"source": "A.B", "sink": "NEW_TO"})["errors"]
    assert error == "source is A.B; it must be a registered settlement point"


def test_another_participants_resource_is_not_taken_over(make_world):
    desk = Desk(make_world, "EFC", auto_register=True)
    assert desk.rules(desk.send({"resource": "BRAVO_CT1"})) == {"resource.owner"}
