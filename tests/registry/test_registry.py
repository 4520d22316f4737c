import json
from decimal import Decimal

import pytest

from sandbox.world.registry import (
    Registry,
    RegistryError,
    ResourceKind,
    Service,
    load_fixture,
    read_registry,
    shipped_fixtures,
)

DEFAULT = load_fixture("default").registry


def put(document, base=DEFAULT):
    return read_registry(json.dumps(document).encode(), source="body", media_type=None, base=base)


def stored(registry):
    return Registry.from_json(json.loads(json.dumps(registry.to_json())))


def test_the_default_fixture_keeps_its_contract():
    assert shipped_fixtures() == ("default", "pjm5")
    assert list(DEFAULT.qses) == ["QALPHA", "QBRAVO", "QCHARLIE"]
    for qse in DEFAULT.qses.values():
        assert (qse.users, qse.credit_limit, len(qse.duns)) == (("API_TEST",), None, 9)
        owned = {r.name for r in DEFAULT.resources.values() if r.participant == qse.name}
        suffixes = ("CT1", "ESR1", "CC1", "WIND1", "PV1", "CLR1", "LR1")
        assert owned == {f"{qse.name[1:]}_{suffix}" for suffix in suffixes}
    assert all(DEFAULT.points[r.point].name == f"{r.name}_RN" for r in DEFAULT.resources.values())
    turbine, battery = DEFAULT.resources["ALPHA_CT1"], DEFAULT.resources["ALPHA_ESR1"]
    assert (turbine.kind, turbine.min_mw, turbine.max_mw) == ("gas_turbine", 20, 100)
    assert (battery.min_mw, battery.max_mw, battery.energy_mwh) == (-50, 50, 100)
    assert Service.RRSFF in battery.services - turbine.services
    assert DEFAULT.resources["ALPHA_CC1"].plant == "ALPHA_CC1"
    assert {"HB_BUSAVG", "HB_PAN", "LZ_RAYBN", "DC_E"} < DEFAULT.points.keys()


@pytest.mark.parametrize("fixture", shipped_fixtures())
def test_whatever_is_registered_comes_back_from_json(fixture):
    registry = (
        load_fixture(fixture)
        .registry.with_participant("qalpha", "a user, with spaces")
        .with_resource("A", "QNEW", ResourceKind.STORAGE, min_mw=Decimal(-1) / 3, max_mw=Decimal(9))
        .with_resource("B", "QNEW", ResourceKind.WIND, min_mw=Decimal(-5), max_mw=Decimal("1e30"))
        .with_point("HB_NEW")
        .with_point("none")
    )
    assert stored(registry) == registry == put(registry.to_json())
    assert stored(registry).to_json() == registry.to_json()


def test_auto_registration_leaves_the_original_alone():
    grown = DEFAULT.with_participant("QALPHA", "ANN").with_resource(
        "CC", "QNEW", ResourceKind.COMBINED_CYCLE, min_mw=Decimal(1), max_mw=Decimal(2)
    )
    assert grown.participants["QALPHA"].users == ("API_TEST", "ANN")
    assert (grown.resources["CC"].services, grown.resources["CC"].plant) == (set(Service), "CC")
    assert grown.points["CC_RN"] == DEFAULT.with_point("X").with_point("CC_RN").points["CC_RN"]
    assert "QNEW" in grown.participants.keys() - DEFAULT.participants.keys()


@pytest.mark.parametrize("name", ["", "A.B", "A B", "A\x07", "A" * 70])
def test_an_impossible_name_is_not_registered(name):
    with pytest.raises(RegistryError, match="Cannot register the participant"):
        DEFAULT.with_participant(name, None)
    with pytest.raises(RegistryError, match="Cannot register the settlement point"):
        DEFAULT.with_point(name)
    with pytest.raises(RegistryError, match="Cannot register the resource"):
        DEFAULT.with_resource(name, "Q", ResourceKind.WIND, min_mw=Decimal(0), max_mw=Decimal(1))


def test_a_partial_document_changes_only_what_it_names():
    limited = put({"participants": [{"name": "QALPHA", "credit_limit": 1000.1}]})
    assert limited.participants["QALPHA"].credit_limit == Decimal("1000.1")
    assert put({"participants": {"QALPHA": {"credit_limit": None}}}, limited) == DEFAULT


def test_a_whole_document_can_remove_entries():
    document = DEFAULT.to_json()
    del document["resources"][0]
    assert DEFAULT.resources.keys() - put(document).resources.keys() == {"ALPHA_CT1"}
    bare = put({"format": 1, "participants": [{"name": "QSOLO"}]})
    assert (list(bare.participants), bare.resources, bare.points) == (["QSOLO"], {}, {})
    assert bare.network == DEFAULT.network


def test_a_resource_needs_little_and_brings_its_point_and_owner():
    first = {"name": "B1", "kind": "BESS", "mw": 10, "point": "N1", "zone": "LZ_WEST"}
    registry = put([first, {"name": "W1", "type": "Wind", "max_mw": 5, "qse": "QNEW"}])
    battery = registry.resources["B1"]
    assert (battery.participant, battery.kind, battery.min_mw) == ("QALPHA", "storage", -10)
    assert registry.points["N1"].buses.keys() < {"ABILENE", "PERMIAN"}
    assert "W1_RN" in registry.points and "QNEW" in registry.participants
    own = put({"participants": [{"name": "QMINE"}], "resources": [first]})
    assert own.resources["B1"].participant == "QMINE"


def test_a_new_zone_moves_a_point_and_a_new_kind_brings_its_defaults():
    registry = put([{"name": "ALPHA_CT1", "zone": "Panhandle", "kind": "solar"}])
    assert registry.points["ALPHA_CT1_RN"].buses == {"AMARILLO": 1}
    assert registry.resources["ALPHA_CT1"].services == set()


def participant(**fields):
    return {"participants": [{"name": "Q", **fields}]}


def resource(**fields):
    return {"resources": [{"name": "R", "kind": "ct", "max_mw": 10, **fields}]}


def line(**fields):
    usual = {"name": "L", "from_bus": "WACO", "to_bus": "COAST", "reactance": 1}
    return {"network": {"lines": [usual | fields]}}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"resorces": []}, "body, 'resorces': is not a known key; did you mean resources?"),
        ({"format": 2}, "format: is 2; this version reads 1"),
        ({"settings": {}}, "settings: belongs in a --fixture file"),
        ({"resources": 3}, "resources: must be a list of entries"),
        ({"resources": ["R"]}, "resources entry 1: 'R' must be a table"),
        ({"network": []}, "network: [] must be a table"),
        ({"resources": [{"kind": "ct"}]}, "resources entry 1, name: is missing"),
        ({"resources": [{"name": "R", "mw": 1}]}, "resources entry 1 ('R'), kind: is missing"),
        ({"points": [{"name": "P"}] * 2}, "entry 2 ('P'), name: P is already in points entry 1"),
        (participant(credit_limt=1), "did you mean credit_limit?"),
        (participant(credit_limit=-1), "credit_limit: -1 must be from 0 to"),
        (participant(duns=12), "duns: 12 must have 9 or 13 digits"),
        (participant(duns=DEFAULT.participants["QBRAVO"].duns), "already belongs to QBRAVO"),
        (participant(noie="perhaps"), "noie: 'perhaps' must be true or false"),
        (participant(users=3), "users: 3 must be a list"),
        (participant(load_ratio_share=25), "load_ratio_share: 25 must be from 0 to 1"),
        (participant(name="qalpha"), "qalpha and QALPHA differ only in case"),
        (resource(name="R.1"), "name: 'R.1' may not hold a dot"),
        (resource(name="\ud800"), "must be text on one line"),
        (resource(kind="batery_x"), "kind: 'batery_x' is not a kind of resource"),
        (resource(mw=3), "mw: gives max_mw a second time"),
        (resource(max_mw=True), "max_mw: True must be a plain number"),
        (resource(max_mw=float("nan")), "max_mw: nan must be from 0 to 1,000,000"),
        (resource(min_mw=11), "min_mw: 11 is above max_mw, 10"),
        (resource(min_mw=-1), "min_mw: -1 is negative, which only storage may be"),
        (resource(zone="Huston"), "zone: 'Huston' is not a zone; did you mean HOUSTON?"),
        (resource(services=["RRS"]), "services: 'RRS' is not a service"),
        (resource(availability_types=["X"]), "'X' is not an availability type"),
        (resource(point="hb_north"), "point: hb_north and HB_NORTH differ"),
        (resource(qse="Q2") | participant() | {"format": 1}, "Q2 is not among this document's"),
        (resource() | {"format": 1}, "participant: is missing"),
        (
            resource(point="P", zone="west") | {"points": [{"name": "P", "zone": "north"}]},
            "zone: points entry 1 ('P') puts P in NORTH, not WEST",
        ),
        ({"points": [{"name": "P", "buses": []}]}, "buses: [] must be a list of buses"),
        ({"points": [{"name": "P", "buses": ["WAKO"]}]}, "did you mean WACO?"),
        ({"points": [{"name": "P", "buses": ["WACO"], "zone": "PAN"}]}, "none of its buses is in"),
        (line(to_bus="MARS"), "lines entry 1 ('L'), to_bus: 'MARS' is not a bus"),
        (line(to_bus="WACO"), "to_bus: must differ from from_bus"),
        (line(reactance=0), "reactance: 0 must be from 0.00001 to 1,000"),
        ({"network": {"buses": [{"name": "ISLE"}]}}, "lines: no path joins DALLAS to ISLE"),
        ({"format": 1, "network": {}}, "buses: has 0 entries; it needs 1 to 200"),
        (
            {"network": {"lines": [line(name=n)["network"]["lines"][0] for n in range(400)]}},
            "lines: has 415 entries; at most 400",
        ),
        (
            {"format": 1, "network": {"buses": [{"name": "B"}]}},
            "generator DALLAS_CC, bus: 'DALLAS'",
        ),
        ({"background": {"price_cap": 0}}, "price_cap: must be above price_floor, 1"),
        ({"background": {"generators": {"WACO_CC": {"top_price": 1}}}}, "top_price: must be at"),
    ],
)
def test_an_error_names_the_entry_and_the_field(document, message):
    with pytest.raises(RegistryError) as raised:
        put(document)
    assert message in str(raised.value)


def test_errors_come_together_up_to_a_screenful():
    with pytest.raises(RegistryError) as raised:
        put([{"name": f"R{n}"} for n in range(15)])
    lines = str(raised.value).splitlines()
    assert (len(lines), lines[-1]) == (21, "and 10 more")
