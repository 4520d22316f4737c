"""A world's certificates, in the forms that clients and listeners take."""

import ssl
from dataclasses import dataclass
from pathlib import Path

from sandbox.certificate_files import identity_files, trust_files, write_files
from sandbox.testing.client import SandboxClient, WorldClient


@dataclass(frozen=True)
class CertificateFiles:
    """PEM, but for `pfx` and `truststore`, which are PKCS#12 with the password `changeit`."""

    certificate: Path
    private_key: Path
    pfx: Path
    ca: Path
    signing_certificate: Path
    truststore: Path

    def ssl_context(self) -> ssl.SSLContext:
        """For the secure port: shows the certificate, and trusts the sandbox alone."""
        context = ssl.create_default_context(cafile=self.ca)
        context.load_cert_chain(self.certificate, self.private_key)
        return context


def fetch_files(
    world: WorldClient, participant: str, folder: Path, **options: object
) -> CertificateFiles:
    """`options` are `user_id` and `expired`."""
    texts = world.credentials(participant, **options)
    pfx, store = (world.bundle(participant, form, **options) for form in ("pfx", "truststore"))
    files = identity_files(participant, texts["certificate"], texts["private_key"], pfx)
    files |= trust_files(texts["ca"], texts["signing_certificate"], store)
    write_files(folder, files)
    return CertificateFiles(*(folder / name for name in files))


def listener_context(server: SandboxClient, host: str, folder: Path) -> ssl.SSLContext:
    """For an HTTPS listener that the sandbox trusts under this name."""
    issued = server.call("POST", "/control/listener-certificates", json={"hosts": [host]}).json()
    files = identity_files("listener", issued["certificate"], issued["private_key"])
    write_files(folder, files)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "listener.pem", folder / "listener.key")
    return context
