"""QSEs and transmission providers."""

import json

import pytest

from sandbox.world.registry import Registry, RegistryError, load_fixture, read_registry

DEFAULT = load_fixture("default").registry
PROVIDER = {"name": "TECHO", "role": "transmission_provider"}


def laid(**document):
    data = json.dumps(document).encode()
    return read_registry(data, source="body", media_type="application/json", base=DEFAULT)


@pytest.mark.parametrize("fixture", ["default", "pjm5"])
def test_each_fixture_has_a_provider_with_every_line_and_no_load(fixture):
    registry = load_fixture(fixture).registry
    [provider] = registry.providers.values()
    assert (provider.users, provider.load_ratio_share) == (("API_TEST",), 0)
    assert {*map(registry.operator_of, registry.network.lines)} == {"TDELTA"}
    assert "TDELTA" not in registry.qses
    assert Registry.from_json(registry.to_json()) == registry


def test_a_registry_stored_without_roles_holds_only_qses():
    document = DEFAULT.to_json()
    document["participants"].pop()
    for participant in document["participants"]:
        del participant["role"], participant["operated_lines"]
    registry = Registry.from_json(document)
    assert registry.participants == registry.qses == DEFAULT.qses
    assert registry.operator_of("DALLAS-WACO") is None


def test_a_sheet_gives_a_provider_its_lines():
    sheet = b"Participant;Role;Operated lines\nTECHO;TSP;DALLAS-WACO, WACO-AUSTIN\nQMESA;QSE;\n```"
    registry = read_registry(sheet, source="sheet", media_type="text/csv", base=DEFAULT)
    assert [registry.operator_of(line) for line in ("WACO-AUSTIN", "COAST-HOUSTON")] == [
        "TECHO",
        "TDELTA",
    ]
    assert list(registry.qses) == [*DEFAULT.qses, "QMESA"]


def test_a_resource_with_no_owner_goes_to_a_qse():
    registry = laid(participants=[PROVIDER], resources=[{"name": "R", "kind": "wind", "mw": 5}])
    assert registry.resources["R"].participant == "QALPHA"


@pytest.mark.parametrize(
    ("participants", "complaint"),
    [
        ([{"name": "QALPHA", "role": "tsp"}], "cannot have the resource ALPHA_CT1"),
        ([{"name": "QALPHA", "role": "trader"}], "is not a role"),
        ([{"name": "QALPHA", "operated_lines": ["DALLAS-WACO"]}], "only a transmission provider"),
        ([PROVIDER | {"load_ratio_share": 0.1}], "must be 0"),
        ([PROVIDER | {"operated_lines": ["DALAS-WACO"]}], "did you mean DALLAS-WACO"),
        (
            [{"name": name, "role": "tp", "operated_lines": "DALLAS-WACO"} for name in "AB"],
            "already operated by A",
        ),
    ],
)
def test_what_a_role_cannot_have_is_refused(participants, complaint):
    with pytest.raises(RegistryError, match=complaint):
        laid(participants=participants)
