"""What one test pays for a world and a market day, against one start of WireMock."""

from statistics import median
from typing import Final

from benchmarks.contenders import running_wiremock
from benchmarks.measuring import Figure, Wire, fresh_server, milliseconds
from benchmarks.offers import world_to_award
from sandbox.testing import Listener, messages

_ROUNDS: Final = 3
_DAYS_A_ROUND: Final = 10
_BASELINE: Final = "one WireMock start"


def figures() -> list[Figure]:
    days: list[float] = []
    starts = []
    with fresh_server() as server, Listener() as listener:
        with Wire(server.client.world().ercot_url) as wire:
            reply = wire.post(messages.request("get", "SystemStatus"))
        for _ in range(_ROUNDS):
            with running_wiremock(reply) as wiremock:
                starts.append(wiremock.start_ms)
            for _ in range(_DAYS_A_ROUND):
                days.append(milliseconds(world_to_award, server.client, listener, len(days)))
    name, start = "New world, submit, close, award at the listener", median(starts)
    return [
        Figure(name, median(days), "ms", _BASELINE, start, 0.2, True),
        Figure("The same, a server's first", days[0], "ms", _BASELINE, start),
    ]
