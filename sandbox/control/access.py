"""Who may call the control API."""

import hmac
import ipaddress
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sandbox.control.urls import host_name
from sandbox.errors import SandboxError


class UnauthorisedError(SandboxError):
    """The caller has shown no good token."""


class ForbiddenError(SandboxError):
    """The caller may not do this."""


@dataclass(frozen=True)
class Guard:
    """With no `token`, the server is on loopback, and what it must keep out is a web page."""

    token: str | None
    own_names: frozenset[str]
    world_for_token: Callable[[str], str | None]

    def admit(self, headers: Mapping[str, str], world: str | None, *, needs_token: bool) -> bool:
        """Raises, or tells whether the caller is confined to `world`."""
        scheme, _, shown = headers.get("authorization", "").partition(" ")
        shown = shown.strip() if scheme.lower() == "bearer" else ""
        if self.token is not None and hmac.compare_digest(shown.encode(), self.token.encode()):
            return False
        if shown and (theirs := self.world_for_token(shown)) is not None:
            if theirs != world:
                raise ForbiddenError(f"this token is good for the world {theirs} alone")
            return True
        if self.token is not None:
            problem = "the token is wrong" if shown else "the control API needs a token"
            raise UnauthorisedError(f"{problem}; send it as Authorization: Bearer")
        if needs_token:
            raise ForbiddenError("the secure port needs a client certificate or a control token")
        self._check_not_a_web_page(headers.get("host", ""), headers.get("origin"))
        return False

    def _check_not_a_web_page(self, host: str, origin: str | None) -> None:
        """A page elsewhere gives itself away by Origin; one with a rebound DNS name, by Host."""
        name = host_name(host) or ""
        if not (is_loopback(name) or name in self.own_names):
            raise ForbiddenError(
                f"Host is {host[:100]!r}, which is not this server's; call it as localhost, "
                "or give the name with --name"
            )
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            raise ForbiddenError(f"Origin is {origin[:100]!r}; calls from other sites are refused")


def is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"
