"""`iso-sandbox submit`."""

import argparse
import re
from typing import Final

from sandbox.cli import remote
from sandbox.cli.files import finding_lines, harmless, read_file
from sandbox.soap import xml
from sandbox.testing import Message, messages

_DECLARATION: Final = re.compile(r"\A<\?xml\s[^>]*\?>")
_FAILED: Final = ("ERRORS", "REJECTED")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exits with 0 if all was taken, 1 if anything was refused, 2 on misuse."
    add = parser.add_argument
    add("file", metavar="FILE", help="a BidSet, a RequestMessage or an envelope; - is stdin")
    add("--source", default="QALPHA", metavar="QSE", help="who sends a BidSet (default: QALPHA)")
    add("--user-id", default="API_TEST", metavar="ID", help="as which user (default: API_TEST)")
    add("--xml", action="store_true", help="print the reply as it came, and nothing else")
    remote.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        envelope = _envelope(read_file(arguments.file), arguments.source, arguments.user_id)
    except xml.XmlError as error:
        print(finding_lines(arguments.file, error.finding.as_json()))
        return 1
    with remote.world(arguments) as world:
        reply = world.send(envelope)
        world.settle()
        findings = world.findings(reply)
        bids = world.bids(exchange=reply.exchange) if reply.exchange else []
    if arguments.xml:
        print(reply.envelope.decode())
    else:
        _show(reply, {bid["mrid"]: bid["status"] for bid in bids})
        for finding in findings:
            print(finding_lines(arguments.file, finding))
    return int(reply.code != "OK" or any(bid["status"] in _FAILED for bid in bids))


def award_line(award: dict[str, str]) -> str:
    """ERCOT gives no price with the award of a resource."""
    what = award.get("resource") or f"{award['sp']} {award['bidId']}"
    hour = f"{award['startTime'][11:16]}-{award['endTime'][11:16]}"
    price = f" at ${award['spp']}/MWh" if "spp" in award else ""
    return f"{what}  {hour}  {award['awardedMWh']:>5} MW{price}"


def _envelope(data: bytes, source: str, user_id: str) -> bytes:
    """Wraps the file's own text, so that findings keep its line numbers and signatures hold."""
    text = xml.decode(data)
    root = xml.local_name(xml.parse_text(text))
    # The declaration may name an encoding other than the UTF-8 in which we send.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    if root == "Envelope":
        return text.encode()
    if root == "RequestMessage":
        return messages.envelope(text)
    return messages.request("create", "BidSet", text, source=source, user_id=user_id)


def _show(reply: Message, statuses: dict[str, str]) -> None:
    print(harmless(": ".join([f"Reply {reply.code}", *reply.errors])))
    for bid in reply.bids:
        later = statuses.get(bid.mrid or "", bid.status)
        outcome = bid.status if later == bid.status else f"{bid.status}, then {later}"
        print(harmless(f"{bid.mrid or bid.product}  {outcome}  {' '.join(bid.errors)}".rstrip()))
    for award in reply.awards:
        print(harmless(award_line(award)))
    for identifier in reply.ids:
        print(harmless(identifier))
