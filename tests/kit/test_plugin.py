"""The plugin, in pytest runs of a project of their own."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from textwrap import dedent
from urllib.parse import urlsplit

import pytest

from tests.commands.test_docs import blocks
from tests.support.server import clean_environment

PYTEST = [
    sys.executable,
    "-m",
    "pytest",
    "-q",
    "-p",
    "no:cacheprovider",
    "-p",
    "no:hypothesispytest",
]


@pytest.fixture
def project(tmp_path):
    """Starts pytest on these files. `tmp` is the run's folder for temporary files."""
    started = []
    (tmp_path / "tmp").mkdir()

    def start(files, *flags, **variables):
        for name, text in files.items():
            (tmp_path / name).write_text(dedent(text))
        started.append(
            subprocess.Popen(
                [*PYTEST, "--strict-markers", *flags],
                cwd=tmp_path,
                env=clean_environment(TMPDIR=str(tmp_path / "tmp"), **variables),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                start_new_session=True,
            )
        )
        return started[-1]

    yield start
    for run in started:
        with run:
            run.kill()


def output_of(run):
    return run.communicate(timeout=120)[0]


def is_serving(url):
    with socket.socket() as caller:
        return caller.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0


def leftovers(tmp_path):
    return list((tmp_path / "tmp").glob("iso-sandbox-*"))


def test_a_run_that_does_not_use_it_loads_nothing_heavy_and_starts_no_server(project):
    test = """
        import os, sys

        def test_light():
            loaded = {name for name in sys.modules if name.partition(".")[0] == "sandbox"}
            own = {"sandbox.errors", "sandbox.testing", "sandbox.testing.plugin"}
            assert loaded == {"sandbox", *own}
            assert not {"httpx", "lxml", "pydantic", "sqlalchemy", "numpy"} & sys.modules.keys()
            assert not [name for name in os.listdir("tmp") if name.startswith("iso-sandbox")]
    """
    output = output_of(project({"test_light.py": test}))
    assert "1 passed" in output, output


def test_workers_share_one_server_that_ends_with_the_run(project, tmp_path):
    test = """
        import pathlib, pytest

        @pytest.mark.parametrize("number", range(4))
        def test_each(iso_sandbox, worker_id, number):
            pathlib.Path(f"{worker_id}.url").write_text(iso_sandbox.server.url)
            curve = [(10, 50), (20, 60 if number else 40)]
            iso_sandbox.submit(iso_sandbox.build.energy_only_offer(curve))
            [bid] = iso_sandbox.bids()
            assert bid["status"] == "ACCEPTED"
    """
    # A variable that is meant for `serve` must not reach the run's own server.
    run = project({"test_it.py": test}, "-n2", "--junitxml=out.xml", ISO_SANDBOX_OPEN_SOAP="false")
    output = output_of(run)
    assert "1 failed, 3 passed" in output, output
    for report in (output, (tmp_path / "out.xml").read_text()):
        assert re.search(r"QALPHA create BidSet\n  line 1: error: .*CurveData\[2\]/y1value", report)
    first, second = (file.read_text() for file in tmp_path.glob("*.url"))
    assert first == second
    assert (is_serving(first), leftovers(tmp_path)) == (False, [])


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "crash"])
@pytest.mark.exhaustive
def test_the_server_does_not_outlive_a_run_that_is_cut_short(project, tmp_path, ending):
    test = """
        import signal

        def test_it(iso_sandbox):
            signal.signal(signal.SIGINT, signal.default_int_handler)  # Background jobs ignore it.
            print(iso_sandbox.server.url, flush=True)
            signal.pause()
    """
    run = project({"test_it.py": test}, "-s")
    url = run.stdout.readline().strip()
    assert is_serving(url) and leftovers(tmp_path)
    os.killpg(run.pid, ending)
    assert "Error" not in output_of(run)
    # After a crash nobody is left to wait for the server.
    deadline = time.monotonic() + (30 if ending == signal.SIGKILL else 0)
    while leftovers(tmp_path) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert (is_serving(url), leftovers(tmp_path)) == (False, [])


def test_settings_come_from_the_closest_marker_and_then_the_ini_file(project, start_server):
    server = start_server("--control-token", "secret", token="secret")
    ini = """
        [pytest]
        iso_sandbox_settings =
            seed = 7
            lenient = true
            registry = fleet.toml
    """
    test = """
        import pytest

        pytestmark = pytest.mark.iso_sandbox(now="2025-06-02T09:00", scenario="scarcity")

        @pytest.mark.iso_sandbox(scenario="congestion", lenient=False, participant="QMESA")
        def test_settings(iso_sandbox):
            found = iso_sandbox.describe()
            assert (found["seed"], found["lenient"], found["scenario"]) == (7, False, "congestion")
            assert str(iso_sandbox.trading_date) == "2025-06-03"
            assert iso_sandbox.listener.url.startswith("http://localhost:")
            iso_sandbox.submit(iso_sandbox.build.energy_bid([(5, 5)]))
            assert iso_sandbox.listener.take()[0].bids[0].mrid.startswith("QMESA.")

        @pytest.mark.iso_sandbox(sead=1)
        def test_misspelt(iso_sandbox):
            pass

        def test_deaf(iso_sandbox_factory):
            world = iso_sandbox_factory()
            world.listener.reply_code = "ERROR"
            world.submit(world.build.energy_bid([(5, 5)]))
            assert world.notifications()[-1]["delivered"]
    """
    fleet = 'participants = [{ name = "QMESA" }]'
    run = project(
        {"pytest.ini": ini, "test_it.py": test, "fleet.toml": fleet},
        ISO_SANDBOX_URL=server.url,
        ISO_SANDBOX_CONTROL_TOKEN="secret",
        ISO_SANDBOX_LISTENER_HOST="localhost",
    )
    output = output_of(run)
    assert "1 failed, 1 passed, 1 error" in output, output
    assert "iso_sandbox: sead is unknown; did you mean seed?" in output
    assert "Not delivered to QALPHA: " in output
    assert [each["name"] for each in server.client.call("GET", "/control/worlds").json()] == [
        "default"
    ]


def test_the_readme_and_the_guide_pass_as_they_are_printed(project, server):
    [first], guide = blocks("README.md", "python"), "\n\n".join(blocks("docs/testing.md", "python"))
    assert len(first.splitlines()) <= 10
    [settings] = blocks("docs/testing.md", "toml")
    fleet = (Path(__file__).parents[2] / "docs" / "example-fleet.csv").read_text()
    files = {"test_first.py": first, "test_guide.py": guide, "pyproject.toml": settings}
    output = output_of(project({**files, "fleet.csv": fleet}, ISO_SANDBOX_URL=server.url))
    count = len(re.findall(r"^def test_", first + guide, re.MULTILINE))
    assert re.search(rf"^{count} passed in", output, re.MULTILINE), output
