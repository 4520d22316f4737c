"""Judges a file by the server's own rules, with no server."""

from dataclasses import dataclass, field
from datetime import datetime

from sandbox.ercot import payloads
from sandbox.ercot.bids import submission
from sandbox.ercot.bids.reading import read_bid
from sandbox.ercot.bids.scan import scan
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
    # Set where the file is a message, of which a part can only be judged by a server.
    left_to_server: list[str] = field(default_factory=list)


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
        _check_bids(root, given.sender, given, report)


def _check_message(message: Element, size: int, given: Circumstances, report: Report) -> None:
    inspection = Inspection(secure=False, findings=report.findings)
    now = given.now or real_now()
    request = header.read_request(inspection, message, given.edition, now, lenient=given.lenient)
    if request is None:
        return
    header.read_created(inspection, request, lenient=given.lenient)
    sender = _sender(inspection, request, given.registry) or given.sender
    if (operation := header.operation_for(inspection, request)) is None:
        return
    if operation.answer in (submission.submit, submission.get_mrid):
        _check_bids(payloads.unpack(request, size), sender, given, report)
    else:
        report.left_to_server.append(f"what {request.verb} {request.noun} asks for")


def _sender(inspection: Inspection, request: Request, registry: Registry | None) -> str | None:
    if registry is not None:
        return identify(inspection, request, None, registry, auto_register=False)
    # Only a registry can tell whose a DUNS is.
    return None if request.source.isdigit() else request.source.rpartition("@")[2] or None


def _check_bids(bid_set: Element, sender: str | None, given: Circumstances, report: Report) -> None:
    scanned = scan(bid_set, given.edition, lenient=given.lenient)
    report.bids = len(scanned.bids)
    report.findings += scanned.findings
    if not (readable := [bid for bid in scanned.bids if not bid.errors]):
        return
    if sender is not None and given.registry is not None:
        sender = named_by(sender, given.registry)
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
