"""Runs the script lines of the CI recipes in the current folder, with the tools on the PATH.

Only the package's source and the ports differ from what is printed.
"""

import os
import socket
import subprocess
import sys
from pathlib import Path

import yaml


def free_ports():
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        return [str(each.getsockname()[1]) for each in (one, two)]


def jobs(folder):
    github = yaml.safe_load((folder / "github-actions.yml").read_text())
    for name, job in github["jobs"].items():
        yield f"github-{name}", [step["run"] for step in job["steps"] if "run" in step]
    gitlab = yaml.safe_load((folder / "gitlab-ci.yml").read_text())
    for name, job in gitlab.items():
        if "script" in job:
            yield f"gitlab-{name}", job["script"]


for name, lines in jobs(Path(sys.argv[1])):
    port, tls_port = free_ports()
    script = "\n".join(["trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT", *lines])
    own = {"ISO_SANDBOX_PORT": port, "ISO_SANDBOX_TLS_PORT": tls_port, "ISO_SANDBOX_DATA": name}
    run = subprocess.run(
        ["bash", "-ec", script.replace(":8080", f":{port}")],
        env={**os.environ, **own, "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if run.returncode or ("1 passed" if "pytest" in name else " MW at $") not in run.stdout:
        sys.exit(f"The job {name} has failed:\n{run.stdout}")
    print(f"The job {name} passes.")
