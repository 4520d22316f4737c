"""ERCOT's policy on a message's signature, with its fault texts where they are known."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Final

from sandbox.ercot.gateway.inspection import Inspection
from sandbox.findings import Finding
from sandbox.soap.security import RSA_SHA1, SHA1, Timestamp, Verification
from sandbox.world.clock import real_now

_SKEW: Final = timedelta(minutes=5)
_DIGEST: Final = "security.digest-algorithm"
_ALGORITHM: Final = "security.signature-algorithm"
# No client is known to have passed ERCOT's gateway with this form of key reference.
_EMBEDDED: Final = "security.embedded-certificate"
_USE_SHA1: Final = "Sign with RSA-SHA1 and SHA-1 digests, which production is known to take."


def check_signature(
    inspection: Inspection,
    verified: Verification,
    policy: str,
    market_now: datetime,
    line: int | None,
) -> None:
    """In ERCOT's order: the header, the digest, the algorithm, and then the signature."""
    if not verified.present and inspection.secure:
        message = "The message has no WS-Security header"
        hint = "Sign the Body with your certificate, by the X.509 token profile."
        finding = Finding("security.missing", message, hint, line)
        inspection.fault(finding, "SECU1096: Could not find a WS-Security Header")

    by_rule = {finding.rule: finding for finding in verified.findings}
    if digest := next((uri for uri in verified.digest_algorithms if uri != SHA1), None):
        text = f"SECU3518: Invalid digest algorithm '{digest[:200]}'. Expecting '{SHA1}'"
        _judge_algorithm(inspection, by_rule.get(_DIGEST), _DIGEST, digest, text, policy, line)
    if (method := verified.signature_algorithm) and method != RSA_SHA1:
        text = (
            f"SECU3517: The signature algorithm '{method[:200]}' is invalid. Expecting '{RSA_SHA1}'"
        )
        _judge_algorithm(
            inspection, by_rule.get(_ALGORITHM), _ALGORITHM, method, text, policy, line
        )

    for finding in verified.findings:
        if finding in inspection.findings:
            continue
        if finding.is_error and not verified.signed:
            inspection.fault_if_secure(finding)
        elif finding.is_error or (finding.rule == _EMBEDDED and policy == "production"):
            inspection.fault(replace(finding, severity="error"))
        else:
            inspection.warn(finding)
    if verified.timestamp is not None:
        _check_timestamp(inspection, verified.timestamp, market_now)


def _judge_algorithm(
    inspection: Inspection,
    unsupported: Finding | None,
    rule: str,
    uri: str,
    ercot_text: str,
    policy: str,
    line: int | None,
) -> None:
    message = f"The specification allows {uri[:200]}, but ERCOT's production gateway refuses it"
    refused = Finding(rule, message, _USE_SHA1, line, value=uri[:200])
    if unsupported is not None or policy == "production":
        inspection.fault(unsupported or refused, ercot_text)
    else:
        inspection.warn(refused)


def _check_timestamp(inspection: Inspection, timestamp: Timestamp, market_now: datetime) -> None:
    """Fresh by real time or by market time will do."""
    real = real_now()
    if (problem := _staleness(timestamp, real)) and _staleness(timestamp, market_now):
        hint = (
            f"Real time is {real:%Y-%m-%dT%H:%M:%SZ}, and market time is "
            f"{market_now:%Y-%m-%dT%H:%M:%SZ}; either will do, with 5 minutes of skew."
        )
        inspection.fault_if_secure(Finding("security.expired", problem, hint, timestamp.line))


def _staleness(timestamp: Timestamp, now: datetime) -> str | None:
    created, expires = timestamp.created, timestamp.expires
    if created is not None and created > now + _SKEW:
        return f"The security Timestamp was created in the future, at {created.isoformat()}"
    if expires is not None and expires < now - _SKEW:
        return f"The security Timestamp expired at {expires.isoformat()}"
    if expires is None and created is not None and created < now - _SKEW:
        return f"The security Timestamp has expired: it was created at {created.isoformat()}"
    return None
