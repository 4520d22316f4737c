"""`python -m fuzz.control_api [FLAG...]`; the flags go to schemathesis. FUZZED_SEED varies it."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Final
from urllib.parse import urlsplit

from sandbox.testing import Listener, SandboxClient
from tests.support.server import clean_environment

_ROOT: Final = Path(__file__).parents[2]
_CHECKS: Final = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


def main(flags: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name, Listener() as listener:
        folder, port = Path(name), urlsplit(listener.url).port
        own = ["--port=0", "--tls-port=0", "--log-level=warning", "--max-jump-days=3"]
        with (folder / "log").open("w") as log:
            command = [sys.executable, "-m", "fuzz.control_api.server", str(port), *own]
            server = subprocess.Popen(
                [*command, "--data", name], stdout=log, stderr=log, env=clean_environment()
            )
        try:
            problems = _run(_url_of(server, folder / "log"), listener.url, folder, flags)
        finally:
            server.terminate()
            server.wait()
        if re.search("Traceback|stray call", logged := (folder / "log").read_text()):
            problems.append(f"The server's log:\n{logged}")
    print(*problems or ["No server error."], sep="\n")
    return int(bool(problems))


def _url_of(server: "subprocess.Popen[bytes]", log: Path) -> str:
    while not (ready := re.search(r"Control API: +(\S+)/control", log.read_text())):
        if server.poll() is not None:
            sys.exit(log.read_text())
        time.sleep(0.1)
    return ready[1]


def _run(url: str, listener_url: str, folder: Path, flags: list[str]) -> list[str]:
    reached, seed = folder / "reached", os.environ.get("FUZZED_SEED", "1")
    reached.touch()
    variables = clean_environment(
        SCHEMATHESIS_HOOKS="fuzz.control_api.hooks",
        PYTHONPATH=str(_ROOT),
        NO_PROXY="127.0.0.1",
        FUZZED_URL=url,
        FUZZED_LISTENER_URL=listener_url,
        FUZZED_REACHED=str(reached),
        FUZZED_SEED=seed,
    )
    options = (
        f"--seed {seed} --checks {_CHECKS} --phases coverage,fuzzing --max-examples 30 --no-shrink "
        "--continue-on-failure --max-redirects 0 --request-timeout 60 --warnings off "
        "--suppress-health-check all --generation-database none"
    )
    command = [str(Path(sys.executable).with_name("schemathesis")), "run"]
    command += [f"{url}/control/openapi.json", *options.split(), *flags]
    status = subprocess.run(command, cwd=folder, env=variables, check=False).returncode
    problems = ["schemathesis has found a failure."] if status else []

    successes = Counter(reached.read_text().split())
    print(f"{successes.total()} calls succeeded, in {len(successes)} operations.")
    with SandboxClient(url) as client:
        paths = client.call("GET", "/control/openapi.json").json()["paths"]
    described = {each["operationId"] for path in paths.values() for each in path.values()}
    # schemathesis leaves out the route that its document came from.
    if not flags and (missed := described - successes.keys() - {"describe_api"}):
        problems.append(f"No call succeeded at {', '.join(sorted(missed))}; add to stage.py.")
    return problems


sys.exit(main(sys.argv[1:]))
