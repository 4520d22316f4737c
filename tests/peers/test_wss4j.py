"""WSS4J, which shares no code with xmlsec, judges the sandbox's signatures."""

import ssl

import httpx
import pytest
from lxml import etree
from zeep.wsse.signature import BinarySignature

from sandbox.testing import bids, messages
from tests.peers import forgeries, programs
from tests.support.qse import DAY

pytestmark = pytest.mark.peer


@pytest.fixture(scope="module")
def verify(certs, tmp_path_factory):
    return programs.java(tmp_path_factory.mktemp("build"), certs, "Verify")


@pytest.fixture
def signed_reply(world, certs):
    """It echoes text that canonicalisation must escape and encode."""
    offer = bids.bid_set(DAY, bids.energy_only_offer(DAY, [(10, 25)]))
    request = messages.request("create", "BidSet", offer, message_id='<"Añil" & 風>\t1')
    envelope = etree.fromstring(request)
    BinarySignature(certs / "QALPHA.key", certs / "QALPHA.pem").apply(envelope, {})
    tls = ssl.create_default_context(cafile=certs / "ca.pem")
    tls.load_cert_chain(certs / "QALPHA.pem", certs / "QALPHA.key")
    with httpx.Client(verify=tls, trust_env=False, headers=messages.SOAP_HEADERS) as http:
        reply = http.post(world.secure_ercot_url, content=etree.tostring(envelope))
    assert "SUBMITTED" in reply.text
    assert "風" in reply.text
    return reply.content


@pytest.mark.parametrize("which", ["signed_reply", "signed_notification"])
def test_it_verifies_our_signature_and_no_forgery(request, verify, certs, tmp_path, which):
    genuine = request.getfixturevalue(which)
    verdicts = {
        genuine: "verified",
        forgeries.changed(genuine, certs): "refused: The signature or decryption was invalid",
        forgeries.unsigned(genuine, certs): "refused: the message is not signed",
        forgeries.signed_by_a_participant(genuine, certs): (
            "refused: the signature is not the operator's"
        ),
        forgeries.body_moved_aside(genuine, certs): "refused: the signature is not over the Body",
    }
    files = [tmp_path / f"{number}.xml" for number in range(len(verdicts))]
    for file, envelope in zip(files, verdicts, strict=True):
        file.write_bytes(envelope)

    done = programs.run(*verify, certs, *files)

    assert done.stdout.splitlines() == list(verdicts.values()), done.stderr
