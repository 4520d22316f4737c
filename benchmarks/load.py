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
# Java compiles as it runs, so WireMock's first seconds are far below its best.
_FIRST_SECONDS: Final = 8
_WARM_UP_SECONDS: Final = 8
_ROUND_SECONDS: Final = 3
_ROUNDS: Final = 5
# For the other process to finish compiling, collecting or writing.
_PAUSE_SECONDS: Final = 0.5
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

        acknowledged, rates, backlogs, memory = 1, [], [], []
        for seconds in (_FIRST_SECONDS, _WARM_UP_SECONDS, *[_ROUND_SECONDS] * _ROUNDS):
            canned, canned_seconds = _flood(stub_url, theirs, seconds)
            count, taken = _flood(world.ercot_url, ours, seconds)
            backlogs.append(milliseconds(world.settle))
            rates.append((count / (taken + backlogs[-1] / 1000), canned / canned_seconds))
            memory.append((sandbox.resident_mb(), wiremock.resident_mb()))
            acknowledged += count
        idle = median(milliseconds(world.settle) for _ in range(5))
        _check_all_accepted(world, acknowledged)
    warm = [median(side) for side in zip(*rates[-_ROUNDS:], strict=True)]
    first, behind = f"first {_FIRST_SECONDS} s", "Validation left when the load stops, at worst"
    return [
        _memory(f"the {first} of load", *memory[0]),
        _memory("the whole load run", *memory[-1]),
        _rate(first, *rates[0]),
        _rate("warm", *warm),
        Figure(behind, max(backlogs), "ms", "with none left", idle, _LONGEST_BACKLOG_MS),
    ]


def _memory(after: str, ours: float, theirs: float) -> Figure:
    return Figure(f"Memory after {after}", ours, "MB", "WireMock", theirs, 0.25, True)


def _rate(when: str, ours: float, theirs: float) -> Figure:
    name = f"Stored, validated submits a second, {when}"
    return Figure(name, ours, "", "WireMock", theirs, 0.25, True, at_least=True)


def _submits() -> Iterator[bytes]:
    """One message is built beforehand; each copy gets a nonce and a bid ID of its own."""
    template = re.sub(rb"(?<=<msg:Nonce>)[^<]+", b"%032d", one_offer("B%d"))
    return (template % (number, number) for number in itertools.count())


def _flood(url: str, envelopes: Iterator[bytes], seconds: float) -> tuple[int, float]:
    """Each connection sends again as soon as it has its answer. Gives the count and the time."""
    time.sleep(_PAUSE_SECONDS)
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
                if time.perf_counter() < began + seconds:
                    ready.data.send(next(envelopes))
                else:
                    waiting.unregister(ready.data)
        return count, time.perf_counter() - began


def _check_all_accepted(world: WorldClient, acknowledged: int) -> None:
    stored = Counter({bid["mrid"]: bid["status"] for bid in world.bids()}.values())
    if stored != {"ACCEPTED": acknowledged}:
        raise RuntimeError(f"{acknowledged} submits were acknowledged, but the world has {stored}")
