"""SIGTERM ends the server cleanly, whatever it is in the middle of. `make bench` has the times.

Each obstacle here lasts far longer than the 15 s for which `stop` waits.
"""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from sandbox.errors import SandboxError
from tests.operations.day import Day, offer
from tests.operations.watching import database_away, writes_held
from tests.support import postgres
from tests.support.qse import NOW, Qse


@pytest.mark.exhaustive
def test_a_silent_listener_and_a_delayed_reply_do_not_hold_it_up(start_server):
    server = start_server("--now", NOW, "--delivery-timeout", "PT60S")
    world = server.client.world()
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor() as pool:
        world.set_listeners("QALPHA", f"http://127.0.0.1:{silent.getsockname()[1]}/")
        Qse(world).submit(offer("B1"))
        with silent.accept()[0]:
            delay = {"on": {"noun": "SystemStatus"}, "effect": "delay", "seconds": 60}
            world.call("POST", "/faults", json=delay)
            pool.submit(Qse(world).send, "get", "SystemStatus")
            settling = pool.submit(world.settle)
            world.exchanges()
            server.process.terminate()
            assert server.process.wait(15) == 0
        with pytest.raises(SandboxError):
            settling.result()
    assert [bid["status"] for bid in start_server().client.world().bids()] == ["ACCEPTED"]


@postgres.needs_postgres
def test_a_close_that_never_ends_does_not_and_runs_at_the_next_start(start_server, tmp_path):
    server, url = start_server(), postgres.database_for(tmp_path / "data")
    with Day(server, "day", small_sets=1, large_set=5) as day, ThreadPoolExecutor() as pool:
        day.run(last="validation")
        with writes_held(url, "awards") as stopped_session:
            closing = pool.submit(day.clearing)
            stopped_session()
            server.process.terminate()
            assert server.process.wait(15) == 0
        assert "the server is stopping" in str(closing.exception())
        day.move_to(start_server())
        day.run("clearing")
        day.check()


@postgres.needs_postgres
def test_nor_does_a_database_that_is_away(start_server, tmp_path):
    server = start_server()
    with database_away(postgres.database_for(tmp_path / "data")):
        server.wait_for("The database is unavailable")
        assert server.stop() == 0
