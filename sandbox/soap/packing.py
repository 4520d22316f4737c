"""A document as the base64 of its gzip, the form in which both operators compress."""

import base64
import gzip
import zlib
from typing import Final

_GZIP: Final = 16 + zlib.MAX_WBITS


class PackingError(Exception):
    """Its text continues a sentence that begins with the name of what was packed."""

    def __init__(self, problem: str, hint: str = "") -> None:
        super().__init__(problem)
        self.hint = hint


class InflatesTooFarError(PackingError):
    pass


def pack(document: bytes) -> str:
    """On one line, and the same from run to run."""
    return base64.b64encode(gzip.compress(document, compresslevel=3, mtime=0)).decode()


def unpack(text: bytes, limit: int) -> bytes:
    """Stops inflating at `limit` bytes, which the document must stay under."""
    try:
        packed = base64.b64decode(text.translate(None, b" \t\r\n"), validate=True)
    except ValueError:
        raise PackingError("is not base64") from None
    if not packed:
        raise PackingError("is empty")
    inflater = zlib.decompressobj(_GZIP)
    try:
        document = inflater.decompress(packed, limit)
    except zlib.error as error:
        raise PackingError(f"is not gzip: {error}") from None
    if len(document) >= limit:
        raise InflatesTooFarError(f"passes the limit of {limit} bytes before compression")
    if not inflater.eof:
        raise PackingError("is cut short", "Close the gzip stream before encoding it.")
    if inflater.unused_data.strip(b"\0"):
        raise PackingError("holds more than one gzip stream")
    return document
