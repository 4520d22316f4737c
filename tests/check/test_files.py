"""The forms in which a file may come, the lines in it, and agreement with the server."""

import random
import re

import pytest

from sandbox.soap import xml
from sandbox.testing import bids, messages
from tests.limits.samples import (
    BID_SET,
    OFFER,
    in_compressed,
    in_document,
    line_with,
    spread,
    submission,
)
from tests.support.qse import DAY, NOW

NAMED = spread(BID_SET).replace(">50<", ">Zoé!<")
MISTAKES = spread(
    bids.bid_set(
        DAY,
        OFFER,
        bids.energy_only_offer(DAY, [(10, 30), (50, 9000)], point="HB_NOWHERE", bid_id="B1"),
        bids.energy_only_offer(DAY, [("5.55", 1)], bid_id="B2"),
        bids.energy_only_offer(DAY, [("many", 1)], bid_id="B3"),
        bids.energy_only_offer(DAY, [(50, 1)], bid_id="B4").replace("<sp>HB_NORTH</sp>", ""),
    )
)
TURBINE = bids.bid_set(DAY, bids.three_part_offer(DAY, [(20, 1), (100, 2)]))
ENVELOPES = {
    "mistakes": submission(MISTAKES),
    "Document": b"\n" + submission(in_document(MISTAKES)),
    "Compressed": b"\n" + submission(in_compressed(MISTAKES)),
    "past line 65535": b"\n" * 70_000 + submission(MISTAKES),
    "get mRID": messages.request("get", "mRID", MISTAKES),
    "another's resource": messages.request("change", "BidSet", TURBINE, source="QBRAVO"),
    "yesterday": submission(BID_SET.replace("03-03", "03-01").replace("03-04", "03-02")),
    "mixed": submission(bids.bid_set(DAY, OFFER, bids.energy_bid(DAY, [(5, 9)]))),
    "source": messages.request("create", "BidSet", BID_SET, source="QNOBODY"),
    "noun": messages.request("get", "Weather"),
    "no payload": messages.request("create", "BidSet"),
    "malformed": submission()[:-5],
    "DTD": b"<!DOCTYPE a>" + submission(),
}


def request_message(bid_set):
    return re.search("<msg:Req.*Message>", submission(bid_set).decode(), re.DOTALL)[0]


@pytest.mark.parametrize("wrap", [str, request_message, submission])
def test_it_reads_a_bid_set_a_message_and_an_envelope(check, wrap):
    assert check(wrap(BID_SET)).status == 0
    [finding] = check(wrap(NAMED)).findings
    assert (finding["value"], finding["line"]) == ("Zoé!", line_with(NAMED, "Zoé"))


@pytest.mark.parametrize(
    ("codec", "declared"),
    [
        ("utf-8-sig", None),
        ("utf-16", None),
        ("utf-16", "UTF-16"),
        ("utf-16-be", "UTF-16BE"),
        ("utf-16-le", "UTF-16LE"),
        ("utf-32", "UTF-32"),
        ("utf-32-be", "ISO-10646-UCS-4"),
        ("latin-1", "ISO-8859-1"),
        ("cp1252", "windows-1252"),
        ("mac-roman", "macintosh"),
        ("gb18030", "GB18030"),
        ("euc-jp", "EUC-JP"),
        ("cp037", "IBM037"),
        ("cp500", "IBM500"),
    ],
)
def test_it_reads_any_encoding(check, codec, declared):
    declaration = f"<?xml version='1.0' encoding='{declared}'?>" if declared else ""
    [finding] = check((declaration + NAMED).replace("\n", "\r\n").encode(codec)).findings
    assert (finding["value"], finding["line"]) == ("Zoé!", line_with(NAMED, "Zoé"))


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        (NAMED.encode("cp1252"), line_with(NAMED, "Zoé"), "not valid utf-8"),
        (b'<?xml version="1.0" encoding="utf-16"?><BidSet/>', 1, "its bytes are not utf-16"),
        (b'\n<?xml version="1.0"?><BidSet/>', 2, "not even a blank line"),
        (b"<BidSet/>\n<BidSet/>", 2, "one root element"),
        (b"resource,mw\n", 1, "This is not XML"),
        (b"PK\x03\x04", 1, "a workbook"),
        (b"", 1, "empty"),
    ],
    ids=["cp1252", "utf-16", "blank line", "two roots", "csv", "xlsx", "empty"],
)
def test_a_file_that_cannot_be_read_is_a_finding(check, data, line, words):
    run = check(data)
    [finding] = run.findings
    assert (run.status, finding["line"]) == (1, line)
    assert words in finding["message"] + finding["hint"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_findings_keep_their_lines_past_65535(check, line_end):
    def lines(above):
        text = ("\n" * above + MISTAKES).replace("\n", line_end)
        found = check(text, "--fixture", "default", "--now", "2026-03-02T11:00").findings
        return [(finding["rule"], finding["line"] - above) for finding in found]

    assert ("required.key", line_with(MISTAKES, "B4") - 4) in lines(0)
    assert lines(70_000) == lines(65_500) == lines(0)


def test_every_kind_of_element_keeps_its_line_past_65535():
    chance = random.Random(1)

    def element(depth):
        if depth == 0 or chance.random() < 0.3:
            return chance.choice(["<a/>", "<a>1</a>", "<a>é &amp;\nb</a>", "<a><![CDATA[1]]></a>"])
        gaps = chance.choices(["\n", "\n\n  ", "\n<!-- a\nnote -->\n", "<!-- note -->\n"], k=4)
        return "<a>" + "".join(gap + element(depth - 1) for gap in gaps) + "\n</a>"

    text = "<a>\n" + "\n".join(element(3) for _ in range(20)) + "\n</a>"
    true_lines = [text.count("\n", 0, tag.start()) + 70_001 for tag in re.finditer("<a", text)]
    root = xml.parse_text("\n" * 70_000 + text)
    assert [xml.source_line(each) for each in root.iter("a")] == true_lines


@pytest.mark.parametrize("case", ENVELOPES)
def test_it_finds_what_the_server_finds(check, world, case):
    run = check(ENVELOPES[case], "--fixture", "default", "--now", NOW)
    journal = world.findings(world.send(ENVELOPES[case]))
    assert run.status == 1
    journal.sort(key=lambda finding: finding["line"])
    assert run.findings == [{"file": "bids.xml", **finding} for finding in journal]
