"""What is remembered of one request for a rehearsal, long after the journal has let it go."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Final, NamedTuple

from sandbox.ercot import payloads
from sandbox.ercot.messages import Refusal, Request
from sandbox.ercot.parameters.model import ELEMENTS
from sandbox.ercot.products import PRODUCT_WITH_CODE, PRODUCTS
from sandbox.soap.xml import Element, children, local_name, text_of

_SUBMITTED: Final = frozenset((*PRODUCTS, *ELEMENTS.values()))
_MOST_ENTRIES: Final = 200
_LONGEST_NAME: Final = 200
_LONGEST_CAUSE: Final = 600


class Entry(NamedTuple):
    """One bid, or one resource's parameters, in a request or in the answer to it."""

    element: str
    resource: str = ""
    mrid: str = ""
    status: str = ""
    cause: str = ""


@dataclass(slots=True)
class Sighting:
    exchange: int
    at: str
    participant: str
    verb: str
    noun: str
    # How it was sent, where that keeps it from counting: "was sent on the open port".
    flaws: list[str]
    # Why the ReplyCode was not OK. Some bids of a set may have been stored all the same.
    refusal: str | None = None
    trading_date: str = ""
    # Of a BidSet that was submitted, only those that were not stored.
    entries: list[Entry] = field(default_factory=list)
    # For a bid's id, the hours in which it meets other content under its own mRID.
    replaces: dict[str, int] = field(default_factory=dict)
    # After a switch: `active`, `primary` and `backup`.
    listeners: dict[str, str | None] = field(default_factory=dict)


def clipped(cause: str) -> str:
    return cause if len(cause) <= _LONGEST_CAUSE else cause[:_LONGEST_CAUSE] + "..."


def outcomes_in(answer: Element | None, resources: Sequence[str] = ()) -> list[Entry]:
    """An outcome does not name its resource, but outcomes come in the order of the request."""
    outcomes = [] if answer is None else [e for e in children(answer) if _text(e, "status")]
    return [
        Entry(
            local_name(each),
            resource,
            _text(each, "mRID"),
            _text(each, "status"),
            clipped("; ".join(map(text_of, each.iterfind("{*}error/{*}text")))),
        )
        for each, resource in zip(outcomes, chain(resources, repeat("")), strict=False)
    ]


def submitted(request: Request, size: int) -> tuple[str, list[Entry]]:
    """The trading date and the entries of a request that may be wrong in any way."""
    with suppress(Refusal):
        document = payloads.unpack(request, size)
        parts = (each for each in children(document) if local_name(each) in _SUBMITTED)
        entries = [Entry(local_name(each), _text(each, "resource")) for each in parts]
        return trading_date_of(document), entries
    return "", []


def trading_date_of(bid_set: Element) -> str:
    return _text(bid_set, "tradingDate")[:10]


def asked_for(request: Request) -> list[Entry]:
    """The products whose mRIDs are in `Request/ID`."""
    codes = (text_of(each).split(".")[2:3] for each in request.all_parameters("ID"))
    known = (PRODUCT_WITH_CODE.get(code[0]) for code in codes if code)
    return [Entry(product.element) for product in known if product]


def distinct(entries: list[Entry]) -> list[Entry]:
    """One of each product, resource and status is all that a checklist can tell apart."""
    firsts: dict[tuple[str, str, str], Entry] = {}
    for each in entries:
        firsts.setdefault((each.element, each.resource, each.status), each)
    return list(firsts.values())[:_MOST_ENTRIES]


def _text(parent: Element, name: str) -> str:
    child = parent.find("{*}" + name)
    return "" if child is None else text_of(child).strip()[:_LONGEST_NAME]
