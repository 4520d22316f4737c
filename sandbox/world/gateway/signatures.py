"""The policy on a message's signature. Each operator words its faults in its own way."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Final

from sandbox.findings import Finding
from sandbox.soap.security import RSA_SHA1, SHA1, Timestamp, Verification
from sandbox.world.clock import real_now
from sandbox.world.gateway.inspection import AnyInspection

_SKEW: Final = timedelta(minutes=5)
_DIGEST: Final = "security.digest-algorithm"
_ALGORITHM: Final = "security.signature-algorithm"
# No client is known to have passed either operator's gateway with this form of key reference.
_EMBEDDED: Final = "security.embedded-certificate"
_USE_SHA1: Final = "Sign with RSA-SHA1 and SHA-1 digests, which production is known to take."


@dataclass(frozen=True, slots=True, kw_only=True)
class SignaturePolicy:
    """An operator's fault texts, with `{uri}` for the algorithm. An empty one names the cause."""

    missing: str
    wrong_digest: str
    wrong_method: str
    broken: str = ""
    # For the journal: of an algorithm that is sound, but is not SHA-1.
    unproven: str

    def check(
        self,
        inspection: AnyInspection,
        verified: Verification,
        policy: str,
        market_now: datetime,
        line: int | None,
    ) -> None:
        """In ERCOT's order: the header, the digest, the algorithm, and then the signature.

        `policy` is the setting `signatures`.
        """
        if not verified.present and inspection.secure:
            message = "The message has no WS-Security header"
            hint = "Sign the Body with your certificate, by the X.509 token profile."
            inspection.fault(Finding("security.missing", message, hint, line), self.missing)
        self._check_algorithms(inspection, verified, policy, line)
        for finding in verified.findings:
            if finding in inspection.findings:
                continue
            if finding.is_error and not verified.signed:
                inspection.fault_if_secure(finding, self.broken)
            elif finding.is_error or (finding.rule == _EMBEDDED and policy == "production"):
                inspection.fault(replace(finding, severity="error"), self.broken)
            else:
                inspection.warn(finding)
        if verified.timestamp is not None:
            check_timestamp(inspection, verified.timestamp, market_now)

    def _check_algorithms(
        self, inspection: AnyInspection, verified: Verification, policy: str, line: int | None
    ) -> None:
        unsupported = {finding.rule: finding for finding in verified.findings}
        digest = next((uri for uri in verified.digest_algorithms if uri != SHA1), None)
        method = verified.signature_algorithm if verified.signature_algorithm != RSA_SHA1 else None
        for rule, uri, text in (
            (_DIGEST, digest, self.wrong_digest),
            (_ALGORITHM, method, self.wrong_method),
        ):
            if not uri:
                continue
            shown = uri[:200]
            unproven = Finding(rule, self.unproven.format(uri=shown), _USE_SHA1, line, value=shown)
            if rule in unsupported or policy == "production":
                inspection.fault(unsupported.get(rule, unproven), text.format(uri=shown))
            else:
                inspection.warn(unproven)


def check_timestamp(inspection: AnyInspection, timestamp: Timestamp, market_now: datetime) -> None:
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
