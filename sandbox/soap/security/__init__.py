"""WS-Security with the X.509 token profile: verifying a request, and signing a reply."""

from sandbox.soap.security.algorithms import RSA_SHA1, SHA1
from sandbox.soap.security.result import Timestamp, Verification
from sandbox.soap.security.signer import Signer
from sandbox.soap.security.verifier import verify

__all__ = ["RSA_SHA1", "SHA1", "Signer", "Timestamp", "Verification", "verify"]
