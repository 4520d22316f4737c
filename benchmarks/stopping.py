"""From SIGTERM to the exit, with the server in the middle of something. The goal is 5 s."""

import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Final

from benchmarks.measuring import Figure, fresh_server, milliseconds
from benchmarks.offers import many_offers, one_offer, submit
from sandbox.testing import WorldClient, bids
from tests.support.qse import DAY, NOW

_GOAL_MS: Final = 5000
_UNDER_WAY_SECONDS: Final = 0.3

_Work = Callable[[], object]


def figures() -> list[Figure]:
    with fresh_server() as server:
        idle = milliseconds(server.stop)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/"
        cases: dict[str, Callable[[WorldClient], _Work]] = {
            "a market clears": _clearing,
            "a listener is silent": lambda world: _delivering(world, url),
            "a reply is delayed": _delayed,
        }
        return [
            Figure(f"Stopping while {case}", _stop_during(prepare), "ms", "idle", idle, _GOAL_MS)
            for case, prepare in cases.items()
        ]


def _stop_during(prepare: Callable[[WorldClient], _Work]) -> float:
    with fresh_server() as server, ThreadPoolExecutor() as pool:
        working = pool.submit(
            prepare(server.client.create_world(now=NOW, delivery_timeout="PT60S"))
        )
        time.sleep(_UNDER_WAY_SECONDS)
        if working.done():
            raise RuntimeError(f"the work was over before the stop: {working.result()}")
        server.process.terminate()
        taken = milliseconds(server.process.wait)
    if server.process.returncode or "Traceback" in server.output:
        raise RuntimeError(f"the stop was not clean: {server.output[-2000:]}")
    return taken


def _clearing(world: WorldClient) -> _Work:
    world.send(many_offers(2000))
    blocks = (
        bids.energy_only_offer(DAY, [(40, 15 + n % 20)], bid_id=f"F{n}", style="FIXED")
        for n in range(2000)
    )
    world.send(submit(blocks))
    world.settle()
    return lambda: world.advance(until="dam_close")


def _delivering(world: WorldClient, url: str) -> _Work:
    world.set_listeners("QALPHA", url)
    world.send(one_offer())
    return world.settle


def _delayed(world: WorldClient) -> _Work:
    world.call("POST", "/faults", json={"on": {"noun": "BidSet"}, "effect": "delay", "seconds": 60})
    return lambda: world.send(one_offer())
