"""Builds and runs the examples, as examples/README.md says to."""

import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
JARS = ":".join(
    f"/usr/share/java/{name}.jar"
    for name in ("wss4j", "xmlsec", "commons-logging", "slf4j-api", "slf4j-nop")
)


def run(*words):
    return subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=120, check=False
    )


def build(*words):
    done = run(*words)
    assert done.returncode == 0, done.stdout + done.stderr


def python(folder, certs):
    return [sys.executable, EXAMPLES / "python" / "client.py"]


def node(folder, certs):
    assert (EXAMPLES / "node" / "node_modules").is_dir(), "run `npm install` in examples/node"
    return ["node", EXAMPLES / "node" / "client.js"]


def java(folder, certs, main="Client"):
    sources = [*(EXAMPLES / "java").glob("*.java"), HERE / "Verify.java"]
    build("javac", "-cp", JARS, "-d", folder, *sources)
    return ["java", "-cp", f"{JARS}:{folder}", main]


def csharp(folder, certs):
    program = folder / "Client.exe"
    build("mcs", "-r:System.Security", f"-out:{program}", *(EXAMPLES / "csharp").glob("*.cs"))
    own_trust_store = ["env", f"XDG_CONFIG_HOME={folder}"]
    build(*own_trust_store, "cert-sync", "--user", certs / "ca.pem")
    return [*own_trust_store, "mono", program]


def copy_of(certs, folder):
    """For a test that changes the files."""
    return shutil.copytree(certs, folder / "certs")
