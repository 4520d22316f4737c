"""Finds the sender's own outages by the IDs in a request."""

from sandbox.ercot.messages import Call
from sandbox.ercot.outages.book import Book
from sandbox.ercot.outages.model import Outage
from sandbox.ercot.outages.problems import Problem, refusal, wrong
from sandbox.soap.xml import Element


def own_outages(call: Call, book: Book, identifier: str, at: Element) -> list[Outage]:
    """By an mRID or a groupId. The refusal never tells whether another's outage exists."""
    if not identifier.startswith(f"{call.sender}.OTG."):
        limit = f"one of {call.sender}'s own, which begin with {call.sender}.OTG."
        raise refusal(at, wrong("outage.id", "The ID", identifier, limit))
    if not (found := book.named(identifier)):
        raise refusal(at, Problem("outage.id", f"No outage has the ID {identifier[:200]}"))
    return found


def own_outage(call: Call, book: Book, mrid: str, at: Element) -> Outage:
    outage = own_outages(call, book, mrid, at)[0]
    if outage.mrid != mrid:
        raise refusal(at, wrong("outage.id", "mRID", mrid, "that of an outage, not a groupId"))
    return outage


def group_of(book: Book, outage: Outage, given: str, at: Element) -> list[Outage]:
    """`given` is the outage's groupId, whole or as its last token."""
    group_id = outage.group_id
    if group_id is None or given not in (group_id, group_id.rpartition(".")[2]):
        limit = group_id or f"left out, as {outage.mrid} is in no group"
        raise refusal(at, wrong("outage.id", "groupId", given, limit))
    return book.named(group_id)
