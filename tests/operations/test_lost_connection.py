"""PostgreSQL goes away, for good or in the middle of a transaction."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from sandbox.testing import ControlError
from tests.operations.day import Day, RefusedError
from tests.operations.watching import database_away, eventually, metric, writes_held
from tests.support import postgres

pytestmark = postgres.needs_postgres


@pytest.fixture
def url(tmp_path):
    return postgres.database_for(tmp_path / "data")


def cut_at_write(url, table, work):
    """Ends the session that `work` causes, once it has come as far as `table`."""
    with ThreadPoolExecutor() as pool, writes_held(url, table) as stopped_session:
        working = pool.submit(work)
        postgres.execute(f"SELECT pg_terminate_backend({stopped_session()}, 5000)", url)
    working.result()


def test_a_connection_lost_in_each_stage_leaves_nothing_by_halves(start_server, url):
    server = start_server("--speed", 0)
    with Day(server, "day", small_sets=1, large_set=10, validation_delay="PT1M") as day:
        day.submits()
        day.world.settle()
        with pytest.raises(RefusedError, match=r"FATAL.*database is unavailable"):
            cut_at_write(url, "exchanges", day.submit)  # The bids were written before it.
        for stage, table in ((day.validation, "outbox"), (day.clearing, "awards")):
            with pytest.raises(ControlError, match="database is unavailable"):
                cut_at_write(url, table, stage)
            stage()

        listener = day.listeners["QALPHA"]
        listener.reply_code = "ERROR"
        day.world.change(delivery_backoff="PT0.2S", delivery_attempts=100)
        day.delivery()
        cut_at_write(url, "outbox", lambda: None)
        listener.reply_code = "OK"
        eventually(lambda: not metric(server, "notifications_waiting"))
        day.check()


def test_while_the_database_is_away_all_is_refused_and_then_it_catches_up(start_server, url):
    server = start_server()
    with Day(server, "day", small_sets=1, large_set=10) as day:
        day.run(last="validation")
        day.world.change(speed=3600)
        with database_away(url):
            with pytest.raises(RefusedError, match=r"FATAL.*database is unavailable"):
                day.submit()
            assert server.client.call("GET", "/health").status_code == 200
            assert metric(server, "database_up") == 0
            server.wait_for("ERROR The database is unavailable")
        eventually(lambda: metric(server, "events_total", kind="dam_results", outcome="ok"))
        day.world.change(speed=0)
        day.world.settle()
        day.check()
