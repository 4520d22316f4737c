"""What the benchmarks share."""

import http.client
import ssl
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

from sandbox.testing.messages import SOAP_HEADERS
from tests.support.server import ServerProcess


@dataclass(frozen=True)
class Figure:
    """`goal` bounds the ratio to the baseline if `relative`, and otherwise the value itself."""

    name: str
    value: float
    unit: str
    baseline_name: str
    baseline: float
    goal: float | None = None
    relative: bool = False

    @property
    def ratio(self) -> float:
        return self.value / self.baseline

    @property
    def met(self) -> bool:
        return self.goal is None or (self.ratio if self.relative else self.value) <= self.goal


def milliseconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return (time.perf_counter() - began) * 1000


@contextmanager
def fresh_server() -> Iterator[ServerProcess]:
    with tempfile.TemporaryDirectory() as folder, ServerProcess(folder) as server:
        yield server


class Wire:
    """One kept-alive connection with the lightest client there is, so that it adds little."""

    def __init__(self, url: str, tls: ssl.SSLContext | None = None) -> None:
        parts = urlsplit(url)
        self._path = parts.path
        self._connection = (
            http.client.HTTPSConnection(parts.netloc, context=tls)
            if tls
            else http.client.HTTPConnection(parts.netloc)
        )

    def post(self, envelope: bytes) -> bytes:
        self._connection.request("POST", self._path, envelope, SOAP_HEADERS)
        reply = self._connection.getresponse().read()
        if b"ReplyCode>OK<" not in reply:
            raise RuntimeError(f"the request was refused: {reply[:1000]!r}")
        return reply
