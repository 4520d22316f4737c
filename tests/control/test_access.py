"""The control API's token, and its checks of Host and Origin."""

import re

import pytest

from sandbox.testing import SandboxClient, messages
from tests.control.refusals import refusal
from tests.support.qse import NOW


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example:8080"},
        {"Host": "localhost.example"},
        {"Host": "localhost@rebound.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_web_page_elsewhere_changes_nothing(world, headers):
    wish = {"by": "PT1H"}
    status, cause = refusal(world.call, "POST", "/clock/advance", json=wish, headers=headers)
    assert (status, cause.split()[0]) == (403, *headers)
    assert world.describe()["now"] == NOW


@pytest.mark.parametrize("host", ["localhost:18080", "127.0.0.1:9", "[::1]:8080", "LOCALHOST"])
def test_loopback_names_are_taken_and_handed_back(world, host):
    described = world.call("GET", headers={"Host": host, "Origin": f"http://{host}"}).json()
    assert described["ercot_url"] == f"http://{host}/w/{world.name}/NodalAPI/EWS/"


def test_off_loopback_a_token_is_made_up_printed_and_needed(start_server):
    server = start_server("--host", "0.0.0.0")
    server.client.call("GET", "/health")
    assert refusal(server.client.world)[0] == 401
    assert refusal(server.client.call, "GET", "/control/openapi.json")[0] == 401
    with SandboxClient(server.url, token="guess") as guessing:
        assert refusal(guessing.create_world) == (
            401,
            "the token is wrong; send it as Authorization: Bearer",
        )

    token = server.wait_for(r"Control token: +(\S+)")[1]
    with SandboxClient(server.url, token=token) as client:
        described = client.world().call("GET", headers={"Host": "sandbox:8080"}).json()
        assert described["ercot_url"] == "http://sandbox:8080/NodalAPI/EWS/"
        assert client.world().send(messages.request("get", "SystemStatus")).code == "OK"


def test_a_worlds_token_is_good_for_that_world_alone(start_server):
    server = start_server(env={"ISO_SANDBOX_CONTROL_TOKEN": "the-servers"}, token="the-servers")
    mine = server.client.create_world("mine", now=NOW, private=True)
    old, token = (mine.call("POST", "/token").json()["token"] for _ in range(2))

    with (
        SandboxClient(server.url, token=token) as tenant,
        SandboxClient(server.url, token=old) as former,
    ):
        assert tenant.world("mine").advance(by="PT1H").hour == 9
        assert refusal(former.world, "mine")[0] == 401
        for call, *arguments in (
            (tenant.world, "default"),
            (tenant.create_world,),
            (tenant.call, "GET", "/control/worlds"),
            (tenant.call, "POST", "/control/listener-certificates"),
        ):
            assert refusal(call, *arguments) == (403, "this token is good for the world mine alone")
        assert refusal(tenant.world("mine").change, private=False)[0] == 403
        assert mine.describe()["private"] is True

        mine.delete()
        server.client.create_world("mine")
        assert refusal(tenant.world, "mine")[0] == 401
    server.stop()
    assert not re.search(f"the-servers|{token}", server.output)
