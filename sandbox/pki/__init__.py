"""The sandbox's certificate authority. Importing it does not import `cryptography`."""

from sandbox.pki.authority import Authority, describe
from sandbox.pki.model import CertificateRecord, Holder, Identity, Scope

__all__ = ["Authority", "CertificateRecord", "Holder", "Identity", "Scope", "describe"]
