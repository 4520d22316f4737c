"""`cancel OutageSet`: one outage, a whole group, or one member, which leaves its group."""

from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.desk.reading import payload
from sandbox.ercot.edition import Edition
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.outages.book import Book, IllegalStepError
from sandbox.ercot.outages.equipment import size_problems
from sandbox.ercot.outages.model import Notes
from sandbox.ercot.outages.payload import fields, has_payload
from sandbox.ercot.outages.problems import Problem, refusal, refuse_any, wrong
from sandbox.ercot.outages.reading import read_notes
from sandbox.ercot.outages.selection import group_of, own_outage
from sandbox.ercot.outages.states import EDITABLE, Step
from sandbox.soap.xml import Element

_TODAY: Final = ("CWE", "EOP", "ERR", "EXP", "LCU", "MUA", "RDU", "RES1M", "RNS", "WCD", "WNR")
_REASONS: Final[dict[Edition, tuple[str, ...]]] = {"rtcb": _TODAY, "nodal": (*_TODAY, "ROM")}
_MRID_TOKENS: Final = 5


def cancel(call: Call) -> Reply:
    notes = _notes(call)
    queries.required(call.request, "ID")
    at, *more = call.request.all_parameters("ID")
    if more:
        raise refusal(at, Problem("outage.cancel", "Only one outage can be canceled at a time"))
    mrid, group, reason, alone = _tokens(call, at)
    book = Book(call.turn, call.request.user_id or call.sender)
    outage = own_outage(call, book, mrid, at)
    if group is None and outage.group_id:
        cause = f"{mrid} is in a group: write its groupId's number before the reason code"
        raise refusal(at, Problem("outage.cancel", f"{cause}, and .TRUE after it for it alone"))
    members = [] if group is None else group_of(book, outage, group, at)
    others = [] if alone else [m for m in members if m is not outage and m.state in EDITABLE]
    try:
        for each in (outage, *others):
            book.move(each, Step.CANCEL)
            each.add_notes(notes)
            refuse_any(at, size_problems(each))
            book.review(each, f"Canceled with the reason {reason}")
    except IllegalStepError as error:
        raise refusal(at, Problem("outage.state", str(error))) from None
    if alone:
        outage.group_id = outage.group_name = None
    book.save(call.sender)
    return Reply()


def _tokens(call: Call, at: Element) -> tuple[str, str | None, str, bool]:
    """The mRID, the group's number, the reason code, and whether the member goes alone."""
    text = queries.required(call.request, "ID").strip()
    tokens = text.split(".")
    mrid, reasons = ".".join(tokens[:_MRID_TOKENS]), _REASONS[call.edition]
    match tokens[_MRID_TOKENS:]:
        case [reason] if reason in reasons:
            return mrid, None, reason, False
        case [group, reason, *last] if reason in reasons and last in ([], ["TRUE"]):
            return mrid, group, reason, bool(last)
    limit = f"<mRID>[.<group>].<reason>[.TRUE], with one of the reasons {', '.join(reasons)}"
    raise refusal(at, wrong("outage.cancel", "Request/ID", text, limit))


def _notes(call: Call) -> Notes:
    problem = wrong("outage.name", "OutageCancel/userFullName", None, "given")
    if not has_payload(call):
        # ERCOT's page calls the payload optional, and the name inside it required.
        call.findings.append(problem.finding(call.request.element, "warning"))
        return {}
    document = payload(call, "OutageCancel")
    if "userFullName" not in fields(document):
        raise refusal(document, problem)
    return read_notes(document)
