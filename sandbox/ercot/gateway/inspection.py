"""An inspection whose refusals are ERCOT's replies."""

from sandbox.ercot.messages import Refusal
from sandbox.findings import Finding
from sandbox.world.gateway import inspection
from sandbox.world.gateway.exchanges import Incoming

__all__ = ["Incoming", "Inspection"]


class Inspection(inspection.Inspection[Refusal]):
    __slots__ = ()

    # These two keep the name by which released programs pass the text.
    def fault(self, finding: Finding, ercot_text: str = "") -> None:
        super().fault(finding, ercot_text)

    def fault_if_secure(self, finding: Finding, ercot_text: str = "") -> None:
        super().fault_if_secure(finding, ercot_text)
