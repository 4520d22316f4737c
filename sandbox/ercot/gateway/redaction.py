"""Keeps out of the journal a private key that a client has sent in place of its certificate."""

import base64
import re
from typing import Final

from sandbox.pki.keys import holds_private_key

_CERTIFICATE_PLACES: Final = tuple(
    (name, re.compile(rf"({name}(?:\s[^<>]{{0,2000}})?>)([^<]+)"))
    for name in ("BinarySecurityToken", "X509Certificate", "KeyIdentifier")
)
_NOT_BASE64: Final = re.compile(r"&#\w{1,8};|[^A-Za-z0-9+/]")
_ENOUGH_TO_TELL: Final = 64 * 1024


def without_keys(request: str) -> str:
    """The journal itself removes keys in PEM; these are in base64."""
    for name, place in _CERTIFICATE_PLACES:
        if name in request:
            request = place.sub(_redacted, request)
    return request


def _redacted(found: re.Match[str]) -> str:
    digits = _NOT_BASE64.sub("", found[2][:_ENOUGH_TO_TELL])
    content = base64.b64decode(digits[: len(digits) // 4 * 4])
    return f"{found[1]}[private key removed]" if holds_private_key(content) else found[0]
