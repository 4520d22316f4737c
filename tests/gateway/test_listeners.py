"""Whom the sandbox believes, when a listener speaks HTTPS."""

import pytest

from sandbox.testing import Listener
from tests.gateway.caller import OFFER, listener_tls
from tests.support.signing import throwaway_identity, verify_reply

OWN_CA = throwaway_identity("ec", "a company's CA", ca=True)


@pytest.fixture
def world(make_world):
    return make_world(delivery_attempts=1, delivery_timeout="PT30S")


def issued_for(server, *hosts):
    pems = server.client.call("POST", "/control/listener-certificates", json={"hosts": hosts})
    return pems.json()["private_key"], pems.json()["certificate"]


def deliver(qse, keys, ca=None, host="127.0.0.1"):
    """What arrives at a listener with these keys, and the sandbox's complaint."""
    with Listener(tls=listener_tls(keys)) as listener:
        qse.world.set_listeners("QALPHA", listener.url.replace("127.0.0.1", host), ca=ca)
        qse.send("create", "BidSet", OFFER)
        qse.world.settle()
        return listener.take(), qse.world.notifications()[-1]["last_error"]


def test_a_certificate_of_the_sandboxs_ca_is_believed_for_its_names_alone(server, qse, caller):
    keys = issued_for(server, "localhost")
    [notice], complaint = deliver(qse, keys, host="localhost")
    assert complaint is None
    verify_reply(notice.envelope, caller.signing_certificate)

    arrived, complaint = deliver(qse, keys)
    assert arrived == [] and "not valid for '127.0.0.1'" in complaint


def test_a_users_ca_is_believed_only_where_it_was_given(qse):
    keys = throwaway_identity("ec", "listener", OWN_CA, host="localhost")
    arrived, complaint = deliver(qse, keys, OWN_CA.certificate_pem.decode(), "localhost")
    assert (len(arrived), complaint) == (1, None)

    arrived, complaint = deliver(qse, keys, host="localhost")
    assert arrived == [] and "unable to get local issuer certificate" in complaint


def test_a_self_signed_certificate_is_refused(qse):
    keys = throwaway_identity("ec", "listener", host="localhost")
    arrived, complaint = deliver(qse, keys, host="localhost")
    assert arrived == [] and "self" in complaint and "signed certificate" in complaint


def test_a_participants_certificate_is_no_listeners(qse, caller):
    arrived, complaint = deliver(qse, caller.keys, host="localhost")
    assert arrived == [] and "CERTIFICATE_VERIFY_FAILED" in complaint
