"""Collects all that is wrong with a request. The first objection decides what the wire says."""

from dataclasses import dataclass, field, replace

from sandbox.ercot.messages import Refusal
from sandbox.findings import Finding
from sandbox.soap.envelope import SoapFault


@dataclass(frozen=True, slots=True)
class Incoming:
    """A request as HTTP delivered it."""

    body: bytes
    soap_action: str | None
    content_type: str
    secure: bool
    client_certificate: bytes | None = None


@dataclass(slots=True)
class Inspection:
    secure: bool
    findings: list[Finding] = field(default_factory=list)
    objection: SoapFault | Refusal | None = None

    def object(self, objection: SoapFault | Refusal) -> None:
        """A fault comes from the gateway, and so goes before any reply of the application's."""
        is_fault = isinstance(objection, SoapFault)
        self.findings += (
            [objection.finding] if isinstance(objection, SoapFault) else objection.findings
        )
        if self.objection is None or (is_fault and isinstance(self.objection, Refusal)):
            self.objection = objection

    def fault(self, finding: Finding, ercot_text: str = "") -> None:
        self.object(SoapFault(finding, ercot_text))

    def fault_if_secure(self, finding: Finding, ercot_text: str = "") -> None:
        """For what the open port only warns of."""
        if self.secure:
            self.fault(finding, ercot_text)
        else:
            self.warn(replace(finding, hint=f"{finding.hint} The secure port refuses this."))

    def warn(self, finding: Finding) -> None:
        self.findings.append(replace(finding, severity="warning"))
