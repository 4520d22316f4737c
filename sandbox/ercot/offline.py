"""Judges a file by the server's own rules, with no server."""

from dataclasses import dataclass, field
from datetime import datetime

from sandbox.ercot import payloads
from sandbox.ercot.bids import submission
from sandbox.ercot.bids.reading import read_bid
from sandbox.ercot.bids.scan import Scan, scan
from sandbox.ercot.catalogue import OTHER_MRID_ROOTS
from sandbox.ercot.gateway import header
from sandbox.ercot.gateway.identity import identify, named_by
from sandbox.ercot.gateway.inspection import Inspection
from sandbox.ercot.messages import Refusal, Request
from sandbox.ercot.rules.judge import Verdict, judge, runnable
from sandbox.ercot.rules.rule import Market, Needs
from sandbox.findings import Finding
from sandbox.soap import envelope, xml
from sandbox.soap.envelope import SoapFault
from sandbox.soap.xml import Element, XmlError
from sandbox.world.clock import real_now
from sandbox.world.registry import Registry


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    """What the user has told us of the market. A rule that needs more is skipped."""

    edition: str = "auto"
    lenient: bool = False
    now: datetime | None = None
    registry: Registry | None = None
    sender: str | None = None


@dataclass(slots=True)
class Report:
    bids: int = 0
    findings: list[Finding] = field(default_factory=list)
    # The names of the rules that could not run, by the first thing that each lacked.
    skipped: dict[Needs, list[str]] = field(default_factory=dict)
    # What is no rule of a product, and only a server can judge.
    left_to_server: list[str] = field(default_factory=list)
    # Then the lines of findings in the BidSet count from its own start, not from the file's.
    compressed: bool = False


def check_document(data: bytes, given: Circumstances) -> Report:
    """`data` is a BidSet, a RequestMessage or a SOAP envelope."""
    report = Report()
    try:
        _check(xml.parse(data), len(data), given, report)
    except (XmlError, SoapFault) as error:
        report.findings.append(error.finding)
    except Refusal as refusal:
        report.findings += refusal.findings
    report.findings.sort(key=lambda finding: finding.line or 0)
    return report


def _check(root: Element, size: int, given: Circumstances, report: Report) -> None:
    if xml.local_name(root) == "Envelope":
        message = envelope.body_content(root)
        envelope.check_understood(root)
        if root.find("{*}Header/{*}Security") is not None:
            report.left_to_server.append("the signature and its certificate")
        _check_message(message, size, given, report)
    elif xml.local_name(root) == "RequestMessage":
        _check_message(root, size, given, report)
    else:
        payloads.check_inline(root, size)
        _judge_bids(_scan(root, given, report), given.sender, given, report)


def _check_message(message: Element, size: int, given: Circumstances, report: Report) -> None:
    inspection = Inspection(secure=False, findings=report.findings)
    now = given.now or real_now()
    request = header.read_request(inspection, message, given.edition, now, lenient=given.lenient)
    if request is None:
        return
    header.read_created(inspection, request, lenient=given.lenient)
    sender = _sender(inspection, request, given.registry)
    if (operation := header.operation_for(inspection, request)) is None:
        return
    header.check_edition(inspection, request, operation, request.edition(given.edition, now))
    if operation.answer is not submission.submit and request.noun != "mRID":
        report.left_to_server.append(f"what {request.verb} {request.noun} asks for")
        return
    document = payloads.unpack(request, size)
    report.compressed = payloads.is_compressed(request)
    if request.noun == "mRID" and xml.local_name(document) in OTHER_MRID_ROOTS:
        report.left_to_server.append(f"the {xml.local_name(document)}")
        return
    scanned = _scan(document, given, report)
    if operation.answer is submission.submit:
        _judge_bids(scanned, sender or given.sender, given, report)


def _sender(inspection: Inspection, request: Request, registry: Registry | None) -> str | None:
    if registry is not None:
        return identify(inspection, request, None, registry, auto_register=False)
    return short_name(request.source, None)


def short_name(source: str, registry: Registry | None) -> str | None:
    """Of a short name, a DUNS or `user@QSE`. Only a registry can tell whose a DUNS is."""
    if registry is not None:
        return named_by(source, registry)
    return None if source.isdigit() else source.rpartition("@")[2] or None


def _scan(bid_set: Element, given: Circumstances, report: Report) -> Scan:
    scanned = scan(bid_set, given.edition, lenient=given.lenient)
    report.bids = len(scanned.bids)
    report.findings += scanned.findings
    return scanned


def _judge_bids(scanned: Scan, sender: str | None, given: Circumstances, report: Report) -> None:
    if not (readable := [bid for bid in scanned.bids if not bid.errors]):
        return
    report.left_to_server.append(
        "the counterparty's side" if scanned.product.is_trade else "credit"
    )
    market = Market(scanned.edition, given.lenient, given.registry, given.now, sender)
    rules = runnable(scanned.product.rules, market.offers)
    verdict = Verdict(findings=report.findings)
    for bid in readable:
        judge(read_bid(bid.element, scanned.product, scanned.day), market, rules, verdict)
    for rule in scanned.product.rules:
        if lacking := rule.needs & ~market.offers:
            main = Needs.STANDING_BIDS if Needs.STANDING_BIDS in lacking else next(iter(lacking))
            if rule.name not in (names := report.skipped.setdefault(main, [])):
                names.append(rule.name)
