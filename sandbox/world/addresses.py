"""Which listener addresses the sandbox will call. Pure: nothing here connects or resolves."""

import socket
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Final
from urllib.parse import unquote, urlsplit

_METADATA_NAMES: Final = frozenset(
    {
        "metadata",
        "metadata.goog",
        "metadata.google.internal",
        "instance-data",
        "instance-data.ec2.internal",
    }
)
# The clouds' metadata services that lie outside the link-local range.
_METADATA_NETWORKS: Final = tuple(
    map(
        ip_network,
        (
            "100.100.100.200/32",
            "168.63.129.16/32",
            "192.0.0.192/32",
            "fd00:ec2::/32",
            "fd20:ce::/32",
        ),
    )
)
_WRAPS_IPV4: Final = tuple(map(ip_network, ("::ffff:0:0/96", "64:ff9b::/96", "::/96")))


def url_objection(url: str) -> str | None:
    """Why a listener may not have this URL, or None if it may."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return "it is not a valid URL"
    if parts.scheme not in ("http", "https"):
        return "it must begin with http:// or https://"
    if not parts.hostname or port == 0 or not url.isascii() or not url.isprintable() or " " in url:
        return "it is not a valid URL"
    if parts.username is not None:
        return "it may not hold a user name or password; ERCOT sends none"
    return host_objection(unquote(parts.hostname))


def host_objection(host: str) -> str | None:
    """Judges a name or an address, the latter in any spelling that a resolver would take."""
    host = host.lower().rstrip(".")
    if host in _METADATA_NAMES:
        return f"{host} is a cloud metadata service"
    address = _as_address(host)
    if address is None:
        return None
    if address.is_link_local:
        return f"{address} is a link-local address"
    if any(address in network for network in _METADATA_NETWORKS):
        return f"{address} is a cloud metadata address"
    if address.is_multicast or address.is_unspecified:
        return f"{address} is not the address of one host"
    return None


def _as_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(host)
    except ValueError:
        try:
            return IPv4Address(socket.inet_aton(host))  # Octal, hexadecimal and short forms.
        except (OSError, ValueError):
            return None
    if isinstance(address, IPv6Address) and int(address) > 1:
        if any(address in network for network in _WRAPS_IPV4):
            return IPv4Address(address.packed[-4:])
        return address.sixtofour or address
    return address
