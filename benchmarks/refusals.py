"""How long a server under a 512 MB cap takes to refuse what is oversize. The goal is a second."""

import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import Figure, milliseconds
from tests.limits.capped import OVERSIZE, capped_server, external_entity
from tests.limits.samples import status
from tests.limits.wire import post


def figures() -> list[Figure]:
    """Each is from connecting until the refusal has been read, the upload included."""
    found = []
    with tempfile.TemporaryDirectory() as folder, capped_server(folder) as server:
        note = Path(folder, "note.txt")
        note.write_text("never read")
        world = server.client.world()
        usual = median(milliseconds(post, world.ercot_url, status()) for _ in range(21))
        cases = dict(OVERSIZE)
        cases["external entity"] = (post, partial(external_entity, note.as_uri()), "DTD")
        for case, (send, make_body, words) in cases.items():
            body = make_body()
            began = time.perf_counter()
            answer = send(world.ercot_url, body)
            taken = (time.perf_counter() - began) * 1000
            found.append(Figure(f"Refusing {case}", taken, "ms", "get SystemStatus", usual, 1000))
            if words.encode() not in answer.body or world.send(status()).code != "OK":
                raise RuntimeError(f"{case} was not refused cleanly: {answer.body[:1000]!r}")
    return found
