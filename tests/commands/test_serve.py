"""Starting the server: flags, variables, fixture files, and what stops it from starting."""

import socket

import pytest

from sandbox.testing import Listener
from sandbox.testing.bids import energy_only_offer
from tests.support.qse import DAY, NOW, Qse
from tests.support.server import run_command

FIXTURE = """
[settings]
now = 2026-03-02T08:00:00-06:00
seed = 7
lenient = true
compress = "always"

[listeners.QMESA]
primary = "{url}"

[[participants]]
name = "QMESA"
"""


def refusal(*flags, **options):
    result = run_command("serve", "--port", 0, "--tls-port", 0, *flags, **options)
    assert (result.returncode, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    return line


def test_it_says_where_it_is_and_stops_cleanly(start_server):
    server = start_server("--now", "2026-03-02T10:00")
    assert f"{server.url}/NodalAPI/EWS/" in server.output
    assert "2026-03-04, open until 2026-03-03T10:00:00-06:00" in server.output
    assert server.stop() == 0


def test_flags_go_before_variables_and_both_before_the_fixture(start_server, tmp_path):
    with Listener() as listener:
        (tmp_path / "mesa.toml").write_text(FIXTURE.format(url=listener.url))
        variables = {
            "ISO_SANDBOX_FIXTURE": str(tmp_path / "mesa.toml"),
            "ISO_SANDBOX_SEED": "8",
            "ISO_SANDBOX_LENIENT": "false",
            "ISO_SANDBOX_EDITION": "",
            "ISO_SANDBOX_LISTENER": f"QALPHA={listener.url},{listener.url}2 QBRAVO={listener.url}",
        }
        world = start_server("--seed", 9, env=variables).client.world()
        state = world.describe()
        assert (state["now"], state["speed"], state["seed"]) == (NOW, 0, 9)
        assert (state["lenient"], state["compress"], state["edition"]) == (False, "always", "auto")
        for name in ("QMESA", "QALPHA", "QBRAVO"):
            Qse(world, name).submit(energy_only_offer(DAY, [(10, 5)]))
        assert len(listener.take(at_least=3)) == 3
    assert world.call("GET", "/participants/QALPHA/listeners").json()["backup"].endswith("notify2")


def test_a_restart_keeps_the_clock_and_edits_and_shows_what_is_unusual(start_server):
    flags = ("--now", NOW, "--fixture", "pjm5")
    server = start_server(*flags, "--lenient")
    server.client.world().advance(by="PT1H")
    edited = server.client.world().put_registry({"participants": [{"name": "QNEW"}]})
    server.stop()

    server = start_server(*flags, "--seed", 3)
    state = server.client.world().describe()
    assert (state["now"], state["seed"]) == ("2026-03-02T09:00:00-06:00", 3)
    assert server.client.world().registry() == edited
    assert "lenient" in server.wait_for(r"Settings: .*")[0]
    server.wait_for("keeps its clock")


@pytest.mark.parametrize("flag", ["--port", "--tls-port"])
def test_a_port_in_use_is_one_line(tmp_path, flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = refusal("--data", tmp_path / "data", flag, port)
    assert f"port {port}: Address already in use; choose another with {flag}" in line
    assert not (tmp_path / "data").exists()


def test_an_unusable_data_folder_is_one_line(tmp_path):
    (tmp_path / "sandbox.db").write_text("These are somebody's notes, and not a database.")
    assert "cannot write to the data folder" in refusal("--data", tmp_path / "sandbox.db" / "data")
    assert "file is not a database" in refusal("--data", tmp_path)


@pytest.mark.parametrize(
    ("flags", "variables", "cause"),
    [
        (["--speed", "fast"], {}, "speed: Input should be a valid number"),
        (["--fixture", "nowhere.csv"], {}, "nowhere.csv: cannot be read"),
        (["--listener", "QNOBODY=http://localhost:9/"], {}, "there is no participant QNOBODY"),
        (["--database", "mysql://localhost/x"], {}, "must be SQLite"),
        ([], {"ISO_SANDBOX_PORT": "eighty"}, "ISO_SANDBOX_PORT: 'eighty' is not a port"),
    ],
)
def test_a_bad_setting_is_one_line(tmp_path, flags, variables, cause):
    assert cause in refusal("--data", tmp_path, *flags, env=variables)
