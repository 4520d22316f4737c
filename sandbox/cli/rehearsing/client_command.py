"""Runs the user's client."""

import os
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress

from sandbox.errors import SandboxError


def run_client(
    command: list[str], variables: dict[str, str], keep_waiting: Callable[[], bool]
) -> int | None:
    """Its exit status, or None if it was given up on. Nothing that it started outlives it."""
    try:
        process = subprocess.Popen(command, env={**os.environ, **variables}, start_new_session=True)
    except OSError as error:
        raise SandboxError(f"cannot run {command[0]}: {error.strerror}") from None
    # A CI job that is cancelled then ends as Ctrl-C does: no client left, and the reports written.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        while keep_waiting():
            with suppress(subprocess.TimeoutExpired):
                return process.wait(1)
        return None
    finally:
        signal.signal(signal.SIGTERM, usual)
        if hasattr(os, "killpg"):  # Windows has none.
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
