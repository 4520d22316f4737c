"""The example listener."""

import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest

from sandbox.testing.bids import energy_only_offer
from tests.peers import forgeries
from tests.peers.programs import EXAMPLES, run
from tests.support.oracle import assert_official
from tests.support.qse import DAY

LISTENER = [sys.executable, EXAMPLES / "python" / "listener.py", "--port", "0"]


@contextmanager
def listening(certs, *flags):
    """Gives its URL, and a list that holds the lines it printed once it has stopped."""
    command, printed = [*LISTENER, "--certs", certs, *flags], []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1], printed
        finally:
            process.terminate()
            printed += process.stdout.read().splitlines()


@pytest.mark.parametrize(("scheme", "flags"), [("http", []), ("https", ["--https"])])
def test_it_prints_and_acknowledges_a_notification(certs, world, qse, scheme, flags):
    with listening(certs, *flags) as (url, printed):
        world.set_listeners("QALPHA", url)
        [bid] = qse.outcome(energy_only_offer(DAY, [(10, 25)]))
        world.settle()

    assert url.startswith(f"{scheme}://127.0.0.1:")
    [line] = printed
    assert line.startswith(f"changed BidSet {bid['mrid']} ACCEPTED")
    [notification] = world.notifications()
    assert notification["delivered"]


def test_it_refuses_what_the_operator_did_not_sign(certs, signed_notification):
    refusals = {
        forgeries.changed: "the signature does not verify",
        forgeries.unsigned: "the message is not signed",
        forgeries.signed_by_a_participant: "the signature does not verify",
        forgeries.body_moved_aside: "the signature is not over the Body",
        lambda message, certs: b"<unclosed>": "Premature end of data",
        lambda message, certs: b"": "Content-Length is 0",
    }

    with listening(certs) as (url, printed), httpx.Client(trust_env=False) as http:
        forged = [http.post(url, content=each(signed_notification, certs)) for each in refusals]
        genuine = http.post(url, content=signed_notification)

    for answer, line, cause in zip(forged, printed[:-1], refusals.values(), strict=True):
        assert "<ReplyCode>ERROR</ReplyCode>" in answer.text
        assert line.startswith(f"refused: {cause}")
    assert "<ReplyCode>OK</ReplyCode>" in genuine.text
    assert_official(genuine.content)


def test_it_does_not_start_without_the_operators_certificate(tmp_path):
    done = run(*LISTENER, "--certs", tmp_path)

    assert done.returncode == 1
    assert "signing.pem is missing" in done.stderr
