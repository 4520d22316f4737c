"""The URLs that the sandbox hands out."""

import re
from dataclasses import dataclass
from typing import Final

from sandbox.world.worlds import DEFAULT_WORLD

ERCOT_PATHS: Final = ("/NodalAPI/EWS/", "/2007-08/Nodal/eEDS/EWS/")

_HOST_HEADER: Final = re.compile(
    r"(?P<name>[\w.-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\])(:\d{1,5})?", re.A
)
_ANY_ADDRESS: Final = ("", "0.0.0.0", "::")


@dataclass(frozen=True)
class Ports:
    """Where the server listens, and how it is reached from outside if the user has said so."""

    host: str
    open: int
    secure: int
    public_url: str | None = None
    public_secure_url: str | None = None

    def base(self, *, secure: bool, host_header: str = "", came_securely: bool = False) -> str:
        """`Host` holds the port as the caller sees it, but only for the port that was called."""
        if configured := self.public_secure_url if secure else self.public_url:
            return configured.rstrip("/")
        scheme, port = ("https", self.secure) if secure else ("http", self.open)
        name = host_name(host_header)
        if name and secure == came_securely:
            return f"{scheme}://{host_header}"
        name = name or ("localhost" if self.host in _ANY_ADDRESS else self.host)
        return f"{scheme}://{f'[{name}]' if ':' in name else name}:{port}"

    def of_world(
        self, world: str, host_header: str = "", *, came_securely: bool = False
    ) -> dict[str, str]:
        prefix = world_prefix(world)
        urls = {}
        for label, secure in (("", False), ("secure_", True)):
            base = self.base(secure=secure, host_header=host_header, came_securely=came_securely)
            urls[f"{label}ercot_url"] = base + prefix + ERCOT_PATHS[0]
            urls[f"{label}caiso_url"] = f"{base}{prefix}/soa"
        return urls


def world_prefix(world: str) -> str:
    return "" if world == DEFAULT_WORLD else f"/w/{world}"


def host_name(host_header: str) -> str | None:
    """Without port or brackets. None if the header is no host at all."""
    match = _HOST_HEADER.fullmatch(host_header)
    return match["name"].strip("[]").lower() if match else None
