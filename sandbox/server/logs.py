"""The log: one line for each request or trouble, which nothing ever waits to see written.

Programs start the server with a pipe and stop reading it. So lines go into a bounded queue, and a
thread of their own writes them. What does not fit, or cannot be written, is dropped and counted.
"""

import json
import logging
import os
import re
import select
import sys
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Final, NamedTuple

LEVELS: Final = {
    name: getattr(logging, name.upper()) for name in ("debug", "info", "warning", "error")
}
FORMATS: Final = ("text", "json")

_MOST_WAITING: Final = 5_000
# Lines are written in batches, so that a request seldom has to wake a thread.
_GATHER_SECONDS: Final = 0.05
_BARE: Final = re.compile(r"[\w./:{}-]+", re.ASCII)


class _Entry(NamedTuple):
    at: float
    level: int
    message: str
    fields: Mapping[str, object]


class Log(logging.Handler):
    """Takes requests through `note`, and all else through `logging`."""

    def __init__(self, descriptor: int | None, level: str = "info", form: str = "text") -> None:
        super().__init__(LEVELS[level])
        self._descriptor = descriptor
        self._line = _json_line if form == "json" else _text_line
        self._waiting: deque[_Entry] = deque()
        self._stirred = threading.Event()
        self._writing = threading.Lock()
        self._overflowed = self._overflow_told = self._unwritten = 0
        threading.Thread(target=self._write_for_ever, name="log", daemon=True).start()

    @classmethod
    def to_standard_error(cls, level: str, form: str) -> "Log":
        """Takes over from `logging`'s handlers, whose writes could block."""
        descriptor = None
        # If the process began without the stream, its number may by now be a socket's.
        with suppress(AttributeError, OSError, ValueError):
            descriptor = sys.stderr.fileno()
        log = cls(descriptor, level, form)
        # Below this, libraries tell of every job and URL.
        logging.basicConfig(level=logging.WARNING, format="%(message)s", handlers=[log], force=True)
        logging.captureWarnings(True)
        return log

    @property
    def dropped(self) -> int:
        return self._overflowed + self._unwritten

    def note(self, level: int, message: str, fields: Mapping[str, object]) -> None:
        if level < self.level:
            return
        if len(self._waiting) >= _MOST_WAITING:
            self._overflowed += 1
            return
        self._waiting.append(_Entry(time.time(), level, message, fields))
        if not self._stirred.is_set():
            self._stirred.set()

    def emit(self, record: logging.LogRecord) -> None:
        self.note(record.levelno, self.format(record), {})

    def finish(self, seconds: float) -> None:
        """Writes what is waiting, but gives up on a stream that is blocked."""
        last = threading.Thread(target=self._write_waiting, daemon=True)
        last.start()
        last.join(seconds)

    def _write_for_ever(self) -> None:
        while self._stirred.wait():
            time.sleep(_GATHER_SECONDS)
            self._stirred.clear()
            self._write_waiting()

    def _write_waiting(self) -> None:
        with self._writing:
            entries = [self._waiting.popleft() for _ in range(len(self._waiting))]
            if untold := self._overflowed - self._overflow_told:
                self._overflow_told += untold
                message = f"{untold} lines were dropped while nothing read the log"
                entries.append(_Entry(time.time(), logging.WARNING, message, {}))
            unwritten = self._write("".join(map(self._line, entries)).encode())
            self._unwritten += unwritten.count(b"\n")

    def _write(self, data: bytes) -> bytes:
        """Not through `sys.stderr`, whose lock a blocked write would hold at exit."""
        while data and self._descriptor is not None:
            try:
                data = data[os.write(self._descriptor, data) :]
            except BlockingIOError:
                select.select([], [self._descriptor], [])
            except OSError:
                break
        return data


def _text_line(entry: _Entry) -> str:
    """Only a line of ours begins at the margin, whatever users' text a message holds."""
    message = "\n    ".join(map(_printable, entry.message.split("\n")))
    fields = "".join(
        f" {name}={value if _BARE.fullmatch(str(value)) else json.dumps(value)}"
        for name, value in entry.fields.items()
        if value is not None
    )
    return f"{_time(entry)} {logging.getLevelName(entry.level)} {message}{fields}\n"


def _json_line(entry: _Entry) -> str:
    level = logging.getLevelName(entry.level).lower()
    given = {name: value for name, value in entry.fields.items() if value is not None}
    return (
        json.dumps({"time": _time(entry), "level": level, "message": entry.message, **given}) + "\n"
    )


def _printable(text: str) -> str:
    return text if text.isprintable() else ascii(text)[1:-1]


def _time(entry: _Entry) -> str:
    return datetime.fromtimestamp(entry.at, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"
