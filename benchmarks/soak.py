"""`python -m benchmarks.soak [REQUESTS]` fails unless memory is flat and the journal bounded."""

import itertools
import re
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from benchmarks.contenders import running_sandbox
from benchmarks.measuring import Wire
from benchmarks.offers import one_offer
from sandbox.limits import MB, Limits
from sandbox.store.database import FILE_NAME
from sandbox.testing import Listener, SandboxClient, WorldClient, messages
from tests.support.qse import DAY, NOW

_REQUESTS: Final = 100_000
_BATCH: Final = 500
_READINGS: Final = 10
# Caches fill and threads start during the first readings.
_WARM_READINGS: Final = 3
# Over 70,000 requests, a leak of 75 bytes in each would pass it.
_MOST_GROWTH_MB: Final = 5


def main(requests: int) -> int:
    with (
        tempfile.TemporaryDirectory() as data,
        running_sandbox(Path(data)) as server,
        SandboxClient(server.url) as client,
        Listener() as listener,
    ):
        world, numbers, memory, bounded = client.create_world(now=NOW), itertools.count(), [], True
        print(
            "| Requests | Memory, MB | Exchanges in the journal | Journal, MB |\n|---|---|---|---|"
        )
        for reading in range(1, _READINGS + 1):
            for _ in range(requests // _READINGS // _BATCH):
                _batch(world, numbers)
                _brief_world(client, listener)
            memory.append(server.resident_mb())
            count, size = _journal(Path(data))
            bounded &= count <= Limits.journal_exchanges and size <= Limits.journal_mb * MB
            done = reading * requests // _READINGS
            print(f"| {done:,} | {memory[-1]:.1f} | {count:,} | {size / MB:.1f} |", flush=True)
    growth = max(memory[_WARM_READINGS:]) - max(memory[:_WARM_READINGS])
    print(f"\nOnce warm, memory grew by {growth:.1f} MB; the most allowed is {_MOST_GROWTH_MB}.")
    print(f"The journal {'kept within' if bounded else 'PASSED'} its limits.")
    return int(growth > _MOST_GROWTH_MB or not bounded)


def _batch(world: WorldClient, numbers: Iterator[int]) -> None:
    """Submits, reads and refusals. No two are alike, so that no cache can hide a leak."""
    submit, status = _template(one_offer("B%d")), _template(messages.request("get", "SystemStatus"))
    mrid = f"QALPHA.{DAY.replace('-', '')}.EOO.HB_NORTH.B%d"
    get = _template(messages.request("get", "BidSet", ids=[mrid]))
    with Wire(world.ercot_url) as wire:
        for number in itertools.islice(numbers, _BATCH // 10):
            for each in range(3 * number + 10, 3 * number + 13):
                wire.post(submit % (3 * each, each))
                wire.post(get % (3 * each + 1, each))
                wire.post(status % (3 * each + 2))
            if number % 3 == 0:
                world.send(messages.request("get", f"Noun{number}"))
            elif number % 3 == 1:
                world.send(b"<broken%d" % number)
            else:
                world.server.request("GET", f"{world.ercot_url}{number}.xsd")


def _brief_world(client: SandboxClient, listener: Listener) -> None:
    """Besides the batches: what a test does, and what a monitor does."""
    world = client.create_world(now=NOW)
    world.set_listeners("QALPHA", listener.url)
    world.send(one_offer())
    world.settle()
    listener.take(at_least=1)
    world.delete()
    client.call("GET", "/metrics")


def _template(message: bytes) -> bytes:
    return re.sub(rb"(?<=<msg:Nonce>)[^<]+", b"%032d", message)


def _journal(data: Path) -> tuple[int, int]:
    """The longest of any world, counted from its rows and not by the server's own tally."""
    query = "SELECT count(*), sum(length(request || response)) FROM exchanges GROUP BY world_id"
    with closing(sqlite3.connect(f"file:{data / FILE_NAME}?mode=ro", uri=True)) as database:
        count, size = max(database.execute(query))
    return count, size


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else _REQUESTS))
