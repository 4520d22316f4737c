"""`get SystemStatus` in one world, while another clears 1,000 offers and publishes their awards."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import quantiles
from typing import Final

from benchmarks.measuring import Figure, Wire, fresh_server
from benchmarks.offers import check_accepted, many_offers
from sandbox.testing import messages
from tests.support.qse import NOW

_OFFERS: Final = 1000
_ROUNDS: Final = 3
_SECONDS_APART: Final = 0.02


def figures() -> list[Figure]:
    quiet, busy = [], []
    with fresh_server() as server:
        bystander = server.client.create_world(now=NOW)
        for seed in range(_ROUNDS):
            world = server.client.create_world(now=NOW, seed=seed)
            world.send(many_offers(_OFFERS))
            check_accepted(world, _OFFERS)
            bystander.send(messages.request("get", "SystemStatus"))
            quiet += _waits(bystander.ercot_url, partial(time.sleep, 1))
            busy += _waits(bystander.ercot_url, partial(world.advance, until="dam_results"))
            if not world.call("GET", "/awards", params={"limit": 1}).json():
                raise RuntimeError("the market has not cleared")
    name = f"`get SystemStatus` while another world clears {_OFFERS:,} offers, 99th percentile"
    return [Figure(name, _p99(busy), "ms", "with none clearing", _p99(quiet), 100)]


def _waits(url: str, meanwhile: Callable[[], object]) -> list[float]:
    """Each counts from when its request was due, so a stall counts for all that it held up."""
    waits = []
    with ThreadPoolExecutor(1) as pool, Wire(url) as wire:
        work, due = pool.submit(meanwhile), time.perf_counter()
        ended: list[float] = []
        work.add_done_callback(lambda _: ended.append(time.perf_counter()))
        while not ended or due < ended[0]:
            time.sleep(max(due - time.perf_counter(), 0))
            wire.post(messages.request("get", "SystemStatus"))
            waits.append((time.perf_counter() - due) * 1000)
            due += _SECONDS_APART
        work.result()
    return waits


def _p99(waits: list[float]) -> float:
    return quantiles(waits, n=100, method="inclusive")[-1]
