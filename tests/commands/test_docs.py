"""The manual's commands, run as they are printed, and its links and tables."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sandbox.world.settings import Settings
from tests.support.server import clean_environment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PRINTED_URL = "http://127.0.0.1:8080"

needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="the commands use curl")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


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
    _, first_bid, own_client = blocks("README.md", "sh")
    output = run_shell(first_bid, server)
    assert blocks("README.md", "text")[0] in output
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


@needs_curl
def test_the_control_api_page(server):
    [script] = blocks("docs/control-api.md", "sh")
    assert '"HB_NORTH":[' in run_shell(script, server)
    [program] = blocks("docs/control-api.md", "python")
    exec(program.replace(PRINTED_URL, server.url), {})


def test_every_setting_is_in_the_manual():
    page = (ROOT / "docs" / "control-api.md").read_text()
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
