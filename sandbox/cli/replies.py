"""Sends a message to ERCOT's open port, and words what became of it."""

from collections.abc import Iterator
from typing import Final

from sandbox.cli.files import finding_lines, harmless
from sandbox.soap import xml
from sandbox.soap.xml import Element
from sandbox.testing import Message, WorldClient

_FAILED: Final = ("ERRORS", "REJECTED")


def send_and_show(world: WorldClient, envelope: bytes, name: str, *, as_xml: bool) -> int:
    """Gives the exit status. Findings are shown as those of the file `name`."""
    reply = world.send(envelope)
    world.settle()
    findings = world.findings(reply)
    bids = world.bids(exchange=reply.exchange) if reply.exchange else []
    if as_xml:
        print(reply.envelope.decode())
    else:
        for line in _lines(reply, {bid["mrid"]: bid["status"] for bid in bids}):
            print(harmless(line))
        for finding in findings:
            print(finding_lines(name, finding))
    if bids:
        failed = any(bid["status"] in _FAILED for bid in bids)
    else:  # Parameters, for one, are answered OK and judged afterwards.
        failed = any(finding["severity"] == "error" for finding in findings)
    return int(reply.code != "OK" or failed)


def award_line(award: dict[str, str]) -> str:
    """ERCOT gives no price with the award of a resource."""
    what = award.get("resource") or f"{award['sp']} {award['bidId']}"
    hour = f"{award['startTime'][11:16]}-{award['endTime'][11:16]}"
    price = f" at ${award['spp']}/MWh" if "spp" in award else ""
    return f"{what}  {hour}  {award['awardedMWh']:>5} MW{price}"


def outline(element: Element, indent: str = "") -> Iterator[str]:
    """A line for each element that has parts, with its plain values on it."""
    parts = xml.children(element)
    nested = [each for each in parts if len(each) or each.attrib]
    values = [
        *(f"{name!s}={text!s}" for name, text in element.attrib.items()),
        *(f"{xml.local_name(e)}={xml.text_of(e)}" for e in parts if not (len(e) or e.attrib)),
        *([] if parts else [xml.text_of(element)]),
    ]
    yield (indent + "  ".join([xml.local_name(element), *values])).rstrip()
    for part in nested:
        yield from outline(part, indent + "  ")


def _lines(reply: Message, statuses: dict[str, str]) -> Iterator[str]:
    yield ": ".join([f"Reply {reply.code}", *reply.errors])
    if (payload := reply.payload) is not None:
        if xml.local_name(payload) == "BidSet":
            yield from _bid_lines(reply, statuses)
        elif reply.awards and xml.local_name(payload) == "AwardSet":
            records = (each for each in xml.children(payload) if len(each))
            for record, award in zip(records, reply.awards, strict=False):
                is_energy = xml.local_name(record).startswith("AwardedEnergy")
                yield from [award_line(award)] if is_energy else outline(record)
        else:
            yield from outline(payload)
    yield from reply.ids


def _bid_lines(reply: Message, statuses: dict[str, str]) -> Iterator[str]:
    for bid in reply.bids:
        later = statuses.get(bid.mrid or "", bid.status)
        outcome = bid.status if later == bid.status else f"{bid.status}, then {later}"
        yield f"{bid.mrid or bid.product}  {outcome}  {' '.join(bid.errors)}".rstrip()
