import json
from dataclasses import dataclass

import pytest

from sandbox.cli import main


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str

    @property
    def findings(self):
        return json.loads(self.out)["findings"]

    @property
    def rules(self):
        return [finding["rule"] for finding in self.findings]

    @property
    def skipped(self):
        return [check for entry in json.loads(self.out)["skipped"] for check in entry["checks"]]


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """Saves a document as bids.xml, and runs the command on it in this process, which is quick."""
    monkeypatch.chdir(tmp_path)

    def run(document, *flags, format="json"):
        data = document.encode() if isinstance(document, str) else document
        (tmp_path / "bids.xml").write_bytes(data)
        status = main(["check", "--format", format, *flags, "bids.xml"])
        return Run(status, *capsys.readouterr())

    return run
