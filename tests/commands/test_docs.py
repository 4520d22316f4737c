"""The manual's commands, run as they are printed, and its links and tables."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from sandbox.errors import SandboxError
from sandbox.testing import bids, messages
from sandbox.world.settings import Settings
from tests.support.server import ServerProcess, clean_environment, run_command

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
CONTROL_API = "docs/control-api.md"
PRINTED_URL = "http://127.0.0.1:8080"

needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="the commands use curl")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Of its own, since the examples leave worlds behind under the names that they print."""
    with ServerProcess(tmp_path_factory.mktemp("data")) as running:
        yield running


def blocks(page, language, heading=None):
    text = (ROOT / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def manual():
    return "\n".join(page.read_text() for page in PAGES)


def run_shell(script, server):
    """Only the port differs, and the environment is already active."""
    script = script.replace(PRINTED_URL, server.url).replace(". .venv/bin/activate\n", "")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        ["sh", "-ec", 'curl() { command curl --fail --silent --noproxy "*" "$@"; }\n' + script],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=clean_environment(ISO_SANDBOX_URL=server.url, PATH=path),
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@needs_curl
def test_the_readme_leads_from_a_new_server_to_an_award(start_server):
    server = start_server()
    [first_bid] = blocks("README.md", "sh", "Send a bid of your own")
    [own_client] = blocks("README.md", "sh", "Point your client at it")
    output = run_shell(first_bid, server)
    assert blocks("README.md", "text", "Send a bid of your own")[0] in output
    awarded = re.findall(r"([\d.]+) MW at \$", output)
    assert len(awarded) == 3 and all(float(mw) > 0 for mw in awarded)

    output = run_shell(own_client, server)
    assert re.findall(r"awardedMWh>([\d.]+)<", output)[:3] == awarded
    [check] = re.findall(r"`(iso-sandbox check .*?)`", (ROOT / "README.md").read_text())
    assert "1 bid, 0 errors" in run_shell(check, server)


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("target", "command"),
    [("run", "iso-sandbox serve"), ("demo", "iso-sandbox demo"), ("test", "pytest")],
)
def test_each_make_target_sets_up_first(tmp_path, target, command):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    plan = subprocess.check_output(
        ["make", "-n", target], cwd=tmp_path, text=True, env={"PATH": os.environ["PATH"]}
    )
    assert plan.index("-m venv") < plan.index("pip install") < plan.index(command)


def run_section(page, heading, server):
    [script] = blocks(page, "sh", heading)
    return run_shell(script, server)


@needs_curl
def test_the_example_of_a_world(server):
    assert '"HB_NORTH":[' in run_section(CONTROL_API, "Worlds", server)


@needs_curl
def test_the_example_of_pinned_prices(server):
    output = run_section(CONTROL_API, "Prices", server)
    assert '"HB_NORTH":[30.0,30.0,' in output and '"Reg-Up":[12.5,12.5,' in output


@needs_curl
def test_the_example_of_events(server):
    run_section(CONTROL_API, "Events", server)
    storm = server.client.world("storm")
    storm.advance(to="17:00")
    assert [event["state"] for event in storm.call("GET", "/events").json()] == ["done", "done"]


@needs_curl
def test_the_example_of_a_fault(server):
    run_section(CONTROL_API, "Faults", server)
    flaky = server.client.world("flaky")
    offer = bids.bid_set("2026-03-03", bids.energy_only_offer("2026-03-03", [(50, 5)]))
    with pytest.raises(SandboxError):
        flaky.send(messages.request("create", "BidSet", offer))
    assert [bid["status"] for bid in flaky.bids()] == ["ACCEPTED"]


@needs_curl
def test_the_example_of_a_snapshot(server):
    run_section(CONTROL_API, "Snapshots", server)
    assert server.client.world("copy").registry() == server.client.world().registry()


@needs_curl
def test_the_example_of_caiso(server):
    output = run_section("docs/caiso.md", "Try it", server)
    assert len(re.findall(r">120(?:\.0*)?<", output)) == 24


def test_the_upgrade_notes_add_a_transmission_provider(world):
    shipped = world.registry()
    qses = [each for each in shipped["participants"] if each["role"] == "qse"]
    assert len(world.put_registry(shipped | {"participants": qses})["participants"]) == 3
    [body] = re.findall(r"`(\{.*?\})`", (ROOT / "docs" / "upgrading.md").read_text())
    assert world.put_registry(json.loads(body)) == shipped


def test_the_plot_has_a_step_for_each_price():
    draw = runpy.run_path(str(ROOT / "docs" / "images" / "prices.py"))["draw"]
    hubs = ("HB_HOUSTON", "HB_NORTH", "HB_WEST")
    plot = draw(dict.fromkeys(hubs, [30] * 24), dict.fromkeys(hubs, [-5] * 96))
    steps = [path.count("V") for path in etree.fromstring(plot).xpath("//@d") if "V" in path]
    assert steps == [24, 96] * 3


def test_every_route_is_in_the_manual(server):
    paths = server.client.call("GET", "/control/openapi.json").json()["paths"]
    # Below a world, or one of its participants, the manual writes only the end of a path.
    ends = {re.sub(r"^/control/worlds/\{name}(/participants/\{id})?", "", path) for path in paths}
    assert sorted(end for end in ends if not re.search(rf"{re.escape(end)}[`?]", manual())) == []


def test_every_flag_of_serve_is_in_the_manual():
    flags = set(re.findall(r"--(?:no-)?([a-z-]+)", run_command("serve", "--help").stdout))
    settings = {name.replace("_", "-") for name in Settings.model_fields}
    assert "tls-port" in flags
    assert flags - settings - set(re.findall(r"--(?:no-)?([a-z-]+)", manual())) == set()


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


def test_every_setting_is_in_the_manual():
    page = (ROOT / CONTROL_API).read_text()
    assert [name for name in Settings.model_fields if f"| `{name}` |" not in page] == []


def test_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, path, anchor))
    assert broken == []
