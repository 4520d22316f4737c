"""A long jump of the clock in a world where nobody has bid."""

from functools import partial
from statistics import median

from benchmarks.measuring import Figure, fresh_server, milliseconds
from tests.support.qse import NOW


def figures() -> list[Figure]:
    still, jumps = [], []
    with fresh_server() as server:
        for seed in range(7):
            world = server.client.create_world(now=NOW, seed=seed)
            world.settle()
            still.append(milliseconds(world.settle))
            jumps.append(milliseconds(partial(world.advance, by="P30D")))
    name, baseline = "A 30-day jump of an idle world", "A jump of no time"
    return [Figure(name, median(jumps), "ms", baseline, median(still), 1000)]
