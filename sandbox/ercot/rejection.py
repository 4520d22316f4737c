"""The fault `reject`: a submission is taken as usual, and its bids then fail validation."""

from collections.abc import Iterable
from typing import Final

from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.rules.judge import Verdict
from sandbox.findings import Finding
from sandbox.soap.xml import printable
from sandbox.world import documents
from sandbox.world.faults.model import Effect
from sandbox.world.gateway.mishaps import Mishap
from sandbox.world.turn import Turn

SUBMISSIONS: Final = (("create", "BidSet"), ("change", "BidSet"))

# The kind of document, by the id of the exchange that brought the bids.
_DOOMED: Final = "rejected_submission"


def doom(call: Call, reply: Reply, mishap: Mishap) -> None:
    """After a submission has been answered. One that has stored no bid does not count."""
    statuses = () if reply.payload is None else reply.payload.iter("{*}status")
    if not any(status.text == "SUBMITTED" for status in statuses):
        mishap.spare(Effect.REJECT)
    elif mishap.effect is Effect.REJECT:
        finding = mishap.finding()
        call.findings.append(finding)
        body = {"text": printable(mishap.text), "rule": finding.rule, "hint": finding.hint}
        documents.put(call.turn, _DOOMED, str(call.exchange_id), body)


def fail_if_doomed(turn: Turn, submission: int, verdicts: Iterable[Verdict]) -> None:
    if doomed := documents.get(turn, _DOOMED, str(submission)):
        body = doomed.body
        for verdict in verdicts:
            verdict.failed = True
            verdict.remarks.append(("ERROR", body["text"]))
            verdict.findings.append(Finding(body["rule"], body["text"], body["hint"]))
