"""`demo`, and the commands that call a running server."""

import io
import re
import socket
from pathlib import Path

import pytest

from sandbox.cli import main
from tests.support.server import run_command

OFFER = (Path(__file__).parents[2] / "examples" / "offer.xml").read_text()


@pytest.fixture
def command(server, world, capsys):
    def run(*words):
        status = main([*map(str, words), "--url", server.url, "--world", world.name])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


def test_the_demo_reaches_awards_that_lie_on_its_curve(tmp_path):
    result = run_command("demo", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.findall(r"EVENING +([A-Z]+)", result.stdout) == ["SUBMITTED", "PENDING", "ACCEPTED"]
    awards = re.findall(r"([\d.]+) MW at \$([\d.]+)/MWh", result.stdout)
    assert len(awards) == 5
    for mw, price in awards:
        assert float(mw) == pytest.approx(min(100, max(0, 2 * (float(price) - 10))), abs=0.3)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_submit_reads_a_file_as_it_was_saved(command, world, tmp_path, encoding):
    text = OFFER.replace("UTF-8", encoding.removesuffix("-sig")).replace("my-first", "première")
    (tmp_path / "offer.xml").write_text(text, encoding, newline="\r\n")
    status, output = command("submit", tmp_path / "offer.xml", "--source", "QBRAVO")
    assert (status, output.splitlines()) == (
        0,
        ["Reply OK", "QBRAVO.20260303.EOO.HB_NORTH.FIRST  SUBMITTED, then ACCEPTED"],
    )
    assert world.bids()[0]["external_id"] == "première-offer"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("60.00", "9.00", "-:17: error: EnergyOnlyOffer: EnergyOfferCurve[1]/CurveData[2]/y1value"),
        ("60.00", "60.001", "-:17: error:"),
        ("</sp>", "</SP>", "-:10: error: Malformed XML"),
    ],
)
def test_submit_names_the_files_own_line(command, monkeypatch, old, new, expected):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(OFFER.replace(old, new).encode())))
    status, output = command("submit", "-")
    assert (status, expected in output) == (1, True), output


def test_clock_shows_moves_and_resets(command):
    def time_after(*flags):
        status, output = command("clock", *flags)
        return status, output.splitlines()[0]

    assert time_after() == (0, "2026-03-02T08:00:00-06:00")
    assert time_after("--by", "PT1H") == (0, "2026-03-02T09:00:00-06:00")
    assert time_after("--until", "phase_2", "--trading-date", "2026-03-05") == (
        0,
        "2026-03-04T07:00:00-06:00",
    )
    status, line = time_after("--to", "06:00")
    assert (status, "never goes backwards" in line) == (2, True)
    assert time_after("--reset", "2026-01-01T06:00") == (0, "2026-01-01T06:00:00-06:00")
    assert "Speed 60." in command("clock", "--speed", 60)[1]


def test_no_server_is_one_line(capsys):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        assert main(["clock", "--url", url]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith(f"iso-sandbox: cannot reach a sandbox at {url}")
