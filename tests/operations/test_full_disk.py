"""The disk fills up under SQLite. A limit on the size of the server's files stands in for it."""

import resource
import sqlite3
from contextlib import closing, contextmanager
from itertools import count

import pytest

from sandbox.testing import ControlError
from tests.operations.day import Day, RefusedError
from tests.operations.watching import eventually, metric
from tests.support.postgres import needs_sqlite

pytestmark = [
    needs_sqlite,
    pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux"),
]


@contextmanager
def room_for(server, size):
    before = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, before)


@contextmanager
def reader(folder):
    """While it is open, SQLite's log only grows, and makes no room by starting over."""
    with closing(sqlite3.connect(f"file:{folder}/data/sandbox.db?mode=ro", uri=True)) as database:
        database.execute("BEGIN").execute("SELECT * FROM worlds").fetchall()
        yield database


def contents(folder):
    with reader(folder) as database:
        return list(database.iterdump())


def squeeze_through(server, stage, sizes):
    for size in sizes:
        try:
            with room_for(server, size):
                stage()
            return
        except ControlError as error:
            assert error.status == 503


@pytest.mark.exhaustive
def test_a_full_disk_stores_nothing_by_halves_and_service_resumes(start_server, tmp_path):
    server = start_server("--speed", 0)
    with Day(server, "day", small_sets=1, large_set=40, validation_delay="PT1M") as day:
        day.submits()
        day.world.settle()
        before = contents(tmp_path)
        with room_for(server, 0):
            with pytest.raises(RefusedError, match=r"FATAL.*database is unavailable"):
                day.submit()
            with pytest.raises(ControlError, match="database is unavailable") as refusal:
                day.validation()
            assert refusal.value.status == 503
            assert contents(tmp_path) == before

        # With a little more room at each try, each transaction in its turn is cut short.
        sizes = count(0, 16_384)
        with reader(tmp_path):
            squeeze_through(server, day.validation, sizes)
            squeeze_through(server, day.clearing, sizes)
        assert metric(server, "events_total", kind="validation") > len(day.acknowledged)
        assert metric(server, "events_total", kind="dam_close") > 1

        listener = day.listeners["QALPHA"]
        listener.reply_code = "ERROR"
        day.world.change(delivery_backoff="PT0.2S", delivery_attempts=100)
        day.delivery()
        with room_for(server, 0):
            sent = metric(server, "deliveries_total", outcome="ok")
            listener.reply_code = "OK"
            eventually(lambda: metric(server, "deliveries_total", outcome="ok") > sent)
            assert metric(server, "notifications_waiting")
        eventually(lambda: not metric(server, "notifications_waiting"))
        day.check()
