"""What verification found, and the means by which the checks report it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Final

from sandbox.findings import Finding, Severity
from sandbox.soap.xml import Element, source_line

VALUE_BYTES: Final = 64 * 1024
_QUOTED_CHARACTERS: Final = 160


@dataclass(frozen=True, slots=True)
class Timestamp:
    """A `wsu:Timestamp` as sent. Whether it is fresh is for the caller to judge."""

    created: datetime | None
    expires: datetime | None
    line: int | None


@dataclass(frozen=True, slots=True)
class Verification:
    """`certificate` is the one the message names: it signed the Body only if `intact`."""

    present: bool
    # False for a Security header that does not even try: one with a Timestamp alone, say.
    signed: bool = False
    certificate: bytes | None = None
    digest_algorithms: tuple[str, ...] = ()
    signature_algorithm: str | None = None
    timestamp: Timestamp | None = None
    findings: tuple[Finding, ...] = ()
    # The elements that the signature's References name.
    covered: tuple[Element, ...] = ()

    @property
    def intact(self) -> bool:
        return self.present and not any(finding.is_error for finding in self.findings)


class CheckError(Exception):
    """Ends one check; the others go on."""

    def __init__(self, rule: str, message: str, hint: str, at: Element) -> None:
        super().__init__(message)
        self.finding = Finding(rule, message, hint, source_line(at))


class Report:
    def __init__(self) -> None:
        self.findings: list[Finding] = []

    def error(
        self, rule: str, message: str, hint: str, at: Element, hashed: bytes | None = None
    ) -> None:
        value = None if hashed is None else hashed[:VALUE_BYTES].decode(errors="ignore")
        self._add(rule, message, hint, at, "error", value)

    def warning(self, rule: str, message: str, hint: str, at: Element) -> None:
        self._add(rule, message, hint, at, "warning", None)

    def failed(self, error: CheckError) -> None:
        self.findings.append(error.finding)

    def _add(
        self, rule: str, message: str, hint: str, at: Element, severity: Severity, value: str | None
    ) -> None:
        self.findings.append(Finding(rule, message, hint, source_line(at), severity, value))


def quoted(text: str | None) -> str:
    """A sender's text, made short and single-line enough for a faultstring."""
    text = text or ""
    short = "".join(each if each.isprintable() else " " for each in text[:_QUOTED_CHARACTERS])
    return f"'{short}...'" if len(text) > _QUOTED_CHARACTERS else f"'{short}'"
