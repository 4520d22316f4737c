"""`iso-sandbox rehearse`, as a person and a CI job use it."""

import json
import shlex
import subprocess
import sys

import pytest
from lxml import etree

from sandbox.cli import main
from tests.bids.builders import offer
from tests.rehearsal.support import LONG_DAY, Signer
from tests.rehearsal.test_example import EXAMPLES, STEPS
from tests.support.server import COMMAND, clean_environment, run_command

SHORT = """
[[steps]]
name = "Hello"
check = "request"
verb = "get"
noun = "SystemStatus"

[[steps]]
name = "Autumn"
check = "long_day"
"""
TWO_DAYS_BEFORE = "2026-10-30T06:00:00-05:00"


@pytest.fixture
def flags(server, tmp_path):
    return ["--url", server.url, "--out", str(tmp_path / "out")]


@pytest.fixture
def short(tmp_path):
    """As Windows' editor saves it."""
    path = tmp_path / "short.toml"
    path.write_text(SHORT, encoding="utf-16", newline="\r\n")
    return ["--checklist", str(path)]


@pytest.fixture
def rehearse(flags, capsys):
    """In this process, which spares each call the start of Python."""

    def rehearse(*words):
        status = main(["rehearse", *words, *flags])
        return status, "".join(capsys.readouterr())

    return rehearse


def report(tmp_path):
    return json.loads((tmp_path / "out" / "report.json").read_text())


def test_the_example_client_passes_the_whole_rehearsal(server, flags, tmp_path):
    before = server.client.world().describe()
    client = shlex.join([sys.executable, str(EXAMPLES / "rehearsal_client.py")])
    result = run_command("rehearse", "QALPHA", "--run", client, *flags)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Passed: 32 of 32 steps." in result.stdout
    steps = report(tmp_path)["steps"]
    assert [each["name"] for each in steps if each["passed"] and each["evidence"]] == STEPS
    assert etree.parse(tmp_path / "out" / "report.xml").getroot().get("failures") == "0"
    assert "Passed: 32 of 32 steps" in (tmp_path / "out" / "report.html").read_text()
    assert server.client.world().describe()["signatures"] == before["signatures"]


def test_a_person_is_told_each_next_step_and_the_clock_is_moved(make_world, flags, short):
    world = make_world(now=TWO_DAYS_BEFORE)
    words = [*COMMAND, "rehearse", "QALPHA", "--world", world.name, "--timeout", "60", *short]
    with subprocess.Popen(
        words + flags, stdout=subprocess.PIPE, text=True, env=clean_environment()
    ) as command:

        def told(text):
            return any(text in line for line in command.stdout)

        assert told("The clock has moved to 2026-10-30T07:00:00-05:00")
        assert told("0 of 2 steps have passed. Next: Hello, for trading date 2026-10-31.")
        Signer(world).send("get", "SystemStatus")
        assert told("The clock has moved to 2026-10-31T07:00:00-05:00")
        assert told(f"1 of 2 steps have passed. Next: Autumn, for trading date {LONG_DAY}.")
        Signer(world).submit(offer(day=LONG_DAY), day=LONG_DAY)
        assert told("not ERCOT's certification")
    assert command.returncode == 0


def test_start_now_and_report_later(server, rehearse, short, tmp_path):
    status, output = rehearse("QBRAVO", "--start", "--now", TWO_DAYS_BEFORE, *short)
    world = server.client.world("rehearsal-QBRAVO")
    assert status == 0 and f"REHEARSAL_URL={world.secure_ercot_url}" in output
    assert "export REHEARSAL_COUNTERPARTY=QALPHA\n" in (tmp_path / "out/client.env").read_text()
    written = {each.name for each in (tmp_path / "out" / "certs").iterdir()}
    assert written >= {"ca.pem", "signing.pem", "QBRAVO.key", "QBRAVO.pfx", "listener.key"}

    # It is PENDING, until the report moves the clock to its phase 2.
    Signer(world, "QBRAVO").submit(offer(day=LONG_DAY), day=LONG_DAY)
    status, output = rehearse("QBRAVO", "--report")
    assert status == 1 and "MISSING  Hello: Needs get SystemStatus" in output
    assert [each["passed"] for each in report(tmp_path)["steps"]] == [False, True]
    status, output = rehearse("QBRAVO", "--resume", "--timeout", "1")
    assert status == 1 and "The timeout has passed." in output
    Signer(world, "QBRAVO").send("get", "SystemStatus")
    assert rehearse("QBRAVO", "--report")[0] == 0

    assert rehearse("QBRAVO", "--start", "--now", TWO_DAYS_BEFORE, *short)[0] == 0
    assert world.bids() == []
    assert "moved to 2026-10-31T07:00:00-05:00" in rehearse("QBRAVO", "--long-day")[1]
    world.delete()


@pytest.mark.parametrize(
    ("program", "seconds", "said"),
    [
        ("import signal; signal.pause()", "1", "the client was stopped"),
        ("raise SystemExit(3)", "60", "The client ended with status 3."),
    ],
)
def test_a_client_that_hangs_or_fails(
    make_world, rehearse, short, tmp_path, program, seconds, said
):
    world, client = make_world(now=TWO_DAYS_BEFORE), shlex.join([sys.executable, "-c", program])
    words = ["--world", world.name, "--run", client, "--timeout", seconds, *short]
    status, output = rehearse("QALPHA", *words)
    assert status == 1 and said in output
    assert report(tmp_path)["steps_passed"] == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "name the QSE"),
        (["QNOBODY"], "there is no QSE QNOBODY"),
        (["QALPHA", "--report"], "QALPHA has no rehearsal"),
        (["QALPHA", "--report", "--now", "08:00"], "--now is for the start"),
        (["QALPHA", "--checklist", __file__], "test_command.py: it is not valid TOML"),
        (["QALPHA", "--primary", "http://127.0.0.1/"], "--primary must begin with https://"),
        (["QALPHA", "--counterparty", "TDELTA"], "must be another QSE"),
        (["QALPHA", "--run", "'open"], "cannot be split into words"),
        (["QALPHA", "--run", "no-such-client"], "there is no program no-such-client"),
    ],
)
def test_misuse_is_told_before_the_world_is_touched(world, rehearse, words, cause):
    before = world.describe()
    status, output = rehearse(*words, "--world", world.name)
    assert status == 2 and cause in output
    assert world.describe() == before


def test_the_printed_checklist_can_be_given_back(world, rehearse, tmp_path):
    mine = tmp_path / "mine.toml"
    mine.write_text(rehearse("--print-checklist")[1].replace('name = "Query"', 'name = "Look"'))
    assert rehearse("QALPHA", "--start", "--world", world.name, "--checklist", str(mine))[0] == 0
    [started] = world.call("GET", "/rehearsals").json()
    assert [each["name"] for each in started["steps"]] == [
        n.replace("Query", "Look") for n in STEPS
    ]
