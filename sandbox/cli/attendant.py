"""`python -m sandbox.cli.attendant FOLDER` serves until its standard input closes.

The system closes a pipe however its writer ends, so this server cannot outlive a test run.
"""

import os
import shutil
import signal
import sys
import threading
from pathlib import Path

from sandbox.cli import main


def attend(folder: Path) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    orphaned = threading.Event()

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        orphaned.set()
        signal.raise_signal(signal.SIGTERM)

    try:
        threading.Thread(target=watch, name="attendant", daemon=True).start()
        flags = ["--port", "0", "--tls-port", "0", "--log-level", "warning"]
        return main(["serve", "--data", str(folder), *flags])
    finally:
        if orphaned.is_set():  # Otherwise the run reads the log first, and then cleans up.
            shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.exit(attend(Path(sys.argv[1])))
