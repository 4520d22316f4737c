"""The valid inputs from which each target's search starts."""

import gzip

from sandbox.testing.bids import bid_set
from tests.limits.mutations import AWKWARD, valid_messages
from tests.limits.samples import BID_SET, MRID, status
from tests.rules.samples import DAYS, SAMPLES, sample
from tests.support.signing import fresh_timestamp, sign, throwaway_identity

_MRIDS = [
    f"{MRID}\n{MRID}.03-06",
    "QALPHA.20261101.EOO.HB_NORTH.OFFER1.01-2R",
    "QALPHA.20260308.TPO.ALPHA_CT1.04",
    "QALPHA.20260303.ET.HB_NORTH.QALPHA.QBRAVO.true",
    "QALPHA.20250304.COP",
]
_TIMES = ["2026-03-02T08:00:00.25-06:00", "2026-11-01T01:30:00", "2026-03-03", "08:00"]


def seeds(target: str) -> list[bytes]:
    if target in ("mrids", "times"):
        return [text.encode() for text in (*_MRIDS, *_TIMES, *AWKWARD)]
    if target == "payloads":
        declared = f'<?xml version="1.0" encoding="cp037"?>\n<!-- a -->{BID_SET}'
        encoded = [declared.encode(codec) for codec in ("utf-8-sig", "utf-16", "cp037")]
        return [BID_SET.encode(), gzip.compress(BID_SET.encode()), *encoded]
    return _signed() if target == "security" else [*valid_messages(), *_products()]


def _signed() -> list[bytes]:
    key, certificate = throwaway_identity()
    styles: list[dict[str, object]] = [
        {},
        {"timestamp": fresh_timestamp(), "signed": ("body", "timestamp", "token")},
        {"str_transform": True, "signature": "rsa-sha256", "digest": "sha256"},
        {"c14n": "incl-c14n", "enveloped": True},
        {"prefixes": ("soap", "msg")},
    ]
    return [sign(status(), key, certificate, **style) for style in styles]


def _products() -> list[bytes]:
    return [
        bid_set(DAYS[edition], sample(product, DAYS[edition])).encode()
        for product, described in SAMPLES.items()
        for edition in described.editions
    ]
