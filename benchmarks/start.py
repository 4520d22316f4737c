"""From starting the process to its first SOAP answer, against WireMock's."""

import compileall
import tempfile
from pathlib import Path
from statistics import median
from typing import Final

from benchmarks.contenders import running_sandbox, running_wiremock
from benchmarks.measuring import Figure

_ROUNDS: Final = 7


def figures() -> list[Figure]:
    # As pip leaves an installed package, whether or not Python may write bytecode here.
    for package in ("sandbox", "migrations"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    empty, existing, peer = [], [], []
    for _ in range(_ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            with running_sandbox(Path(folder)) as sandbox:
                empty.append(sandbox.start_ms)
            with running_wiremock(sandbox.first_reply) as wiremock:
                peer.append(wiremock.start_ms)
            with running_sandbox(Path(folder)) as sandbox:
                existing.append(sandbox.start_ms)
    name = "Start to first SOAP answer, {} data folder"
    return [
        Figure(name.format(which), median(times), "ms", "WireMock", median(peer), goal, True)
        for which, times, goal in (("existing", existing, 0.6), ("empty", empty, 0.9))
    ]
