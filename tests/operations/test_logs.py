"""One line a request, which no caller can forge and no reader can hold up."""

import fcntl
import json
import logging
import os
import re
import socket
import subprocess

import pytest

from sandbox.errors import SandboxError
from sandbox.server.logs import Log
from sandbox.store.database import Database
from sandbox.testing import SandboxClient
from tests.operations.day import offer
from tests.operations.watching import eventually
from tests.support.qse import NOW, Qse
from tests.support.server import COMMAND, clean_environment, run_command

FORGED = "2026-01-01T00:00:00.000Z ERROR forged"


def test_a_line_tells_who_asked_what_and_how_it_went(server, world, qse):
    taken, refused = qse.submit(offer("B1")), qse.send("get", "NoSuchNoun")
    asked = f"request service=ercot port=open method=POST world={world.name} participant=QALPHA"
    for reply, told in (
        (taken, "verb=create noun=BidSet status=200 code=OK"),
        (refused, "verb=get noun=NoSuchNoun status=200 code=ERROR"),
    ):
        server.wait_for(
            rf"(?m)^[\d:.T-]+Z INFO {asked} {told} ms=[\d.]+ exchange={reply.exchange}$"
        )
    world.bids()
    path = f"/control/worlds/{world.name}/bids"
    server.wait_for(f"service=control .* path={path} world={world.name} status=200")


def test_a_callers_text_cannot_begin_a_line_or_pass_for_a_field(server, world, qse):
    qse.send("get", f"X\n{FORGED}\u2028 status=999")
    server.client.request("GET", f"{server.url}/{world.name}%0D%0A{FORGED}%1B[2J")
    server.wait_for(rf'path="/{world.name}\\r\\n{FORGED}\\u001b\[2J" status=404')
    server.wait_for(rf'world={world.name} .* noun="X\\n{FORGED}\\u2028 status=999" status=200')
    assert not any(line.startswith(FORGED) for line in server.output.splitlines())


def test_nor_can_text_inside_an_error(tmp_path):
    with (tmp_path / "log").open("w") as file:
        log = Log(file.fileno())
        log.note(logging.ERROR, f"It failed:\n{FORGED}\r{FORGED}", {})
        log.finish(30)
    first, second = (tmp_path / "log").read_text().splitlines()
    assert first.endswith("Z ERROR It failed:")
    assert second == f"    {FORGED}\\r{FORGED}"


def test_health_checks_and_polling_are_left_out_and_queries_never_shown(server, world):
    server.client.call("GET", "/health")
    world.call("GET", "/awards", headers={"Referer": f"{server.url}/"})
    world.bundle("QALPHA", password="in-the-query")
    server.wait_for(f"{world.name}/participants/QALPHA/credentials")
    assert not re.search(f"path=/health|{world.name}/awards|in-the-query", server.output)


def test_json_lines_at_the_debug_level(start_server):
    env = {"ISO_SANDBOX_LOG_FORMAT": "json", "ISO_SANDBOX_CONTROL_TOKEN": "never-shown"}
    server = start_server("--now", NOW, "--log-level", "debug", env=env, token="never-shown")
    server.client.call("GET", "/health")
    reply = Qse(server.client.world()).submit(offer("B1"))
    server.stop()
    lines = [json.loads(line) for line in server.output.splitlines() if line.startswith("{")]
    assert [(each["level"], each.get("path")) for each in lines] == [
        ("debug", "/health"),
        ("info", "/control/worlds/default"),
        ("info", None),
    ]
    expected = {"world": "default", "participant": "QALPHA", "verb": "create", "noun": "BidSet"}
    assert lines[-1].items() >= {**expected, "code": "OK", "exchange": reply.exchange}.items()
    assert "never-shown" not in server.output


def test_a_level_that_is_none_is_refused():
    done = run_command("serve", env={"ISO_SANDBOX_LOG_LEVEL": "loud"})
    assert done.returncode == 2
    assert "'loud' is not one of debug, info, warning, error" in done.stderr


@pytest.mark.skipif(not hasattr(fcntl, "F_SETPIPE_SZ"), reason="needs Linux")
@pytest.mark.parametrize("reader", ["stops", "leaves"])
def test_a_pipe_that_nobody_reads_holds_up_neither_requests_nor_the_stop(tmp_path, reader):
    with subprocess.Popen(
        [*COMMAND, "serve", "--data", tmp_path, "--port", "0", "--tls-port", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=clean_environment(),
        pipesize=4096,
    ) as process:
        try:
            url = next(line for line in process.stdout if "Control API" in line).split()[-1]
            next(line for line in process.stdout if "Next trading date" in line)
            if reader == "leaves":
                process.stdout.close()
            with SandboxClient(url.partition("/control")[0]) as client:
                for _ in range(100):
                    assert client.request("GET", url + "x" * 200).status_code == 404
                if reader == "leaves":
                    dropped = "log_lines_dropped_total 100.0"
                    eventually(lambda: dropped in client.call("GET", "/metrics").text)
            process.terminate()
            assert process.wait(15) == 0
        finally:
            process.kill()


def test_lines_that_do_not_fit_are_counted_and_the_count_is_logged():
    source, sink = os.pipe()
    with os.fdopen(source) as lines:
        log = Log(sink)
        for number in range(30_000):
            log.note(logging.INFO, "line", {"number": number})
        dropped, written, told = log.dropped, 0, 0
        assert dropped > 0
        while written + told < 30_000:
            if count := re.search(r"WARNING (\d+) lines were dropped", next(lines)):
                told += int(count[1])
            else:
                written += 1
        os.close(sink)
    assert (told, written) == (dropped, 30_000 - dropped)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:hush@127.0.0.1:{port}/name", "cannot open the database"),
        ("postgresql://me@127.0.0.1:{port}/name?password=hush", "cannot open the database"),
        ("postgresql://me:an@hush@127.0.0.1:{port}/name", "write it as %40"),
        ("postgresql://me:hush/name", "must look like"),
        ("mysql://me:hush@127.0.0.1:{port}/name", "must be SQLite or PostgreSQL"),
    ],
)
def test_a_database_that_cannot_be_opened_is_named_without_its_password(url, cause):
    if "cannot open" in cause:
        pytest.importorskip("psycopg")
    with socket.socket() as closed, pytest.raises(SandboxError, match=cause) as refusal:
        closed.bind(("127.0.0.1", 0))
        Database(url.format(port=closed.getsockname()[1]))
    assert "hush" not in str(refusal.value)
