"""What the fixture `iso_sandbox` adds to a test, as pytest itself times it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Final

from benchmarks.measuring import Figure
from tests.support.server import clean_environment

_TESTS: Final = """
import pytest

@pytest.mark.parametrize("number", range(100))
def test_with(iso_sandbox, number):
    pass

@pytest.mark.parametrize("number", range(100))
def test_without(number):
    pass
"""
_CONFTEST: Final = """
import collections, json, pathlib

times = collections.defaultdict(list)

def pytest_runtest_logreport(report):
    times[f"{report.head_line.partition('[')[0]} {report.when}"].append(report.duration * 1000)

def pytest_sessionfinish():
    pathlib.Path("times.json").write_text(json.dumps(times))
"""
_BARE: Final = "a test without it"


def figures() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "test_it.py").write_text(_TESTS)
        (folder / "conftest.py").write_text(_CONFTEST)
        subprocess.check_output([sys.executable, "-m", "pytest"], cwd=name, env=clean_environment())
        times: dict[str, list[float]] = json.loads((folder / "times.json").read_text())
    usual = {phase: median(each) for phase, each in times.items()}
    set_up, bare = times["test_with setup"], usual["test_without setup"]
    return [
        Figure("The fixture's set-up", median(set_up), "ms", _BARE, bare, 30),
        Figure(
            "Its teardown", usual["test_with teardown"], "ms", _BARE, usual["test_without teardown"]
        ),
        Figure("A run's first set-up, with the server's start", set_up[0], "ms", _BARE, bare),
    ]
