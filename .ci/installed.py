"""An installed sandbox must have every file of a clone, and serve them. Run by .ci/install."""

import subprocess
import sys
import tempfile
from pathlib import Path

import sandbox
from sandbox.testing import SandboxClient

PACKAGE = Path(sandbox.__file__).parent
ASSETS = ("fixtures", "migrations", "wsdl")


def check_files(clone: Path) -> None:
    assert PACKAGE.is_relative_to(sys.prefix), f"{PACKAGE} is not the installed package"
    listing = ["git", "ls-files", "-z", "sandbox", *ASSETS]
    for name in subprocess.check_output(listing, cwd=clone, text=True).split("\0")[:-1]:
        installed = (PACKAGE / "_assets" if name.startswith(ASSETS) else PACKAGE.parent) / name
        assert installed.read_bytes() == (clone / name).read_bytes(), name


def check_served(client: SandboxClient, url: str) -> None:
    for path, words in {
        "/": "<html",
        "/control/openapi.json": '"paths"',
        "/metrics": "iso_sandbox_worlds",
        "/NodalAPI/EWS/?wsdl": "MarketTransactions",
    }.items():
        assert words in client.call("GET", path).text, path
    files = PACKAGE / "control/console"
    scripts = list(files.rglob("*.js"))
    root = next(files.rglob("index.html")).parent
    assert scripts
    for script in scripts:
        served = client.call("GET", f"/console/{script.relative_to(root).as_posix()}")
        assert served.content == script.read_bytes(), script
    first_service = client.call("GET", "/soa").text.split()[0]
    assert "definitions" in client.call("GET", first_service.removeprefix(url)).text

    textbook = client.create_world(fixture="pjm5")
    assert "BUS_A" in [point["name"] for point in textbook.registry()["points"]]
    world = client.create_world()
    rehearsal = world.call("POST", "/rehearsals", json={"participant": "QALPHA"}).json()
    report = f"/rehearsals/{rehearsal['id']}"
    assert world.call("GET", report).json()["steps"]
    assert "<html" in world.call("GET", report, params={"format": "html"}).text


def main(clone: Path) -> None:
    check_files(clone)
    command = [Path(sys.prefix, "bin/iso-sandbox"), "serve", "--port", "0", "--tls-port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [*command, "--log-level", "warning"], cwd=folder, stdout=subprocess.PIPE, text=True
        ) as server,
    ):
        try:
            control = next(line for line in server.stdout if "Control API" in line).split()[-1]
            url = control.partition("/control")[0]
            with SandboxClient(url) as client:
                check_served(client, url)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
