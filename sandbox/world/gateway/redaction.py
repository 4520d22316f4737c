"""Keeps out of the journal a private key that a client has sent in place of its certificate."""

import base64
import re
from dataclasses import replace
from typing import Final

from sandbox.pki.keys import holds_private_key
from sandbox.world.journal import Exchange

# Each matches wherever its name stands, and never backtracks, so the work is bounded.
_CERTIFICATE_PLACES: Final = {
    name: re.compile(rf"({name}[^<>]*+>?)([^<]*+)")
    for name in ("BinarySecurityToken", "X509Certificate", "KeyIdentifier")
}
_MOST_PLACES: Final = 32
_NOT_BASE64: Final = re.compile(r"&#\w{1,8};|[^A-Za-z0-9+/]")
_ENOUGH_TO_TELL: Final = 32 * 1024


def without_keys(exchange: Exchange) -> Exchange:
    """The journal itself removes keys in PEM; these are in base64."""
    findings = [
        replace(each, value=_cleaned(each.value)) if each.value and "<" in each.value else each
        for each in exchange.findings
    ]
    return replace(exchange, request=_cleaned(exchange.request), findings=findings)


def _cleaned(xml: str) -> str:
    for name, place in _CERTIFICATE_PLACES.items():
        if name in xml:  # Several times quicker than the pattern, on a large BidSet.
            xml = place.sub(_redacted, xml, _MOST_PLACES)
    return xml


def _redacted(found: re.Match[str]) -> str:
    digits = _NOT_BASE64.sub("", found[2][:_ENOUGH_TO_TELL])
    content = base64.b64decode(digits[: len(digits) // 4 * 4])
    return f"{found[1]}[private key removed]" if holds_private_key(content) else found[0]
