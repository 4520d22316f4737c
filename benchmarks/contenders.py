"""Starts the sandbox and WireMock in one and the same way, and times each to its first answer."""

import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from benchmarks import wiremock
from benchmarks.measuring import Wire
from sandbox.control.urls import ERCOT_PATHS
from sandbox.testing import messages
from tests.support.server import COMMAND, clean_environment

_POLL_SECONDS: Final = 0.005
_PATIENCE_SECONDS: Final = 60


@dataclass(frozen=True)
class Running:
    url: str
    pid: int
    start_ms: float
    first_reply: bytes

    def resident_mb(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1024


def running_sandbox(data: Path) -> AbstractContextManager[Running]:
    port = _free_port()
    ports = ["--port", str(port), "--tls-port", "0"]
    return _running([*COMMAND, "serve", "--data", str(data), *ports], port)


@contextmanager
def running_wiremock(reply: bytes) -> Iterator[Running]:
    port = _free_port()
    with tempfile.TemporaryDirectory() as folder:
        wiremock.write_stub(Path(folder), reply)
        with _running(wiremock.command(Path(folder), port), port) as running:
            yield running


@contextmanager
def _running(command: list[str], port: int) -> Iterator[Running]:
    """Its log goes to a file: a thread that read it would slow the load generator."""
    url, question = f"http://127.0.0.1:{port}", messages.request("get", "SystemStatus")
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=clean_environment())
        try:
            while (reply := _answer(url, question)) is None:
                if process.poll() is not None or time.perf_counter() > began + _PATIENCE_SECONDS:
                    log.seek(0)
                    raise RuntimeError(f"{command[0]} did not start: {log.read()[-2000:]!r}")
                time.sleep(_POLL_SECONDS)
            yield Running(url, process.pid, (time.perf_counter() - began) * 1000, reply)
        finally:
            process.terminate()
            try:
                process.wait(15)
            finally:
                process.kill()


def _answer(url: str, question: bytes) -> bytes | None:
    try:
        with Wire(url + ERCOT_PATHS[0]) as wire:
            return wire.post(question)
    except ConnectionError:
        return None


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
