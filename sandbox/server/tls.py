"""The secure port's TLS: whom the handshake lets through, and how the application learns who."""

import asyncio
import os
import secrets
import ssl
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Final

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from sandbox.errors import SandboxError
from sandbox.pki import Identity

# TLS 1.3 has strong suites only; this chooses those of TLS 1.2.
_SUITES: Final = "@SECLEVEL=2:ECDHE+AESGCM:ECDHE+CHACHA20"
# OpenSSL's X509_V_FLAG_NO_CHECK_TIME, for which Python has no name.
_NO_CHECK_TIME: Final = 0x200000
_DESCRIPTORS: Final = Path("/proc/self/fd")
_UNFINISHED: Final = (ssl.SSLWantReadError, ssl.SSLWantWriteError, ssl.SSLEOFError)
_REASONS: Final = {
    "HTTP_REQUEST": "the client spoke plain HTTP to the secure port; use https://",
    "UNSUPPORTED_PROTOCOL": "the client offered neither TLS 1.2 nor TLS 1.3",
    "NO_SHARED_CIPHER": "the client offered no ECDHE suite with AES-GCM or ChaCha20",
    "TLSV1_ALERT_UNKNOWN_CA": "the client does not trust the sandbox's CA",
    "SSLV3_ALERT_CERTIFICATE_UNKNOWN": "the client does not trust the server's certificate",
    "SSLV3_ALERT_BAD_CERTIFICATE": "the client refused the server's certificate or its host name",
}


class TlsContext:
    """Asks for a client certificate without requiring one.

    Passing the handshake proves only that the client holds the certificate's key. Whose it is,
    and whether it has expired or been revoked, is for the gateway, which can say why it refuses.
    """

    def __init__(
        self,
        identity: Identity,
        ca_pem: str,
        registered: Sequence[str] = (),
        on_handshake_failure: Callable[[str], object] | None = None,
    ) -> None:
        # Called on the event loop with one line, so it must not block.
        self.on_handshake_failure = on_handshake_failure
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.minimum_version = ssl.TLSVersion.TLSv1_2
        self.context.options |= ssl.OP_NO_RENEGOTIATION
        self.context.set_ciphers(_SUITES)
        self.context.verify_mode = ssl.CERT_OPTIONAL
        # A partial chain lets a registered certificate be trusted without its issuer.
        self.context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN | _NO_CHECK_TIME
        self.context.sslobject_class = _reporting_to(self._report)
        _load_identity(self.context, identity)
        for pem in (ca_pem, *registered):
            self.trust(pem)

    def trust(self, pem: str) -> None:
        """Lets this certificate pass the handshake from now on, whoever issued it."""
        try:
            self.context.load_verify_locations(cadata=pem)
        except ssl.SSLError:
            raise SandboxError("OpenSSL cannot read the certificate") from None

    def _report(self, error: ssl.SSLError) -> None:
        if self.on_handshake_failure is not None:
            self.on_handshake_failure(_explain(error))


class ClientCertificateProtocol(HttpToolsProtocol):
    """Puts the peer's certificate, in DER, in `scope["extensions"]["tls"]["client_certificate"]`.

    It is None if the client sent none, and on a connection without TLS.
    """

    _client_certificate: bytes | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if (tls := transport.get_extra_info("ssl_object")) is not None:
            self._client_certificate = tls.getpeercert(binary_form=True)

    def on_message_begin(self) -> None:
        super().on_message_begin()
        extensions = self.scope.setdefault("extensions", {})
        extensions["tls"] = {"client_certificate": self._client_certificate}


def _reporting_to(report: Callable[[ssl.SSLError], None]) -> type[ssl.SSLObject]:
    """asyncio drops a failed handshake before any protocol hears of it, so we listen below it."""

    class ReportingConnection(ssl.SSLObject):
        def do_handshake(self) -> None:
            try:
                super().do_handshake()
            except ssl.SSLError as error:
                if not isinstance(error, _UNFINISHED):
                    report(error)
                raise

    return ReportingConnection


def _explain(error: ssl.SSLError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the client's certificate was refused ({error.verify_message}); "
            "use one that this sandbox issued, or register yours"
        )
    reason = error.reason or "UNKNOWN_CAUSE"
    return _REASONS.get(reason, reason.lower().replace("_", " "))


def _load_identity(context: ssl.SSLContext, identity: Identity) -> None:
    """`ssl` reads keys from files only: ours is in memory, or else encrypted and short-lived."""
    if hasattr(os, "memfd_create") and _DESCRIPTORS.is_dir():
        with os.fdopen(os.memfd_create("identity"), "w") as file:
            file.write(identity.certificate + identity.private_key)
            file.flush()
            context.load_cert_chain(_DESCRIPTORS / str(file.fileno()))
        return

    from sandbox.pki.issuing import encrypted_key

    password = secrets.token_hex(32)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "identity.pem")
        path.write_text(identity.certificate + encrypted_key(identity, password))
        context.load_cert_chain(path, password=password)
