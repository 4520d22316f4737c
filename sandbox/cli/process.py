"""What a process that serves does to itself. A program that embeds a server decides for itself."""

import ctypes
import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Final

_M_ARENA_MAX: Final = -8
_THREAD_STACK_BYTES: Final = 1024 * 1024


def prepare() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    # At the usual 5 ms, one thread that is busy in Python makes every other request crawl.
    sys.setswitchinterval(0.0001)
    # At the usual 700, collecting takes over a tenth of a large BidSet's time.
    gc.set_threshold(50_000)
    # By default each thread reserves 8 MB of stack and a 64 MB malloc arena, and OpenBLAS more
    # for each core, which soon passes a cap on address space.
    threading.stack_size(_THREAD_STACK_BYTES)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # Only glibc has it.
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


@contextmanager
def stop_signal() -> Iterator[threading.Event]:
    """Gives an event that Ctrl-C and SIGTERM set."""
    stopped = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: stopped.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stopped
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def deadline(
    seconds: float, last_words: Callable[[], object], *, after: threading.Event | None = None
) -> Iterator[None]:
    """Ends the process if the block outlasts `seconds`, which count from the event `after`.

    Python cannot interrupt a thread that is clearing a market or waiting for the database. Nothing
    is lost: what was acknowledged is committed, and the rest runs again at the next start.
    """
    left = threading.Event()

    def watch() -> None:
        if after is not None:
            after.wait()
        if not left.wait(seconds):
            last_words()
            os._exit(0)

    threading.Thread(target=watch, name="deadline", daemon=True).start()
    try:
        yield
    finally:
        left.set()


def serve_until(stopped: threading.Event) -> None:
    # All that exists by now stays for good, so the collector need not walk it again.
    gc.freeze()
    # A signal that another thread takes does not end a wait, so look now and then.
    while not stopped.wait(0.2):
        pass
