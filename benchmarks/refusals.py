"""How long a server under a 512 MB cap takes to refuse what is oversize. The goal is a second."""

import tempfile
import time
from functools import partial
from pathlib import Path

from tests.limits.capped import OVERSIZE, capped_server, external_entity
from tests.limits.samples import status
from tests.limits.wire import post


def measure() -> dict[str, float]:
    """Seconds by case, from connecting until the refusal has been read, the upload included."""
    seconds = {}
    with tempfile.TemporaryDirectory() as folder, capped_server(folder) as server:
        note = Path(folder, "note.txt")
        note.write_text("never read")
        world = server.client.world()
        cases = dict(OVERSIZE)
        cases["external entity"] = (post, partial(external_entity, note.as_uri()), "DTD")
        for case, (send, make_body, words) in cases.items():
            body = make_body()
            began = time.perf_counter()
            answer = send(world.ercot_url, body)
            seconds[case] = time.perf_counter() - began
            if words.encode() not in answer.body or world.send(status()).code != "OK":
                raise RuntimeError(f"{case} was not refused cleanly: {answer.body[:1000]!r}")
    return seconds


if __name__ == "__main__":
    for name, taken in measure().items():
        print(f"{name:24}{taken:7.3f} s")
