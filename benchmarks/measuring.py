"""What the benchmarks share."""

import socket
import ssl
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self
from urllib.parse import urlsplit

from sandbox.testing.messages import SOAP_HEADERS
from tests.support.server import ServerProcess


class SkippedError(Exception):
    """This machine lacks something that a benchmark needs."""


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
    at_least: bool = False

    @property
    def ratio(self) -> float:
        return self.value / self.baseline

    @property
    def met(self) -> bool:
        if self.goal is None:
            return True
        judged = self.ratio if self.relative else self.value
        return judged >= self.goal if self.at_least else judged <= self.goal


def milliseconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return (time.perf_counter() - began) * 1000


@contextmanager
def fresh_server() -> Iterator[ServerProcess]:
    with tempfile.TemporaryDirectory() as folder, ServerProcess(folder) as server:
        yield server


class Wire:
    """One kept-alive connection. `http.client` would add half a millisecond of its own."""

    def __init__(self, url: str, tls: ssl.SSLContext | None = None) -> None:
        parts = urlsplit(url)
        plain = socket.create_connection((parts.hostname, parts.port or 0))
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = tls.wrap_socket(plain, server_hostname=parts.hostname) if tls else plain
        self._answers = self._socket.makefile("rb")
        fields = "".join(f"{name}: {value}\r\n" for name, value in SOAP_HEADERS.items())
        self._head = f"POST {parts.path} HTTP/1.1\r\nHost: {parts.netloc}\r\n{fields}".encode()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._answers.close()
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def post(self, envelope: bytes) -> bytes:
        self.send(envelope)
        return self.receive()

    def send(self, envelope: bytes) -> None:
        self._socket.sendall(self._head + b"Content-Length: %d\r\n\r\n" % len(envelope) + envelope)

    def receive(self) -> bytes:
        length = 0
        while line := self._answers.readline().strip():
            if line.lower().startswith(b"content-length:"):
                length = int(line.partition(b":")[2])
        reply = self._answers.read(length)
        if b"ReplyCode>OK<" not in reply:
            raise RuntimeError(f"the request was refused: {reply[:1000]!r}")
        return reply
