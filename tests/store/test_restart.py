"""What was acknowledged is there after kill -9."""

import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from sandbox.store import tables
from sandbox.store.database import HEAD_REVISION, Database, run_migrations
from sandbox.testing import Listener
from sandbox.testing.bids import energy_only_offer
from tests.support import postgres
from tests.support.qse import DAY, NOW, Qse
from tests.support.server import run_command


def offer(bid_id):
    return energy_only_offer(DAY, [(10, 1)], bid_id=bid_id)


def test_a_market_day_survives_being_killed_at_each_stage(start_server):
    def restarted(server):
        server.kill()
        server = start_server()
        return server, server.client.world("kept")

    server = start_server()
    world = server.client.create_world("kept", now=NOW, seed=5, delivery_backoff="PT1H")
    with Listener() as listener:
        listener.reply_code = "ERROR"
        world.set_listeners("QALPHA", listener.url)
        receipts = [Qse(world).submit(offer(f"B{number}")).bids[0] for number in range(10)]

        server, world = restarted(server)
        assert (world.describe()["now"], world.describe()["seed"]) == (NOW, 5)
        stored = [(row["mrid"], row["status"]) for row in world.bids()]
        assert stored == [(receipt.mrid, "ACCEPTED") for receipt in receipts]
        world.advance(until="dam_close")

        server, world = restarted(server)
        assert world.describe()["now"] == "2026-03-02T10:00:00-06:00"
        world.settle()
        listener.take()
        listener.reply_code = "OK"
        world.call("POST", "/notifications/retry")
        world.advance(until="dam_results")
        *notices, awards = listener.take()

    assert [notice.bids[0].mrid for notice in notices] == [receipt.mrid for receipt in receipts]
    assert len(awards.awards) == len(world.awards()) == 10 * 24


def test_a_running_clock_goes_on_while_the_server_is_down(start_server):
    server = start_server("--now", NOW)
    Qse(server.client.world()).submit(offer("B1"))
    with Listener() as listener:
        server.client.world().settle()
        server.client.world().set_listeners("QALPHA", listener.url)
        server.client.world().change(speed=20_000)
        server.kill()
        start_server()
        assert len(listener.take(at_least=1, timeout=30)[0].awards) == 24


def test_the_migrations_make_exactly_the_tables(tmp_path):
    """A new database is made from the tables, and an old one by the migrations."""
    url = postgres.database_for(tmp_path) if postgres.ADMIN_URL else f"sqlite:///{tmp_path}/db"
    with closing(Database(url)) as database, database.transaction() as connection:
        assert MigrationContext.configure(connection).get_current_revision() == HEAD_REVISION
        tables.metadata.drop_all(connection)
        connection.exec_driver_sql("DROP TABLE alembic_version")
        run_migrations(connection)
        migrated = MigrationContext.configure(connection)
        assert compare_metadata(migrated, tables.metadata) == []
        assert migrated.get_current_revision() == HEAD_REVISION


def test_a_database_from_a_newer_release_is_refused_and_left_alone(tmp_path):
    Database.in_folder(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / "sandbox.db")) as connection:
        with connection:
            connection.execute("UPDATE alembic_version SET version_num = '9999'")
        result = run_command("serve", "--data", tmp_path, "--port", 0, "--tls-port", 0)
        assert connection.execute("SELECT count(*) FROM worlds").fetchone() == (0,)
    assert result.returncode == 2
    assert "format 9999, from a newer iso-sandbox" in result.stderr


def test_a_stop_in_the_middle_of_validation_is_quiet_and_loses_nothing(start_server):
    server = start_server("--now", NOW)
    Qse(server.client.world()).submit(*(offer(f"B{number}") for number in range(2000)))
    assert server.stop() == 0
    statuses = [row["status"] for row in start_server().client.world().bids()]
    assert statuses == ["ACCEPTED"] * 2000


def test_a_checkpoint_puts_what_was_committed_in_the_file_itself(tmp_path):
    def revision_without_the_log():
        (tmp_path / "copy.db").write_bytes((tmp_path / "data" / "sandbox.db").read_bytes())
        with closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
            return copy.execute("SELECT * FROM alembic_version").fetchall()

    with closing(Database.in_folder(tmp_path / "data")) as database:
        with pytest.raises(sqlite3.OperationalError, match="no such table"):
            revision_without_the_log()
        database.checkpoint()
        assert revision_without_the_log() == [(HEAD_REVISION,)]
