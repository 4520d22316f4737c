"""Who holds a certificate, where it counts, and what the authority knows of it."""

import base64
import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

Origin = Literal["issued", "registered"]


def fingerprint_of(der: bytes) -> str:
    return hashlib.sha256(der).hexdigest()


def der_of(pem: str) -> bytes:
    """The bytes of one certificate in PEM, as the authority writes it."""
    return base64.b64decode(pem.split("-----")[2])


@dataclass(frozen=True, slots=True)
class Identity:
    """A certificate and its private key, both in PEM."""

    certificate: str
    private_key: str = field(repr=False)

    @property
    def der(self) -> bytes:
        return der_of(self.certificate)

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.der)


@dataclass(frozen=True, slots=True)
class Scope:
    """A world. A private one shares no certificate with any other."""

    world_id: int
    private: bool


@dataclass(frozen=True, slots=True)
class Holder:
    participant: str
    duns: str
    user_id: str


@dataclass(frozen=True, slots=True)
class CertificateRecord:
    """A participant's certificate as one world sees it."""

    holder: Holder
    fingerprint: str
    not_before: datetime
    not_after: datetime
    revoked: bool
    origin: Origin
    certificate: str

    def as_json(self) -> dict[str, str | bool]:
        return {
            "participant": self.holder.participant,
            "duns": self.holder.duns,
            "user_id": self.holder.user_id,
            "fingerprint": self.fingerprint,
            "not_before": self.not_before.isoformat(),
            "not_after": self.not_after.isoformat(),
            "revoked": self.revoked,
            "origin": self.origin,
            "certificate": self.certificate,
        }
