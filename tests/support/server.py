"""The real command, in a process of its own, on free loopback ports."""

import os
import re
import subprocess
import sys
import threading

from sandbox.testing import SandboxClient
from tests.support import postgres

COMMAND = [sys.executable, "-m", "sandbox"]


def clean_environment(**variables):
    """Without the settings of whoever runs the tests."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith("ISO_SANDBOX_")}
    return {**kept, **variables}


def run_command(*words, env=None, **options):
    """Runs `iso-sandbox` to its end."""
    return subprocess.run(
        [*COMMAND, *map(str, words)],
        capture_output=True,
        text=True,
        env=clean_environment(**(env or {})),
        timeout=120,
        check=False,
        **options,
    )


class ServerProcess:
    """`iso-sandbox serve --data DATA FLAGS...`. `output` is all that it has printed or logged."""

    def __init__(self, data, *flags, env=None, token=None, **popen_options):
        ports = ["--port", "0", "--tls-port", "0"]
        if postgres.ADMIN_URL and "--database" not in flags:
            flags = (*flags, "--database", postgres.database_for(data))
        self.process = subprocess.Popen(
            [*COMMAND, "serve", "--data", str(data), *ports, *map(str, flags)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=clean_environment(**(env or {})),
            **popen_options,
        )
        self._lines = []
        self._ended = False
        self._printed = threading.Condition()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            self.wait_for("Next trading date")
        except AssertionError:
            self.process.kill()
            raise
        self.url = re.search(r"Control API: +(\S+)/control", self.output)[1]
        self.secure_url = re.search(r"mutual TLS: +(\S+)/NodalAPI", self.output)[1]
        self.token = token
        self.client = SandboxClient(self.url, token=token)

    @property
    def output(self):
        return "".join(self._lines)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    def wait_for(self, pattern):
        """The match, once the output holds one."""
        with self._printed:
            self._printed.wait_for(lambda: self._ended or re.search(pattern, self.output), 60)
        found = re.search(pattern, self.output)
        assert found, f"The server did not print {pattern}:\n{self.output}"
        return found

    def stop(self):
        """SIGTERM. Returns the exit status."""
        self.process.terminate()
        return self._finish()

    def kill(self):
        """kill -9."""
        self.process.kill()
        self._finish()

    def _finish(self):
        self.client.close()
        try:
            return self.process.wait(15)
        finally:
            self.process.kill()
            self._reader.join()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                with self._printed:
                    self._lines.append(line)
                    self._printed.notify_all()
        with self._printed:
            self._ended = True
            self._printed.notify_all()
