"""`python -m benchmarks.many_qses [QSES]`: one market day of one world, on two replicas.

`ISO_SANDBOX_TEST_POSTGRES` names the PostgreSQL server. Each QSE has an offer and a listener.
"""

import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle
from typing import Final

from sandbox.testing import Listener, bids
from tests.operations.watching import samples
from tests.support import postgres
from tests.support.qse import DAY, NOW, Qse
from tests.support.server import ServerProcess

_QSES: Final = 1_000
_CONNECTIONS: Final = 8


def main(count: int) -> None:
    if not postgres.ADMIN_URL:
        sys.exit("Set ISO_SANDBOX_TEST_POSTGRES to the URL of a PostgreSQL server")
    names = [f"Q{number:04}" for number in range(count)]
    offer = bids.energy_only_offer(DAY, [(1, 0)])
    with (
        tempfile.TemporaryDirectory() as data,
        ServerProcess(data) as first,
        ServerProcess(data) as second,
        Listener() as listener,
        ThreadPoolExecutor(_CONNECTIONS) as pool,
    ):
        replicas = first, second
        world = first.client.create_world(now=NOW, delivery_timeout="PT60S")
        world.put_registry({"participants": [{"name": name} for name in names]})
        for name in names:
            world.set_listeners(name, listener.url)
        qses = map(Qse, cycle((world, second.client.world(world.name))), names)
        print("| Step | Seconds | The replicas' CPU seconds | Notifications |\n|---|---|---|---|")
        with _step("Submit, validate and notify", replicas, listener):
            if set(pool.map(lambda qse: qse.submit(offer).code, qses)) != {"OK"}:
                raise RuntimeError("an offer was refused")
            world.settle()
        with _step("Close and clear", replicas, listener):
            world.advance(until="dam_close")
        with _step("Publish the awards", replicas, listener):
            world.advance(until="dam_results")
        if len({award["participant"] for award in world.awards()}) != count:
            raise RuntimeError("not every QSE has an award")
        world.delete()


@contextmanager
def _step(name: str, replicas: Sequence[ServerProcess], listener: Listener) -> Iterator[None]:
    def cpu_seconds() -> float:
        found = (each for replica in replicas for each in samples(replica))
        return float(sum(each.value for each in found if each.name == "process_cpu_seconds_total"))

    began, used = time.perf_counter(), cpu_seconds()
    yield
    took, arrived = time.perf_counter() - began, len(listener.take(daily=True))
    print(f"| {name} | {took:.1f} | {cpu_seconds() - used:.1f} | {arrived:,} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else _QSES)
