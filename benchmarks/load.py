"""Submits a second over 8 connections, and the memory held afterwards, against WireMock."""

import itertools
import re
import selectors
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Final

from benchmarks.contenders import running_sandbox, running_wiremock
from benchmarks.measuring import Figure, Wire, milliseconds
from benchmarks.offers import one_offer
from sandbox.testing import SandboxClient, WorldClient
from tests.support.qse import NOW

_CONNECTIONS: Final = 8
_SECONDS: Final = 3
# Java compiles as it runs, so WireMock's first seconds are far below its best.
_WARM_UP_ROUNDS: Final = 4
_ROUNDS: Final = 5
_LONGEST_BACKLOG_MS: Final = 100


def figures() -> list[Figure]:
    with ExitStack() as stack:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        sandbox = stack.enter_context(running_sandbox(data))
        world = stack.enter_context(SandboxClient(sandbox.url)).create_world(now=NOW)
        ours, theirs = _submits(), _submits()
        with Wire(world.ercot_url) as wire:
            wiremock = stack.enter_context(running_wiremock(wire.post(next(ours))))
        stub_url = world.ercot_url.replace(sandbox.url, wiremock.url)

        acknowledged, rates, canned, backlogs = 1, [], [], []
        for _ in range(_WARM_UP_ROUNDS + _ROUNDS):
            count, seconds = _flood(stub_url, theirs)
            canned.append(count / seconds)
            count, seconds = _flood(world.ercot_url, ours)
            backlogs.append(milliseconds(world.settle))
            rates.append(count / (seconds + backlogs[-1] / 1000))
            acknowledged += count
        memory, peer_memory = sandbox.resident_mb(), wiremock.resident_mb()
        idle = median(milliseconds(world.settle) for _ in range(5))
        _check_all_accepted(world, acknowledged)
    rate, peer_rate = (median(each[_WARM_UP_ROUNDS:]) for each in (rates, canned))
    submits, behind = "Stored, validated submits a second", "Validation left when the load ends"
    return [
        Figure("Memory after the load run", memory, "MB", "WireMock", peer_memory, 0.25, True),
        Figure(submits, rate, "", "WireMock", peer_rate, 0.25, True, at_least=True),
        Figure(behind, median(backlogs), "ms", "none left", idle, _LONGEST_BACKLOG_MS),
    ]


def _submits() -> Iterator[bytes]:
    """One message is built beforehand; each copy gets a nonce and a bid ID of its own."""
    template = re.sub(rb"(?<=<msg:Nonce>)[^<]+", b"%032d", one_offer("B%d"))
    return (template % (number, number) for number in itertools.count())


def _flood(url: str, envelopes: Iterator[bytes]) -> tuple[int, float]:
    """Each connection sends again as soon as it has its answer. Gives the count and the time."""
    with ExitStack() as stack, selectors.DefaultSelector() as waiting:
        wires = [stack.enter_context(Wire(url)) for _ in range(_CONNECTIONS)]
        count, began = 0, time.perf_counter()
        for wire in wires:
            waiting.register(wire, selectors.EVENT_READ, wire)
            wire.send(next(envelopes))
        while waiting.get_map():
            for ready, _ in waiting.select():
                ready.data.receive()
                count += 1
                if time.perf_counter() < began + _SECONDS:
                    ready.data.send(next(envelopes))
                else:
                    waiting.unregister(ready.data)
        return count, time.perf_counter() - began


def _check_all_accepted(world: WorldClient, acknowledged: int) -> None:
    stored = Counter({bid["mrid"]: bid["status"] for bid in world.bids()}.values())
    if stored != {"ACCEPTED": acknowledged}:
        raise RuntimeError(f"{acknowledged} submits were acknowledged, but the world has {stored}")
