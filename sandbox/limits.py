"""Sizes past which the sandbox refuses quickly, with nothing stored."""

from dataclasses import dataclass
from typing import Final

MB: Final = 1024 * 1024

# ERCOT writes "3 Mb". Of its two readings the smaller is the one that cannot fail there.
BID_SET_BYTES: Final = 3_000_000
COMPRESS_OVER_BYTES: Final = 1_000_000
XML_DEPTH: Final = 100
JSON_DEPTH: Final = 100
# Over twice what the densest BidSet needs. Bounds the memory that a parsed body can take.
XML_ELEMENTS_AND_ATTRIBUTES: Final = 400_000
ATTRIBUTES_OF_AN_ELEMENT: Final = 100
# A namespace is written once, but is part of the name of every element in it.
NAMESPACE_LENGTH: Final = 255
# Each bid is stored and answered by itself. A real one takes well over 100 bytes of the 3 MB.
BIDS_IN_A_SET: Final = 30_000
# Far more than any valid key. An mRID is indexed, and PostgreSQL indexes 2,700 bytes at most.
KEY_LENGTH: Final = 500
# Each stored bid has its own copy of the namespace declarations around it.
NAMESPACES_AROUND_BIDS: Final = 100
NAMESPACE_BYTES_FOR_ALL_BIDS: Final = 20_000_000
# A day of ERCOT's real-time prices is 5 MB in 96 zips.
PRICE_ARCHIVE_BYTES: Final = 16 * MB
PRICE_ARCHIVE_FILES: Final = 1_000
PRICE_ARCHIVE_DEPTH: Final = 3
HTTP_HEAD_BYTES: Final = 64 * 1024


@dataclass(frozen=True)
class Limits:
    """The limits that are the sandbox's own, and that a user may raise."""

    max_body_mb: int = 16
    max_worlds: int = 1_000
    max_jump_days: int = 400
    journal_exchanges: int = 10_000
    journal_mb: int = 200
