"""ERCOT's five known fault texts, each for its real cause."""

import pytest

from tests.gateway.caller import ACTION, Caller, keys_of, offer
from tests.support.signing import DS

pytestmark = pytest.mark.usefixtures("nothing_stored")

SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"
RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"


def test_secu1096_for_no_security_header(caller):
    answer = caller.post(offer())
    answer.assert_fault("SECU1096", "security.missing")
    assert answer.message.errors == ["SECU1096: Could not find a WS-Security Header"]


def test_secu1096_for_the_misprinted_namespace_of_appendix_e(caller):
    answer = caller.post(caller.sign(offer()).replace(b"//docs.oasis", b"//www.docs.oasis"))
    answer.assert_fault("SECU1096", "security.missing")
    assert "misprint" in answer.finding("security.namespace")["hint"]


def test_secu3518_for_the_digest_goes_before_the_signature_algorithm(world, caller):
    world.change(signatures="production")
    answer = caller.send(offer(), signature="rsa-sha256", digest="sha256")
    answer.assert_fault(
        f"SECU3518: Invalid digest algorithm '{SHA256}'. Expecting '{DS}sha1'",
        "security.digest-algorithm",
        "security.signature-algorithm",
    )


def test_secu3517_for_the_signature_algorithm(world, caller):
    world.change(signatures="production")
    answer = caller.send(offer(), signature="rsa-sha256")
    answer.assert_fault(
        f"SECU3517: The signature algorithm '{RSA_SHA256}'", "security.signature-algorithm"
    )
    assert answer.message.errors[0].endswith(f"Expecting '{DS}rsa-sha1'")


def test_an_algorithm_that_is_not_documented_gets_the_same_faults(caller):
    caller.send(offer(), digest="sha384").assert_fault("SECU3518", "security.digest-algorithm")
    answer = caller.send(offer(), signature="rsa-sha384")
    answer.assert_fault("SECU3517", "security.signature-algorithm")


def test_secu1073_for_a_personal_certificate(world):
    answer = Caller(world, keys_of(world, user_id="TRADER1")).send(offer(user_id="TRADER1"))
    answer.assert_fault(
        "SECU1073: Employee Number: TRADER1 does not start with prefix-API_", "certificate.personal"
    )


@pytest.mark.parametrize("action", ['"urn:MarketTransactions"', '""', f"{ACTION}marketinfo", None])
def test_runtime0031_for_an_unknown_action(caller, action):
    answer = caller.post(caller.sign(offer()), action=action)
    answer.assert_fault("RUNTIME0031", "soap.action")
    assert answer.message.errors == ["RUNTIME0031: Failed to locate the operation"]
