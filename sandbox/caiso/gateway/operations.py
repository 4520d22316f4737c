"""CMRI's 18 reports and their versions, as specification v3.7 names them (documented)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Final, Literal

from lxml import etree

from sandbox.soap.xml import Element

SOA: Final = "http://www.caiso.com/soa/"

Style = Literal["inline", "mime", "docattach"]


@dataclass(frozen=True, slots=True)
class Root:
    """A root element, and the dated schema file that declares it."""

    name: str
    date: str
    file: str

    @property
    def namespace(self) -> str:
        return f"{SOA}{self.date}/{self.file}"

    @property
    def tag(self) -> str:
        return f"{{{self.namespace}}}{self.name}"

    def element(self) -> Element:
        return etree.Element(self.tag, nsmap={None: self.namespace})


@dataclass(frozen=True, slots=True)
class Operation:
    """One version of one report. `version` is empty where its name has no suffix."""

    section: int
    report: str
    version: str
    date: str
    request: Root
    document: Root
    record: str
    styles: tuple[Style, ...]
    # Whether the document's schema allows a payload with no record.
    may_be_empty: bool
    # Kept running beside v20091101, and without its fields for multi-stage generators.
    superseded: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.report, self.version

    @property
    def name(self) -> str:
        return f"retrieve{_suffixed(self.report, self.version)}"


@dataclass(frozen=True, slots=True)
class Endpoint:
    """An operation in one message style: a service with a WSDL, a path and an action of its own."""

    operation: Operation
    style: Style

    @property
    def name(self) -> str:
        return self.operation.name + ("_DocAttach" if self.style == "docattach" else "")

    @property
    def path(self) -> str:
        """Below `/soa/`."""
        return f"{self.operation.date}/{self.name}"

    @property
    def action(self) -> str:
        return SOA + self.path


def _suffixed(name: str, version: str) -> str:
    return f"{name}_{version}" if version else name


def _root(name: str, date: str, version: str = "") -> Root:
    return Root(name, date, f"{_suffixed(name, version)}.xsd")


_INLINE: Final[tuple[Style, ...]] = ("inline",)
_ATTACHED: Final[tuple[Style, ...]] = ("mime", "docattach")


def _first(
    section: int,
    report: str,
    record: str,
    dates: str,
    styles: tuple[Style, ...] = _INLINE,
    *,
    may_be_empty: bool = False,
) -> Operation:
    """`dates` are those of the action, the request's namespace and the document's."""
    action, request, document = dates.split()
    roots = _root(f"Request{report}", request), _root(report, document)
    return Operation(section, report, "", action, *roots, record, styles, may_be_empty)


def _with_successor(first: Operation, *, new_request: bool = False) -> tuple[Operation, Operation]:
    version, date = "v20091101", "2009-11-01"
    request = _root(first.request.name, date, version) if new_request else first.request
    document = _root(first.report, date, version)
    current = replace(first, version=version, date=date, request=request, document=document)
    return current, replace(first, superseded=True)


def _of_2010(section: int, report: str, request: str) -> Operation:
    version, date = "v20100301", "2010-03-01"
    if report.startswith("CRR"):
        document, record, styles = "CRRAdjustmentData", "CRRPaymentAdjRecord", _ATTACHED
    else:
        document, record, styles = report, "ConvergenceBidResultsRecord", _INLINE
    roots = _root(request, date, version), _root(document, date, version)
    return Operation(section, report, version, date, *roots, record, styles, may_be_empty=True)


_JANUARY: Final = "2007-01-19 2007-01-19 2007-01-19"
_FEBRUARY: Final = "2007-02-28 2007-02-28 2007-02-28"
_COMMITMENT: Final = "2007-08-15 2007-02-28 2007-08-15"
_ACCOUNTING: Final = "2008-08-09 2008-05-21 2008-05-21"

_ALL: Final = (
    *_with_successor(_first(4, "MarketAwards", "MarketResultRecord", _FEBRUARY, may_be_empty=True)),
    _first(5, "SchedulePrices", "SchedulePriceRecord", _FEBRUARY, may_be_empty=True),
    *_with_successor(_first(6, "DefaultBidCurves", "DefaultBidCurve", _JANUARY, may_be_empty=True)),
    *_with_successor(_first(7, "MPMResults", "MarketPowerMitigation", _JANUARY, may_be_empty=True)),
    *_with_successor(
        _first(
            8,
            "StartUpShutDownInstructions",
            "StartUpShutDownInstruction",
            _COMMITMENT,
            may_be_empty=True,
        ),
        new_request=True,
    ),
    *_with_successor(_first(9, "UnitCommitments", "UnitCommitment", _COMMITMENT)),
    *_with_successor(_first(10, "ExpectedEnergy", "ExpectedEnergyRecord", _ACCOUNTING, _ATTACHED)),
    _first(11, "DefaultRMRCosts", "DefaultRMRCost", _JANUARY),
    _first(
        12,
        "FinallyQualifiedLoadFollowingCapacity",
        "LoadFollowingCapacity",
        "2007-01-19 2007-05-15 2007-05-15",
    ),
    _first(
        13, "ConformedDispatchNotice", "ConformedDispNotice", "2007-06-01 2007-01-19 2007-06-01"
    ),
    _first(14, "RMRDispatches", "RMRDispatch", _JANUARY),
    *_with_successor(
        _first(15, "ISOCommitmentCostDetails", "ISOCommitmentCostRecord", _ACCOUNTING, _ATTACHED)
    ),
    *_with_successor(
        _first(
            16,
            "ExpectedEnergyAllocationDetails",
            "ExpectedEnergyAllocRecord",
            _ACCOUNTING,
            _ATTACHED,
        )
    ),
    _first(
        17,
        "TwoDayMSSALoadForecast",
        "TwoDayMSSALoadForecastRecord",
        "2008-08-09 2008-08-09 2008-08-09",
        ("inline", "docattach"),
    ),
    _of_2010(18, "ConvergenceBidAwards", "RequestConvergenceBidAwards"),
    _of_2010(19, "CRRAdjustmentPrices", "RequestCRRAdjustmentDataNoHour"),
    _of_2010(20, "CRRAdjustmentConstraints", "RequestCRRAdjustmentData"),
    _of_2010(21, "CRRAdjustmentFlowImpact", "RequestCRRAdjustmentData"),
)

# By report and version: ("MarketAwards", "v20091101"), ("MarketAwards", "").
OPERATIONS: Final[Mapping[tuple[str, str], Operation]] = {each.key: each for each in _ALL}
# The newest version of each of the 18 reports.
CURRENT: Final[Mapping[str, Operation]] = {
    each.report: each for each in _ALL if not each.superseded
}
# By name: "retrieveExpectedEnergy_v20091101_DocAttach".
ENDPOINTS: Final[Mapping[str, Endpoint]] = {
    endpoint.name: endpoint
    for endpoint in (Endpoint(each, style) for each in _ALL for style in each.styles)
}

# What the operations share.
STANDARD_OUTPUT: Final = Root("outputDataType", "2006-06-13", "StandardOutput.xsd")
ATTACHMENT_HEADER: Final = Root(
    "standardAttachmentInfor", "2006-06-13", "StandardAttachmentInfor.xsd"
)
DOC_ATTACHMENT: Final = _root("ISOAttachment", "2006-10-26")
CALLER_HEADER: Final = _root("CAISOWSHeader", "2006-09-30")
