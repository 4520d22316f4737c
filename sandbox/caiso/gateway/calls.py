"""What a report function is given, what it gives back, and how it refuses.

A report is a function from `Call` to its document. The gateway has by then checked the schema, the
signature, the dates and the coordinators, and it packs the document in the style that was asked
for. A document with no record is answered as "no data", as if `NoData` had been raised.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TypeAlias

from lxml import etree

from sandbox.caiso.calendar import PACIFIC
from sandbox.caiso.gateway.operations import Operation
from sandbox.findings import Finding
from sandbox.soap.xml import Element, source_line, text_of
from sandbox.world.turn import Turn


class Refusal(Exception):
    """Ends a request with a `StandardOutput` event. The findings go to the journal.

    Only `NoData` has a code that CAISO is known to use. Those that begin with SBX are our own.
    """

    code = "SBX0001"

    def __init__(self, *findings: Finding, text: str = "") -> None:
        """`text` is CAISO's, where it is known. Otherwise the wire says what the finding says."""
        super().__init__(text or findings[0].message)
        self.findings = findings


class BadDateRange(Refusal):
    code = "SBX0002"


class NotAuthorised(Refusal):
    """The request names a coordinator that is unknown, or that the caller may not read."""

    code = "SBX0003"

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings, text="Invalid role and/or Entity list identifier.")


class Failure(Refusal):
    """The service failed, through no fault of the request's."""

    code = "SBX0005"


class NoData(Refusal):
    """Nothing matches, or it is not yet published. The wire cannot tell which; the journal does."""

    code = "FMWK0008"

    def __init__(self, cause: str, hint: str = "", rule: str = "report.no-data") -> None:
        finding = Finding(rule, cause, hint, severity="warning")
        super().__init__(finding, text="The request returned no data.")


@dataclass(frozen=True, slots=True)
class Call:
    """A request that has passed the gateway, inside the transaction that will answer it.

    The turn has written nothing yet, so a report may suspend it.
    """

    turn: Turn
    operation: Operation
    # Who calls, and so whose records are wanted: a request that names another has been refused.
    coordinator: str
    # Valid by the schema of `operation.request` and with that root, whatever the message style.
    request: Element
    # Each trade date asked for, in order: at least one. Convergence bid awards take only the first.
    dates: tuple[date, ...]
    # Add warnings for the journal here.
    findings: list[Finding]

    @property
    def now(self) -> datetime:
        return self.turn.now

    def values(self, name: str) -> list[str]:
        """What the filter asks for, listed or bare: `values("resource")`. Empty if left out."""
        return [text_of(each) for each in self._named(name) if not _is_nil(each)]

    def numbers(self, name: str) -> list[int]:
        """The same for `HR`, `intervalNum` and `tradeHour`."""
        return [int(Decimal(value)) for value in self.values(name)]

    def line_of(self, name: str) -> int | None:
        """Of a field, or else of the request."""
        return source_line(next(iter(self._named(name)), self.request))

    def document(self) -> tuple[Element, Element]:
        """The report's root with its header, and the empty `MessagePayload` in it to fill."""
        document = self.operation.document.element()
        header = add(document, "MessageHeader")
        add(header, "TimeDate", f"{self.now.astimezone(PACIFIC):%Y-%m-%dT%H:%M:%S}")
        add(header, "Source", "CAISO")
        return document, add(document, "MessagePayload")

    def _named(self, name: str) -> Iterable[Element]:
        return self.request.iter(f"{{{self.operation.request.namespace}}}{name}")


Report: TypeAlias = Callable[[Call], Element]


def add(parent: Element, name: str, text: str | None = None) -> Element:
    """Appends a child in its parent's namespace, as all of CMRI's are."""
    child = etree.SubElement(parent, f"{str(parent.tag).rpartition('}')[0]}}}{name}")
    child.text = text
    return child


def _is_nil(element: Element) -> bool:
    nil = element.get("{http://www.w3.org/2001/XMLSchema-instance}nil", "")
    return nil.strip() in ("true", "1")
