"""What a test suite pays: the start, a world, one market day, and memory."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Final

from benchmarks.measuring import Figure, fresh_server, milliseconds
from sandbox.testing import Listener, WorldClient, bids, messages
from tests.support.qse import DAY, NOW
from tests.support.server import ServerProcess

_LIBRARIES: Final = (
    "import sandbox.soap.service, xmlsec, sqlalchemy, uvicorn, starlette.routing, pydantic.main, "
    "apscheduler.schedulers.background"
)
_IMPORTING: Final = "Python importing the libraries"
_HEALTH: Final = "GET /health"


def figures() -> list[Figure]:
    return [*_starts(), *_days()]


def _starts() -> list[Figure]:
    bare, empty, existing = [], [], []
    for _ in range(7):
        bare.append(milliseconds(subprocess.check_call, [sys.executable, "-c", _LIBRARIES]))
        with tempfile.TemporaryDirectory() as folder:
            empty.append(_until_ready(folder))
            existing.append(_until_ready(folder))
    return [
        Figure(f"Ready, {which} data folder", median(times), "ms", _IMPORTING, median(bare), 1500)
        for which, times in (("empty", empty), ("existing", existing))
    ]


def _until_ready(folder: str) -> float:
    began = time.perf_counter()
    with ServerProcess(folder) as server:
        server.client.call("GET", "/health")
        return (time.perf_counter() - began) * 1000


def _days() -> list[Figure]:
    health, made, days = [], [], []
    with fresh_server() as server, Listener() as listener:
        for seed in range(30):
            health.append(milliseconds(server.client.call, "GET", "/health"))
            began = time.perf_counter()
            world = server.client.create_world(now=NOW, seed=seed)
            made.append((time.perf_counter() - began) * 1000)
            world.set_listeners("QALPHA", listener.url)
            days.append(milliseconds(_submit_to_award, world, listener))
        memory = _peak_mb(Path(f"/proc/{server.process.pid}/status").read_text())
    report = f"{_LIBRARIES}; print(open('/proc/self/status').read())"
    bare = _peak_mb(subprocess.check_output([sys.executable, "-c", report], text=True))
    return [
        Figure("A new world", median(made), "ms", _HEALTH, median(health), 20),
        Figure("Submit to award at a listener", median(days), "ms", _HEALTH, median(health), 500),
        Figure("The same, a server's first", days[0], "ms", _HEALTH, median(health), 500),
        Figure("Peak memory over 30 market days", memory, "MB", _IMPORTING, bare, 150),
    ]


def _submit_to_award(world: WorldClient, listener: Listener) -> None:
    offer = bids.energy_only_offer(DAY, [(0, 10), (100, 60)])
    world.send(messages.request("create", "BidSet", bids.bid_set(DAY, offer)))
    world.advance(until="dam_results")
    if not listener.take()[-1].awards:
        raise RuntimeError("no award arrived")


def _peak_mb(status: str) -> float:
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024
