"""Sizes past which the sandbox refuses quickly, with nothing stored."""

from dataclasses import dataclass
from typing import Final

MB: Final = 1024 * 1024

# ERCOT writes "3 Mb". Of its two readings the smaller is the one that cannot fail there.
BID_SET_BYTES: Final = 3_000_000
COMPRESS_OVER_BYTES: Final = 1_000_000
XML_DEPTH: Final = 100
# Twice what the densest BidSet needs. Bounds the memory that a parsed body can take.
XML_TAGS_AND_ATTRIBUTES: Final = 1_000_000


@dataclass(frozen=True)
class Limits:
    """The limits that are the sandbox's own, and that a user may raise."""

    max_body_mb: int = 16
    max_worlds: int = 1_000
    max_jump_days: int = 400
    journal_exchanges: int = 10_000
    journal_mb: int = 200
