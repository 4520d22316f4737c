"""`iso-sandbox submit`."""

import argparse
import re
from typing import Final

from sandbox.cli import remote
from sandbox.cli.files import finding_lines, read_file
from sandbox.cli.replies import award_line as award_line
from sandbox.cli.replies import send_and_show
from sandbox.errors import SandboxError
from sandbox.soap import xml
from sandbox.soap.xml import SOAP_ENV
from sandbox.testing import messages

_DECLARATION: Final = re.compile(r"\A<\?xml\s[^>]*\?>")
_CAISO: Final = "http://www.caiso.com/"
# The verb and noun that usually go with a payload. Any other is taken for a mistyped BidSet.
_USUAL: Final = {
    "BidSet": ("create", "BidSet"),
    "OutageSet": ("create", "OutageSet"),
    "OutageQuery": ("get", "OutageSet"),
    "OutageUpdate": ("change", "OutageSet"),
    "OutageCancel": ("cancel", "OutageSet"),
    "ResParametersSet": ("change", "ResParametersSet"),
    "VDIs": ("change", "VDIs"),
    "Dispute": ("create", "Dispute"),
    "TextReason": ("create", "TextReason"),
    "NotificationQuery": ("get", "BidSetNotifications"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    meaning = "a payload such as a BidSet, a RequestMessage, a CMRI request or an envelope"
    add("file", metavar="FILE", help=f"{meaning}; - is stdin")
    add("--verb", help="for a payload, in place of its usual one")
    add("--noun", help="the same; for CAISO, the report, where several take one request")
    configure_sending(parser)


def configure_sending(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exits with 0 if all was taken, 1 if anything was refused, 2 on misuse."
    add = parser.add_argument
    add("--source", default="QALPHA", metavar="QSE", help="who sends it (default: QALPHA)")
    add("--user-id", default="API_TEST", metavar="ID", help="as which user (default: API_TEST)")
    meaning = "a Request/ID, such as an mRID; may be repeated"
    add("--id", action="append", default=[], dest="ids", metavar="ID", help=meaning)
    add("--xml", action="store_true", help="print the reply as it came, and nothing else")
    remote.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        text = xml.decode(read_file(arguments.file))
        root = xml.parse_text(text)
    except xml.XmlError as error:
        print(finding_lines(arguments.file, error.finding.as_json()))
        return 1
    # The declaration may name an encoding other than the UTF-8 in which we send.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    content = next(root.iterfind(f"{{{SOAP_ENV}}}Body/*"), root)
    if xml.namespace_of(content).startswith(_CAISO):
        from sandbox.cli import cmri

        endpoint = cmri.endpoint_for(content, arguments.noun)
        envelope = messages.envelope(text) if content is root else text.encode()
        with remote.world(arguments) as world:
            return cmri.send_and_show(
                world, endpoint, envelope, arguments.file, as_xml=arguments.xml
            )
    envelope = _envelope(text, xml.local_name(root), arguments)
    with remote.world(arguments) as world:
        return send_and_show(world, envelope, arguments.file, as_xml=arguments.xml)


def _envelope(text: str, root: str, arguments: argparse.Namespace) -> bytes:
    """Wraps the file's own text, so that findings keep its line numbers and signatures hold."""
    if root in ("Envelope", "RequestMessage"):
        if arguments.verb or arguments.noun or arguments.ids:
            raise SandboxError("--verb, --noun and --id are for a payload; a message has its own")
        return text.encode() if root == "Envelope" else messages.envelope(text)
    verb, noun = _USUAL.get(root, _USUAL["BidSet"])
    return messages.request(
        arguments.verb or verb,
        arguments.noun or noun,
        text,
        source=arguments.source,
        user_id=arguments.user_id,
        ids=arguments.ids,
    )
