"""`/metrics`, read as Prometheus reads it."""

import sys

import pytest

from sandbox.testing import ControlError, Listener, SandboxClient
from tests.operations.day import offer
from tests.operations.watching import metric, samples
from tests.support.qse import NOW, Qse
from tests.support.server import ServerProcess

TOKEN = "a-token-made-up-for-this-test"


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    flags = ("--now", NOW, "--control-token", TOKEN, "--log-level", "warning")
    with ServerProcess(tmp_path_factory.mktemp("metrics"), *flags, token=TOKEN) as running:
        yield running
    assert " request " not in running.output


def test_they_count_what_was_done(own):
    world = own.client.create_world(now=NOW, delivery_backoff="PT1H")
    with Listener() as listener:
        world.set_listeners("QALPHA", listener.url)
        Qse(world).submit(offer("B1"))
        world.settle()
        listener.reply_code = "ERROR"
        for bid_id in ("B2", "B3", "an ID that the schema refuses"):
            Qse(world).submit(offer(bid_id))
        world.settle()

    submits = {"service": "ercot", "verb": "create", "noun": "BidSet"}
    assert metric(own, "requests_total", **submits, outcome="ok") == 3
    assert metric(own, "requests_total", **submits, outcome="error") == 1
    advance = "/control/worlds/{name}/clock/advance"
    assert metric(own, "requests_total", service="control", verb="POST", noun=advance) == 2
    timed = metric(own, "request_seconds_bucket", service="ercot", le="+Inf")
    assert timed == metric(own, "requests_total", service="ercot")
    assert metric(own, "request_seconds_sum", service="ercot") > 0
    assert metric(own, "events_total", kind="validation", outcome="ok") == 3
    assert [metric(own, "deliveries_total", outcome=each) for each in ("ok", "failed")] == [1, 1]
    assert metric(own, "notifications_waiting") == 2
    assert (metric(own, "worlds"), metric(own, "database_up")) == (2, 1)
    if sys.platform == "linux":
        [memory] = [each for each in samples(own) if each.name == "process_resident_memory_bytes"]
        assert memory.value > 10_000_000


def test_no_label_holds_a_callers_text(own):
    qse = Qse(own.client.world())
    for number in range(3):
        qse.send("get", f"Invented{number}")
        own.client.request(f"{'PURGE' if number else 'GET'}", f"{own.url}/Invented{number}")
        own.client.request("POST", f"{own.url}/w/Invented{number}/soa/Invented", content=b"<a/>")
    assert "Invented" not in str(samples(own)) and "PURGE" not in str(samples(own))
    assert metric(own, "requests_total", service="ercot", noun="unknown", outcome="error") == 3
    assert metric(own, "requests_total", service="other", outcome="4xx") >= 3
    assert metric(own, "requests_total", service="caiso", outcome="4xx") == 3


def test_they_need_the_servers_own_token(own):
    worlds_token = own.client.world().call("POST", "/token").json()["token"]
    for token, status in ((None, 401), ("wrong", 401), (worlds_token, 403)):
        with SandboxClient(own.url, token=token) as client, pytest.raises(ControlError) as refusal:
            client.call("GET", "/metrics")
        assert refusal.value.status == status


def test_on_loopback_a_web_page_cannot_read_them(server):
    with pytest.raises(ControlError, match="other sites are refused"):
        server.client.call("GET", "/metrics", headers={"Origin": "http://elsewhere.example"})
