"""Reads the IDs of a `get` or a `cancel BidSet`."""

from dataclasses import dataclass

from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.mrid import MridError, Selector
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import UNKNOWN_ID, Call, Refusal, Reply
from sandbox.ercot.products import DC_TIE_CODE, DC_TIE_REFUSAL
from sandbox.findings import Finding
from sandbox.soap.xml import source_line, text_of


@dataclass(frozen=True, slots=True)
class Wanted:
    text: str
    line: int | None
    selector: Selector


def wanted_ids(call: Call, reply: Reply) -> list[Wanted]:
    """The sender's own well-formed IDs. Each of the others becomes a warning in `reply`."""
    request = call.request
    request.parameter("ID")
    wanted = []
    for element in request.all_parameters("ID"):
        text, line = text_of(element), source_line(element)
        if text.split(".")[2:3] == [DC_TIE_CODE]:
            hint = "ERCOT has dropped this product; specification 3.3.9."
            raise Refusal(DC_TIE_REFUSAL, Finding("product.dc-tie", DC_TIE_REFUSAL, hint, line))
        try:
            wanted.append(Wanted(text, line, _own(call, mrid.parse(text))))
        except MridError as error:
            warn_unknown(call, reply, text, line, str(error))
    if len({(each.selector.day.iso, each.selector.product) for each in wanted}) > 1:
        message = "The IDs must all be of one product type and one trading date"
        raise request.invalid("ID", message, "Send one request for each product and date.")
    return wanted


def warn_unknown(call: Call, reply: Reply, text: str, line: int | None, why: str) -> None:
    reply.errors.append(UNKNOWN_ID + text)
    hint = "Use the mRID from the reply to the submission."
    call.findings.append(
        Finding(
            "mrid.unknown", f"{text[:200]} is unknown: {why}", hint, line, "warning", text[:200]
        )
    )


def _own(call: Call, selector: Selector) -> Selector:
    if selector.participant != call.sender:
        raise MridError(f"it must begin with {call.sender}, as a QSE sees only its own bids")
    edition = edition_for(call.turn.settings.edition, selector.day.date)
    if edition not in selector.product.editions:
        raise MridError(f"the {edition} edition has no {selector.product.element}")
    return selector
