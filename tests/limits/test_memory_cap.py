"""Under a cap of 512 MB the server refuses what is oversize, and goes on serving."""

import gzip
import select
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from sandbox.testing import Listener, bids, messages
from tests.limits.samples import (
    MB,
    OFFER,
    errors_of,
    gzip_of_spaces,
    in_compressed,
    status,
    submission,
    with_dtd,
)
from tests.limits.wire import post
from tests.support.oracle import assert_official
from tests.support.qse import DAY, NOW, Qse

if sys.platform != "linux":
    pytest.skip("only Linux enforces a cap on address space", allow_module_level=True)

from tests.limits.capped import CAP, OVERSIZE, capped_server, external_entity


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    with capped_server(tmp_path_factory.mktemp("capped")) as server:
        limits = Path(f"/proc/{server.process.pid}/limits").read_text().splitlines()
        assert any(line.startswith("Max address space") and str(CAP) in line for line in limits)
        yield server
    assert "Traceback" not in server.output, server.output


@pytest.fixture
def world(capped):
    return capped.client.create_world(now=NOW)


def assert_refused_then_served(world, answer, words):
    assert_official(answer.body)
    assert answer.message.code in ("FAULT", "ERROR")
    assert words in answer.message.errors[0]
    [finding] = errors_of(world, answer.message)
    assert words in finding["message"]
    assert world.bids() == []
    assert world.send(status()).code == "OK"


def test_a_whole_market_day_fits(world):
    with Listener() as listener:
        world.set_listeners("QALPHA", listener.url)
        Qse(world).submit(OFFER)
        world.advance(until="dam_results")
        accepted, awarded = listener.take(at_least=2)
    assert (accepted.bids[0].status, len(awarded.awards)) == ("ACCEPTED", 24)


@pytest.mark.parametrize("case", OVERSIZE)
def test_it_is_refused_and_the_next_request_is_served(world, case):
    send, make_body, words = OVERSIZE[case]
    assert_refused_then_served(world, send(world.ercot_url, make_body()), words)


def test_the_gzip_of_these_tests_is_a_true_one():
    assert gzip.decompress(gzip_of_spaces(3)) == b" " * 3 * MB


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
def test_an_entity_is_not_read_from_a_file(world, tmp_path, codec):
    (tmp_path / "note.txt").write_text("CONTENT-OF-THE-FILE")
    body = external_entity((tmp_path / "note.txt").as_uri()).decode().encode(codec)
    assert_refused_then_served(world, post(world.ercot_url, body), "DTD")
    assert "CONTENT-OF-THE-FILE" not in str(world.exchanges())


def test_neither_an_entity_nor_a_dtd_is_fetched(world):
    with socket.create_server(("127.0.0.1", 0)) as watch:
        uri = f"http://127.0.0.1:{watch.getsockname()[1]}/part"
        for body in (
            external_entity(uri),
            with_dtd(f'SYSTEM "{uri}"'),
            with_dtd(f'[<!ENTITY % part SYSTEM "{uri}"> %part;]'),
            submission(in_compressed(external_entity(uri).decode())),
        ):
            reply = world.send(body)
            assert [finding["rule"] for finding in errors_of(world, reply)] == ["xml.dtd"]
        assert select.select([watch], [], [], 0)[0] == []


def test_the_largest_body_fits_though_one_emoji_makes_its_text_four_times_as_large(world):
    wide = messages.request("get", "SystemStatus", message_id="\N{ELECTRIC PLUG}").ljust(16 * MB)
    assert world.send(wide).code == "OK"


def test_many_large_bodies_at_once_are_each_answered(capped):
    crowd = "<Gift>" + "<a>b</a>c" * 300_000 + "</Gift>"
    curve = [(10 * step, step) for step in range(1, 11)]
    offers = [bids.energy_only_offer(DAY, curve, bid_id=f"BID{n}") for n in range(2_600)]
    bodies = [
        *[(b"<" * 16 * MB, "FAULT")] * 20,
        *[(submission(bids.bid_set(DAY, crowd)), "ERROR")] * 2,
        *[(submission(in_compressed(bids.bid_set(DAY, crowd))), "ERROR")] * 2,
        (submission(bids.bid_set(DAY, *offers)), "OK"),
    ]
    worlds = [capped.client.create_world(now=NOW) for _ in bodies]
    with ThreadPoolExecutor(len(bodies)) as clients:
        answers = clients.map(lambda world, sent: post(world.ercot_url, sent[0]), worlds, bodies)
        replies = [answer.message for answer in answers]
    assert [reply.code for reply in replies] == [code for _, code in bodies]
    assert not any("inside the sandbox" in str(reply.errors) for reply in replies)
    assert [bid["status"] for bid in worlds[-1].bids()] == ["ACCEPTED"] * len(offers)
