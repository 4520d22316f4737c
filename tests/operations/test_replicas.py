"""Two servers on one PostgreSQL database."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle
from urllib.parse import urlsplit

import pytest

from sandbox.errors import SandboxError
from sandbox.testing import SandboxClient
from tests.gateway.caller import Caller, status
from tests.operations.day import Day, Recorder, offer
from tests.operations.watching import eventually, metric, writes_held
from tests.support import postgres
from tests.support.qse import NOW, Qse
from tests.support.server import ServerProcess
from tests.support.signing import throwaway_identity

pytestmark = postgres.needs_postgres


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("replicas")


@pytest.fixture(scope="module")
def pair(data):
    """Started at the same moment, on an empty database."""
    postgres.database_for(data)
    with ThreadPoolExecutor() as pool:
        starting = [pool.submit(ServerProcess, data, "--now", NOW) for _ in range(2)]
    with starting[0].result() as first, starting[1].result() as second:
        yield first, second
    assert "Traceback" not in first.output + second.output, first.output + second.output


def in_both(pair, **settings):
    here = pair[0].client.create_world(now=NOW, **settings)
    return here, pair[1].client.world(here.name)


def test_both_have_one_default_world_and_one_authority(pair):
    first, second = (server.client.world() for server in pair)
    assert first.describe()["now"] == second.describe()["now"] == NOW
    with ThreadPoolExecutor() as pool:
        here, there = pool.map(lambda world: world.credentials("QBRAVO"), (first, second))
    assert here == there


def test_a_bid_goes_to_one_and_its_award_comes_from_the_other(pair):
    here, there = in_both(pair)
    [receipt] = Qse(here).submit(offer("B1")).bids
    assert [bid.status for bid in Qse(there).get(receipt.mrid).bids] == ["ACCEPTED"]
    here.advance(until="dam_results")
    assert [(each["mrid"], each["mw"]) for each in there.awards()] == [(receipt.mrid, 1)] * 2
    assert Qse(there).awards() == Qse(here).awards() != []
    there.delete()
    with pytest.raises(SandboxError, match="no world named"):
        here.describe()


def test_notifications_come_once_in_order_and_from_one_replica_at_a_time(pair):
    here, there = in_both(pair)
    with Recorder(seconds=0.03) as listener, ThreadPoolExecutor(4) as pool:
        here.set_listeners("QALPHA", listener.url)
        offers, qses = [offer(f"B{n}") for n in range(40)], cycle((Qse(here), Qse(there)))
        replies = list(pool.map(Qse.submit, qses, offers))
        there.settle()
        notifications = here.notifications(participant="QALPHA")
    assert len({reply.exchange for reply in replies if reply.code == "OK"}) == 40
    listener.assert_got(notifications)
    assert len(listener.nonces) == len(notifications) >= 40
    assert not listener.overlapped


def test_a_deliverer_that_loses_its_lock_repeats_one_message_at_most(pair, data):
    here, there = in_both(pair, validation_delay="PT1M")
    holders = (
        "SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_database d ON d.oid = database "
        "WHERE locktype = 'advisory' AND objsubid = 2 AND datname = current_database()"
    )
    with Recorder(seconds=0.15) as listener, ThreadPoolExecutor() as pool:
        here.set_listeners("QALPHA", listener.url)
        for number in range(10):
            Qse(here).submit(offer(f"B{number}"))
        validating = pool.submit(here.advance, by="PT1M")
        eventually(lambda: postgres.execute(holders, postgres.database_for(data)))
        validating.result()
        there.settle()
        notifications = here.notifications(participant="QALPHA")
    listener.assert_got(notifications)
    assert len(listener.nonces) <= len(notifications) + 1


def test_a_signed_request_cannot_be_replayed_at_the_other(pair):
    here, there = map(Caller, in_both(pair))
    signed = here.sign(status())
    here.post(signed).assert_ok()
    there.post(signed).assert_fault("Replay detected", "replay.repeated")


def passes(world, identity):
    with suppress(OSError):
        return Caller(world, identity).send(status())


def test_a_certificate_registered_at_one_passes_the_others_handshake(pair):
    here, there = in_both(pair)
    own = throwaway_identity()
    assert not passes(there, own)
    record = here.call("POST", "/participants/QALPHA/certificates", content=own.der).json()
    eventually(lambda: passes(there, own), 10).assert_ok()

    here.call("DELETE", f"/participants/QALPHA/certificates/{record['fingerprint']}")
    eventually(lambda: passes(there, own).errors == ["certificate.revoked"], 10)


def test_so_does_one_that_came_in_a_snapshot(pair, world):
    own = throwaway_identity()
    world.call("POST", "/participants/QALPHA/certificates", content=own.der)
    there = pair[1].client.world(pair[0].client.create_world(snapshot=world.snapshot()).name)
    eventually(lambda: passes(there, own), 10).assert_ok()


def test_a_replica_killed_in_the_middle_of_the_close_leaves_it_to_the_other(start_server, tmp_path):
    doomed, url = start_server(), postgres.database_for(tmp_path / "data")
    with Day(doomed, "day", small_sets=2, large_set=20) as day, ThreadPoolExecutor() as pool:
        day.run(last="validation")
        # The day's result is written by then, and its awards are not.
        with writes_held(url, "awards") as stopped_session:
            closing = pool.submit(day.clearing)
            stopped_session()
            survivor = start_server()
            doomed.kill()
        assert isinstance(closing.exception(), SandboxError)

        eventually(lambda: metric(survivor, "events_total", kind="dam_close", outcome="ok"))
        day.move_to(survivor)
        day.delivery()
        day.check()
    assert metric(survivor, "events_total", kind="dam_close") == 1


def test_a_made_up_token_is_good_at_every_replica(start_server):
    first, second = (start_server("--host", "0.0.0.0") for _ in range(2))
    token = first.wait_for(r"Control token: +(\S+)")[1]
    with SandboxClient(second.url, token=token) as client:
        assert client.world().name == "default"
    with pytest.raises(SandboxError, match="needs a token"):
        second.client.world()


def test_a_password_that_works_is_never_shown(start_server, tmp_path):
    parts = urlsplit(postgres.database_for(tmp_path))
    password = parts.password or "made-up-here"
    url = parts._replace(netloc=f"{parts.username}:{password}@{parts.hostname}:{parts.port}")
    server = start_server("--database", url.geturl(), "--log-level", "debug")
    told = server.client.call("GET", "/metrics").text + str(server.client.world().describe())
    server.stop()
    assert not re.search(re.escape(password), server.output + told)
