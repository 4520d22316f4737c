"""The outbox: at least once, in order, to the active URL."""

import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from sandbox.testing import Listener, messages
from sandbox.testing.bids import energy_only_offer
from tests.support.oracle import NOTIFICATION, assert_official
from tests.support.qse import DAY, Qse

ACKNOWLEDGE = messages.envelope(f'<Acknowledge xmlns="{NOTIFICATION}"/>')


def offer(bid_id="B1"):
    return energy_only_offer(DAY, [(10, 5)], bid_id=bid_id)


def bid_ids(notices):
    return [notice.bids[0].mrid.rpartition(".")[2] for notice in notices]


def states(world):
    world.settle()
    return [(row["state"], row["attempts"]) for row in world.notifications()]


@contextmanager
def answering(answer):
    """A server of the test's own. `answer(handler)` gives status, headers and body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            status, headers, body = answer(self)
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_a_notification_is_a_notify_with_ercots_prefixes(world, qse, listener):
    qse.submit(offer())
    [notice] = listener.take(at_least=1)
    assert_official(notice.envelope)
    for tag in (b"<ns0:Notify ", b"<ns1:ResponseMessage ", b"<ns2:BidSet ", b"<ns1:format>XML<"):
        assert tag in notice.envelope
    assert states(world) == [("delivered", 1)]


def test_it_is_kept_for_a_participant_with_no_listener(world, qse):
    qse.submit(offer())
    [row] = world.notifications()
    assert (row["participant"], row["verb"], row["noun"]) == ("QALPHA", "changed", "BidSet")
    assert (row["delivered"], row["attempts"]) == (False, 0)
    assert "ACCEPTED" in row["xml"]


def test_a_refused_notification_holds_back_the_next_and_both_come_in_order(world, qse, listener):
    world.change(delivery_backoff="PT1H")
    listener.reply_code = "ERROR"
    qse.submit(offer("B1"))
    qse.submit(offer("B2"))
    assert states(world) == [("waiting", 1), ("waiting", 0)]
    assert bid_ids(listener.take()) == ["B1"]

    listener.reply_code = "OK"
    assert world.call("POST", "/notifications/retry").json() == {"retried": 2}
    assert bid_ids(listener.take()) == ["B1", "B2"]
    assert states(world) == [("delivered", 2), ("delivered", 1)]


def test_after_the_last_attempt_the_queue_moves_on_by_itself(world, qse, listener):
    world.change(delivery_attempts=3, delivery_backoff="PT0.01S")
    listener.reply_code = "ERROR"
    qse.submit(offer("B1"))
    qse.submit(offer("B2"))
    assert bid_ids(listener.take(at_least=4))[:4] == ["B1", "B1", "B1", "B2"]
    assert states(world)[0] == ("undelivered", 3)


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (200, ACKNOWLEDGE, None),
        (200, b"", "not a SOAP envelope"),
        (200, b"OK", "not a SOAP envelope"),
        (200, messages.envelope("<Acknowledge/>"), "no Acknowledge in the namespace"),
        (500, ACKNOWLEDGE, "HTTP 500"),
    ],
)
def test_only_an_acknowledge_counts(world, qse, status, body, cause):
    world.change(delivery_attempts=1)
    with answering(lambda request: (status, {}, body)) as url:
        world.set_listeners("QALPHA", url)
        qse.submit(offer())
        world.settle()
    [row] = world.notifications()
    assert row["delivered"] is (cause is None)
    assert cause in row["last_error"] if cause else row["last_error"] is None


def test_a_redirect_is_not_followed(world, qse):
    with Listener() as other, answering(lambda _: (307, {"Location": other.url}, b"")) as url:
        world.set_listeners("QALPHA", url)
        qse.submit(offer())
        assert states(world) == [("waiting", 1)]
        assert other.take() == []


def test_a_listener_that_hangs_delays_nobody_else(world, qse, listener):
    world.change(delivery_timeout="PT60S", delivery_attempts=1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        world.set_listeners("QBRAVO", f"http://127.0.0.1:{silent.getsockname()[1]}/")
        Qse(world, "QBRAVO").submit(offer())
        with silent.accept()[0]:
            qse.submit(offer())
            assert bid_ids(listener.take(at_least=1)) == ["B1"]
            assert world.notifications(participant="QBRAVO")[0]["attempts"] == 0
    assert states(world) == [("undelivered", 1), ("delivered", 1)]


def test_a_listener_that_never_answers_times_out(world, qse):
    world.change(delivery_timeout="PT0.05S", delivery_attempts=1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        world.set_listeners("QALPHA", f"http://127.0.0.1:{silent.getsockname()[1]}/")
        qse.submit(offer())
        world.settle()
    assert "did not answer within 0.05 s" in world.notifications()[0]["last_error"]


def test_a_listener_may_call_back_before_it_acknowledges(world, qse):
    seen = []

    def ask_first(request):
        seen.append(len(qse.awards()))
        return 200, {}, ACKNOWLEDGE

    qse.submit(offer())
    world.settle()
    with answering(ask_first) as url:
        world.set_listeners("QALPHA", url)
        world.advance(until="dam_results")
    assert set(seen) == {24}


def test_the_participant_alone_switches_to_its_backup(world, qse):
    world.change(delivery_backoff="PT1H")
    with Listener() as primary, Listener() as backup:
        primary.reply_code = "ERROR"
        world.set_listeners("QALPHA", primary.url, backup.url)
        qse.submit(offer())
        world.settle()
        assert (len(primary.take()), backup.take()) == (1, [])

        assert qse.send("change", "ActiveNotificationURL", Option="Backup").code == "OK"
        assert bid_ids(backup.take(at_least=1)) == ["B1"]
    assert world.call("GET", "/participants/QALPHA/listeners").json()["active"] == "backup"


def test_there_is_no_switch_to_a_backup_that_is_not_registered(qse, listener):
    reply = qse.send("change", "ActiveNotificationURL", Option="Backup")
    assert (reply.code, reply.errors) == ("ERROR", ["ERROR: INVALID REQUEST"])


def test_removing_the_listener_ends_the_attempts(world, qse, listener):
    listener.reply_code = "ERROR"
    world.change(delivery_backoff="PT1H")
    qse.submit(offer())
    world.settle()
    world.call("DELETE", "/participants/QALPHA/listeners")
    assert states(world) == [("no_listener", 1)]
