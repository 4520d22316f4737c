"""Each target takes any bytes. An exception that leaves one is a bug."""

import gzip
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Final, cast
from xml.sax.saxutils import escape

from sandbox.ercot import payloads
from sandbox.ercot.bids import mrid, selection
from sandbox.ercot.messages import Call, Refusal, Reply, Request
from sandbox.ercot.offline import Circumstances, check_document
from sandbox.ercot.times import lacks_offset, read_date, read_time
from sandbox.errors import SandboxError
from sandbox.soap import envelope, xml
from sandbox.soap.envelope import SoapFault
from sandbox.soap.security import verify
from sandbox.soap.xml import XmlError
from sandbox.testing import messages
from sandbox.world.clock import format_moment, parse_moment
from sandbox.world.registry import load_fixture
from sandbox.world.turn import Turn
from tests.limits.samples import packed
from tests.support.qse import NOW

# Reading IDs needs nothing of a turn but the edition.
_TURN: Final = cast(Turn, SimpleNamespace(settings=SimpleNamespace(edition="auto")))


def mrids(data: bytes) -> None:
    ids = _text(data).split("\n")
    call = Call(_request(messages.request("get", "BidSet", ids=ids)), "QALPHA", 0, _TURN, [])
    reply = Reply()
    with suppress(Refusal):
        wanted = selection.wanted_ids(call, reply)
        assert len(wanted) + len(reply.errors) == len(ids)
        for each in wanted:
            assert each.text.startswith(each.selector.mrid)
            assert each.selector.hours & each.selector.day.all_hours == each.selector.hours != 0
            mrid.key_of(each.selector.mrid, each.selector.product)


def times(data: bytes) -> None:
    text = data.decode(errors="replace")
    if (day := read_date(text)) is not None:
        assert text.strip().startswith(day.isoformat())
    if (moment := read_time(text)) is not None and not lacks_offset(text):
        assert read_time(moment.isoformat()) == moment
    with suppress(SandboxError):
        moment = parse_moment(text)
        assert abs(parse_moment(format_moment(moment)) - moment).total_seconds() < 0.001


def packed_payloads(data: bytes) -> None:
    text = escape(_text(data))
    for payload in (
        packed(data),
        packed(gzip.compress(data, 1)),
        f"<msg:Compressed>{text}</msg:Compressed>",
        f"<msg:Document>{text}</msg:Document>",
    ):
        body = messages.request("create", "BidSet", payload)
        with suppress(Refusal, XmlError):
            document = payloads.unpack(_request(body), len(body))
            assert not document.getroottree().docinfo.doctype


def security_headers(data: bytes) -> None:
    try:
        root = xml.parse(data)
        envelope.body_content(root)
    except (XmlError, SoapFault):
        return
    verified = verify(root)
    assert all(finding.message and finding.hint for finding in verified.findings)
    assert not verified.intact or verified.certificate is not None


def checked_files(data: bytes) -> None:
    choices = _circumstances()
    for finding in check_document(data, choices[len(data) % len(choices)]).findings:
        assert finding.rule and finding.message and finding.line


@cache
def _circumstances() -> list[Circumstances]:
    registry, now = load_fixture("default").registry, parse_moment(NOW)
    return [
        Circumstances(),
        Circumstances(registry=registry, now=now, sender="QALPHA"),
        Circumstances(registry=registry, lenient=True),
    ]


def _text(data: bytes) -> str:
    return xml.printable(data.decode(errors="replace"))


def _request(body: bytes) -> Request:
    return Request(envelope.body_content(xml.parse(body)))


TARGETS: Final[dict[str, Callable[[bytes], None]]] = {
    "mrids": mrids,
    "times": times,
    "payloads": packed_payloads,
    "security": security_headers,
    "check": checked_files,
}
