"""Checks on the names that go into certificates."""

import re
from collections.abc import Iterable
from ipaddress import ip_address
from typing import Final

from sandbox.errors import SandboxError
from sandbox.pki.model import Holder

MAX_HOLDER_FIELD: Final = 128

# Underscores are not legal in host names, but compose services have them.
_HOST: Final = re.compile(r"(\*\.)?[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*")


def host_names(names: Iterable[str]) -> list[str]:
    """Names and addresses in the one spelling that a certificate holds, sorted."""
    return sorted({_host_name(name) for name in names})


def _host_name(name: str) -> str:
    try:
        return str(ip_address(name.strip().strip("[]").partition("%")[0]))
    except ValueError:
        pass
    try:
        host = name.strip().removesuffix(".").encode("idna").decode().lower()
    except UnicodeError:
        host = ""
    if len(host) > 253 or not _HOST.fullmatch(host):
        raise SandboxError(
            f"{name[:100]!r} is not a host name or an IP address; give it without scheme or port"
        )
    return host


def check_holder(holder: Holder) -> None:
    fields = {"participant": holder.participant, "DUNS": holder.duns, "user id": holder.user_id}
    for label, value in fields.items():
        if not (0 < len(value) <= MAX_HOLDER_FIELD and value.isprintable()):
            raise SandboxError(
                f"a certificate's {label} must be 1 to {MAX_HOLDER_FIELD} printable characters"
            )
