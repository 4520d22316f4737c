"""What replicas on one database must agree on besides their worlds."""

import base64
import hmac
from contextlib import suppress

from sandbox.errors import SandboxError
from sandbox.pki import Authority
from sandbox.server.tls import TlsContext


class RegisteredCertificates:
    """Lets those of every world pass this process's handshake, whichever replica took them."""

    def __init__(self, authority: Authority, tls: TlsContext) -> None:
        self._authority = authority
        self._tls = tls
        self._last_id = 0

    def catch_up(self) -> None:
        for row_id, pem in self._authority.registered_after(self._last_id):
            self._last_id = row_id
            # A snapshot can bring one that OpenSSL cannot read, which must not stop the others.
            with suppress(SandboxError):
                self._tls.trust(pem)


def common_token(authority: Authority) -> str:
    """A made-up control token must be good at whichever replica a balancer picks."""
    secret = authority.signing_identity().private_key.encode()
    return base64.urlsafe_b64encode(hmac.digest(secret, b"control token", "sha256")[:24]).decode()
