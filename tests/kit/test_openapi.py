"""The OpenAPI document, against what the routes do. `.ci/schemathesis` goes further."""

import json

import pytest

from sandbox.testing import ControlError
from tests.support.qse import DAY

WORLD = "/control/worlds/{name}"


@pytest.fixture(scope="module")
def paths(server):
    return server.client.call("GET", "/control/openapi.json").json()["paths"]


def test_each_body_is_described_whole(paths):
    assert "$ref" not in json.dumps(paths)
    fault = paths[f"{WORLD}/faults"]["post"]["requestBody"]["content"]["application/json"]
    assert "lost_reply" in fault["schema"]["properties"]["effect"]["enum"]
    prices = paths[f"{WORLD}/prices"]["put"]["requestBody"]
    assert list(prices["content"]) == ["application/json", "text/csv", "application/zip"]


def test_a_parameter_is_marked_required_just_where_a_get_needs_it(paths, world):
    world.advance(until="dam_results")
    checked = 0
    for path, methods in paths.items():
        below = path.removeprefix(WORLD)
        if "get" not in methods or below == path or "{" in below:
            continue
        needed = [each["name"] for each in methods["get"]["parameters"][1:] if each["required"]]
        if needed:
            with pytest.raises(ControlError, match=f"{needed[0]} is required"):
                world.call("GET", below)
        answer = world.call("GET", below, params=dict.fromkeys(needed, DAY))
        assert answer.headers["content-type"] in methods["get"]["responses"]["200"]["content"]
        checked += 1
    assert checked > 15
