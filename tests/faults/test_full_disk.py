"""A server whose files may not grow, as on a full disk."""

import resource
from contextlib import contextmanager

import pytest
from lxml import etree

from sandbox.testing import Message
from tests.faults.callers import CaisoCaller, ErcotCaller
from tests.gateway.caller import fetch
from tests.support import postgres
from tests.support.oracle import assert_official
from tests.support.qse import NOW, Qse
from tests.support.signing import verify_reply

pytestmark = pytest.mark.skipif(
    not hasattr(resource, "prlimit") or bool(postgres.ADMIN_URL), reason="needs Linux and SQLite"
)

CAUSE = "The database is unavailable: disk I/O error"


@contextmanager
def disk_full(server):
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)


def test_every_kind_of_request_is_told_and_service_resumes(start_server):
    server = start_server()
    world = server.client.create_world(now=NOW)
    plain, signed, caiso = ErcotCaller(world), ErcotCaller(world, secure=True), CaisoCaller(world)
    world.add_fault("fault", participant="SC01")
    message = signed.message()
    reports = Qse(world).send("get", "Reports", Option="12331")
    download = reports.payload.findtext(".//{*}URL")
    journal = world.exchanges()

    with disk_full(server):
        for caller, sent in ((plain, None), (signed, message)):
            response, body = caller.post(sent)
            reply = Message.from_reply(body)
            assert (response.status, reply.code, reply.errors) == (200, "FATAL", [CAUSE])
            assert (reply.noun, etree.fromstring(body).findtext(".//{*}MessageID")) == (
                "BidSet",
                "M1",
            )
            assert_official(body)
        verify_reply(body, signed.signing_certificate)

        for sent, cause in ((b"not XML", CAUSE), (b" " * 2_000_000, "no room on the disk")):
            body = plain.post(sent)[1]
            assert_official(body)
            reply = Message.from_reply(body)
            assert (reply.code, cause in reply.errors[0]) == ("FATAL", True)

        response, body = caiso.post()
        assert (response.status, Message.from_reply(body).errors) == (500, [CAUSE])
        assert_official(body)

        response, body = fetch(download)
        assert (response.status, body.decode()) == (503, CAUSE)

    server.wait_for(CAUSE)
    assert (world.bids(), world.exchanges(), world.faults()[0]["left"]) == ([], journal, 1)
    assert signed.succeeds(message)
    assert [bid["status"] for bid in world.bids()] == ["ACCEPTED"]
