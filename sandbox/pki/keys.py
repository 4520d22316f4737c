"""Knows a private key on sight, so that it is neither sent nor kept."""

import re
from typing import Final

# PKCS#12 and the DER forms of a private key open with a version number; a certificate does not.
_KEY_CONTAINER: Final = re.compile(rb"\x30(?:[\x00-\x80]|\x81.|\x82..)\x02\x01", re.DOTALL)


def holds_private_key(data: bytes) -> bool:
    """In PEM (also as UTF-16, which PowerShell writes), DER or PKCS#12."""
    return b"PRIVATE KEY" in data.replace(b"\0", b"") or bool(_KEY_CONTAINER.match(data))
