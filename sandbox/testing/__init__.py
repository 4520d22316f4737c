"""For your own tests: a world for each, a client of the control API, a listener, and builders.

pytest loads this package in every run, so each name is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from sandbox.testing.client import ControlError, SandboxClient, WorldClient
    from sandbox.testing.credentials import CertificateFiles
    from sandbox.testing.iso_sandbox import IsoSandbox
    from sandbox.testing.listener import Listener
    from sandbox.testing.replies import BidStatus, Message

__all__ = [
    "BidStatus",
    "CertificateFiles",
    "ControlError",
    "IsoSandbox",
    "Listener",
    "Message",
    "SandboxClient",
    "WorldClient",
]

_HOMES: Final = {
    "BidStatus": "replies",
    "CertificateFiles": "credentials",
    "ControlError": "client",
    "IsoSandbox": "iso_sandbox",
    "Listener": "listener",
    "Message": "replies",
    "SandboxClient": "client",
    "WorldClient": "client",
}
_MODULES: Final = ("bids", "messages", *_HOMES.values())

if not TYPE_CHECKING:  # A type checker would otherwise let every misspelt name pass.

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        if name in _MODULES:
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
