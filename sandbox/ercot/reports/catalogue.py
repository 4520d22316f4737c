"""The one noun of the reports service."""

from typing import Final

from sandbox.ercot.evidence import documented
from sandbox.ercot.operation import Operation, Service
from sandbox.ercot.reports.listing import get_reports

SERVICE: Final = Service(
    {("get", "Reports"): Operation(get_reports, documented("Specification, chapter 9"))}
)
