"""Collects all that is wrong with a request. The first objection decides what the wire says."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from sandbox.findings import Finding
from sandbox.soap.envelope import SoapFault


class _Explained(Protocol):
    @property
    def findings(self) -> Sequence[Finding]: ...


# How the operator's application says no, once a request is past its gateway.
Refusal = TypeVar("Refusal", bound=_Explained)


@dataclass(slots=True)
class Inspection(Generic[Refusal]):
    secure: bool
    findings: list[Finding] = field(default_factory=list)
    objection: SoapFault | Refusal | None = None

    def object(self, objection: SoapFault | Refusal) -> None:
        """A fault comes from the gateway, and so goes before any reply of the application's."""
        is_fault = isinstance(objection, SoapFault)
        self.findings += (
            [objection.finding] if isinstance(objection, SoapFault) else objection.findings
        )
        if self.objection is None or (is_fault and not isinstance(self.objection, SoapFault)):
            self.objection = objection

    def fault(self, finding: Finding, operator_text: str = "") -> None:
        """`operator_text` goes on the wire in place of the finding, where the text is known."""
        self.object(SoapFault(finding, operator_text))

    def fault_if_secure(self, finding: Finding, operator_text: str = "") -> None:
        """For what the open port only warns of."""
        if self.secure:
            self.fault(finding, operator_text)
        else:
            self.warn(replace(finding, hint=f"{finding.hint} The secure port refuses this."))

    def warn(self, finding: Finding) -> None:
        self.findings.append(replace(finding, severity="warning"))


AnyInspection: TypeAlias = Inspection[Any]
