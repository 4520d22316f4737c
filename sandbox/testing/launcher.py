"""One server for a whole test run: started by the first who asks, in whichever process."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Final

from sandbox.errors import SandboxError

_READY: Final = re.compile(r"Control API: +(\S+)/control/")
_START_SECONDS: Final = 120
_STOP_SECONDS: Final = 10
_LOG_CHARACTERS: Final = 10_000


class Launcher:
    """The server ends with `stop`, or with this process, however that ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._folder: Path | None = None
        self._desk: socket.socket | None = None
        self._stopped = False

    def url(self) -> str:
        with self._lock:
            if self._stopped:
                raise SandboxError("the test run's sandbox has been stopped")
            process = self._process = self._process or self._start()
        deadline = time.monotonic() + _START_SECONDS
        while process.poll() is None and time.monotonic() < deadline:
            if ready := _READY.search(self._output()):
                return ready[1]
            time.sleep(0.01)
        raise SandboxError(f"the test run's sandbox is not serving. Its log:\n{self.log()}")

    def port_for_workers(self) -> int:
        """Where other processes of the run can `ask`."""
        if self._desk is None:
            self._desk = socket.create_server(("127.0.0.1", 0))
            threading.Thread(target=self._answer, args=(self._desk,), daemon=True).start()
        port: int = self._desk.getsockname()[1]
        return port

    def log(self) -> str:
        """The end of what the server has printed."""
        return self._output()[-_LOG_CHARACTERS:]

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        if self._desk is not None:
            with self._desk, suppress(OSError):
                self._desk.shutdown(socket.SHUT_RDWR)
        if self._process is not None:
            with self._process:
                self._process.terminate()
                try:
                    self._process.wait(_STOP_SECONDS)
                finally:
                    self._process.kill()
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _start(self) -> "subprocess.Popen[bytes]":
        self._folder = Path(tempfile.mkdtemp(prefix="iso-sandbox-"))
        # Variables that are meant for another server must not change what the tests meet.
        variables = {k: v for k, v in os.environ.items() if not k.startswith("ISO_SANDBOX_")}
        with (self._folder / "log").open("wb") as log:
            return subprocess.Popen(
                # -P keeps the project's own modules from shadowing the server's.
                [sys.executable, "-P", "-m", "sandbox.cli.attendant", str(self._folder)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=variables,
                # Ctrl-C must leave it serving while the tests clean up.
                start_new_session=True,
            )

    def _output(self) -> str:
        try:
            return (self._folder / "log").read_text(errors="replace") if self._folder else ""
        except FileNotFoundError:
            return ""

    def _answer(self, desk: socket.socket) -> None:
        while True:
            try:
                worker, _ = desk.accept()
            except OSError:
                return
            try:
                answer = self.url()
            except (SandboxError, OSError) as error:
                answer = str(error)
            with worker, suppress(OSError):
                worker.sendall(answer.encode())


def ask(port: int) -> str:
    """The URL, from the launcher of another process."""
    with (
        socket.create_connection(("127.0.0.1", port), 2 * _START_SECONDS) as desk,
        desk.makefile(encoding="utf-8") as reply,
    ):
        answer = reply.read()
    if not answer.startswith("http"):
        raise SandboxError(answer or "the test run has ended")
    return answer
