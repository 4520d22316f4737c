"""Turns a document's bytes into text, in any encoding that XML allows."""

import codecs
import re
from typing import Final

_SIGNATURES: Final = (
    (b"\xff\xfe\x00\x00", "utf-32"),
    (b"\x00\x00\xfe\xff", "utf-32"),
    (b"<\x00\x00\x00", "utf-32-le"),
    (b"\x00\x00\x00<", "utf-32-be"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
    (b"<\x00", "utf-16-le"),
    (b"\x00<", "utf-16-be"),
    (b"\xef\xbb\xbf", "utf-8"),
)
_EBCDIC: Final = "<?xm".encode("cp037")
_ARCHIVES: Final = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "a zip archive or a workbook"}
_DECLARED: Final = re.compile(r"<\?xml\s[^>]*?encoding\s*=\s*[\"']([\w.:-]+)[\"']", re.ASCII)
_LONGEST_DECLARATION: Final = 1_000
# Python's own codecs. No peer has them, and punycode takes quadratic time.
_NOT_CHARSETS: Final = frozenset(
    {"charmap", "idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}
)
_REGISTERED_NAMES: Final = {
    "windows-31j": "cp932",
    "windows-874": "cp874",
    "ibm00858": "cp858",
    "ibm01140": "cp1140",
    "iso-10646-ucs-2": "utf-16",
    "iso-10646-ucs-4": "utf-32",
}


class EncodingError(Exception):
    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


def to_text(data: bytes, charset: str | None) -> str:
    """By the byte-order mark, else by `charset`, else by the declaration."""
    for mark, kind in _ARCHIVES.items():
        if data.startswith(mark):
            raise EncodingError(f"The document is {kind}, not XML")
    marked = next((name for mark, name in _SIGNATURES if data.startswith(mark)), None)
    name = marked or charset or _declared(data)
    try:
        codec = _codec(name)
        if not marked and codec.startswith(("utf-16", "utf-32")):
            raise EncodingError(f"The document is declared as {name}, but its bytes are not {name}")
        return data.decode(codec).removeprefix("\ufeff")
    except LookupError:
        raise EncodingError(f"Unknown encoding {name[:60]}") from None
    except ValueError as error:
        line = data[: getattr(error, "start", 0)].decode(codec, "replace").count("\n") + 1
        raise EncodingError(f"The bytes on line {line} are not valid {name}", line) from None


def _declared(data: bytes) -> str:
    front = data[:_LONGEST_DECLARATION].decode("cp037" if data.startswith(_EBCDIC) else "latin-1")
    return found[1] if (found := _DECLARED.match(front)) else "utf-8"


def _codec(name: str) -> str:
    codec = codecs.lookup(_REGISTERED_NAMES.get(name.lower(), name[:60])).name
    if codec in _NOT_CHARSETS:
        raise LookupError(name)
    return codec
