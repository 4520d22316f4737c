import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from lxml import etree

from sandbox.ercot.edition import edition_for
from sandbox.ercot.schemas import schema_findings
from sandbox.soap.xml import parse_text
from tests.support.oracle import EWS, MESSAGE

XSI = "http://www.w3.org/2001/XMLSchema-instance"
SPAN = "<startTime>2026-06-05T00:00:00Z</startTime><endTime>2026-06-05T01:00:00Z</endTime>"
POINT = "<CurveData><xvalue>10</xvalue><y1value>25.50</y1value></CurveData>"


def bid_set(content):
    return parse_text(
        f'<BidSet xmlns="{EWS}"><tradingDate>2026-06-05</tradingDate>{content}</BidSet>'
    )


def bid(content):
    return f"<EnergyBid>{content}</EnergyBid>"


def curve(content):
    return bid(f"<PriceCurve>{SPAN}{content}</PriceCurve>")


def only_finding(element, edition="rtcb"):
    (finding,) = schema_findings(element, edition)
    assert finding.rule == "schema"
    return finding


@pytest.mark.parametrize(
    ("content", "message", "hint"),
    [
        (bid("<bidId>AB</bidId>"), "bidId is not allowed in EnergyBid", "Write bidID"),
        (bid("<PriceCurves/>"), "PriceCurves is not allowed", "Did you mean PriceCurve?"),
        (bid("<colour/>"), "colour is not allowed in EnergyBid", "sp, bidID, PriceCurve."),
        (bid("<bidID>AB</bidID><sp/>"), "sp must come before bidID in EnergyBid", "sp, bidID"),
        (bid("<sp/><sp/>"), "EnergyBid has 2 sp elements, but takes at most 1", "no more than 1"),
        (curve(POINT * 12), "has 12 CurveData elements, but takes at most 10", "no more than 10"),
        (curve(""), "PriceCurve lacks CurveData", "curveStyle, CurveData"),
        (curve("<reason>OUT</reason>"), "PriceCurve needs CurveData before reason", "order"),
        (
            f"<ASOffer><ASPriceCurve>{SPAN}</ASPriceCurve></ASOffer>",
            "ASPriceCurve lacks OnLineReserves or RegDown or OffLineNonSpin",
            "OnLineReserves | RegDown | OffLineNonSpin, multiHourBlock",
        ),
        ("<EnergyBid/><COP/>", "BidSet cannot hold both EnergyBid and COP", "separate BidSet"),
        (bid("<status>accepted</status>"), "status is 'accepted', which is not", "'ACCEPTED'"),
        (bid("<status>ACCEPTED </status>"), "status is 'ACCEPTED '", "spaces count"),
        (bid("<status>DONE</status>"), "not one of SUBMITTED, PENDING", "Use one of"),
        (curve(POINT.replace("25.50", "25.500")), "y1value is '25.500'", "Round to cents"),
        (curve(POINT.replace("10", "1e3")), "xvalue is '1e3', which is not a decimal", "exponent"),
        (curve(POINT.replace("10", "")), "xvalue is empty", "Give it a value"),
        (bid("<endTime>2026-06-05 01:00</endTime>"), "not a date and time", "with a T"),
        (bid("<bidID>A</bidID>"), "of length 1, but takes at least 2", "2 to 12"),
        (bid("<bidID>A.B</bidID>"), "bidID is 'A.B', which is not an ID", "2 to 12"),
        (bid('<sp xmlns=""/>'), f"sp is in no namespace, but belongs in {EWS}", "xmlns="),
        (bid('<sp unit="MW"/>'), "sp takes no attribute unit", "Remove"),
        (bid(f'<sp xmlns:i="{XSI}" i:nil="true"/>'), "sp cannot have xsi:nil", "Leave the"),
        (bid(f'<sp xmlns:i="{XSI}" i:type="Point"/>'), "sp, attribute type", "Leave out xsi:type"),
        (bid("loose"), "EnergyBid holds the text 'loose'", "Remove the text"),
        (bid("<sp><name/></sp>"), "sp holds elements, but takes only text", "directly"),
    ],
)
def test_a_mistake_is_named_with_its_mend(content, message, hint):
    finding = only_finding(bid_set(content))
    assert message in finding.message
    assert hint in finding.hint
    assert "{" not in finding.message


def test_value_and_limit_are_told():
    finding = only_finding(bid_set(bid("<bidID>ABCDEFGHIJKLM</bidID>")))
    assert (finding.value, finding.limit) == ("ABCDEFGHIJKLM", "12")


@pytest.mark.parametrize("name", ["status", "bidID", "endTime"])
def test_a_huge_value_is_not_quoted_in_full(name):
    finding = only_finding(bid_set(bid(f"<{name}>{'x' * 200_000}</{name}>")))
    assert finding.message.startswith(f"{name} is 'xxx")
    assert len(finding.message + finding.hint + finding.value) < 600


@pytest.mark.parametrize(("root", "namespace"), [("BidSet", EWS), ("RequestMessage", MESSAGE)])
def test_a_root_in_an_old_namespace_is_told_the_right_one(root, namespace):
    old = namespace.replace("2007-06", "2007-05")
    finding = only_finding(parse_text(f'<{root} xmlns="{old}"/>'))
    assert (finding.value, finding.limit, finding.line) == (old, namespace, 1)


@pytest.mark.parametrize("prefix", ["p", "pp"])
def test_a_name_that_libxml2_cuts_short_is_still_reported(prefix):
    name = "\u00e9" * 200
    assert name in only_finding(bid_set(bid(f'<{prefix}:{name} xmlns:{prefix}="urn:x"/>'))).message


def test_an_unknown_root_is_refused():
    assert "Write BidSet" in only_finding(parse_text(f'<Bidset xmlns="{EWS}"/>')).hint


def test_a_payload_that_inherits_the_message_namespace_is_told_so():
    message = parse_text(
        f'<RequestMessage xmlns="{MESSAGE}"><Header><Verb/><Noun/><ReplayDetection><Nonce/>'
        "<Created/></ReplayDetection><Revision/><Source/></Header>"
        "<Payload><BidSet/></Payload></RequestMessage>"
    )
    assert "namespace of its own" in only_finding(message).hint


@pytest.mark.parametrize(
    ("product", "has", "lacks"),
    [("ASOnlyOffer", "rtcb", "nodal"), ("IncDecOffer", "nodal", "rtcb")],
)
def test_a_product_of_the_other_edition_is_told_so(product, has, lacks):
    document = bid_set(f"<{product}/>")
    assert schema_findings(document, has) == []
    assert f"Only the {has} edition" in only_finding(document, lacks).hint


def test_an_inner_element_is_judged_in_place_and_left_unchanged():
    tree = parse_text(
        f'<outer xmlns:e="{EWS}" xmlns:f="{EWS}">\n<e:BidSet>\n'
        "<e:tradingDate>2026-06-05</e:tradingDate><!-- note -->\n"
        "<f:COP/>\n<e:COP/>\n<e:COP>\n<e:status>?</e:status></e:COP></e:BidSet></outer>"
    )
    before = etree.tostring(tree)
    assert only_finding(tree[0]).line == 7
    assert only_finding(tree[0][-1]).line == 7
    assert schema_findings(tree[0][-2], "rtcb") == []
    assert etree.tostring(tree) == before


@pytest.mark.parametrize(
    "mistake",
    [
        "<status>?</status>",
        "<colour/>",
        "<colour/>\n\n",
        "<colour>\n\n<red/></colour>",
        "<colour><red>\n</red></colour>",
    ],
)
def test_lines_past_65535_are_right(mistake):
    assert only_finding(bid_set("\n" * 70_000 + bid(f"\n{mistake}"))).line == 70_002


@pytest.mark.parametrize(
    ("around", "repeated"),
    [
        ("{}", "\n<EnergyBid><startTime>yesterday</startTime></EnergyBid>"),
        (
            "<SelfSchedule><EnergySchedule>{}</EnergySchedule></SelfSchedule>",
            "\n<TmPoint><time>yesterday</time><value1>1</value1></TmPoint>",
        ),
    ],
    ids=["products", "points"],
)
def test_50_000_errors_give_the_first_100_quickly(around, repeated):
    document = bid_set(around.format(repeated * 50_000))
    started = time.process_time()
    findings = schema_findings(document, "rtcb")
    assert time.process_time() - started < 2  # Reporting them all takes several times that.
    assert [finding.line for finding in findings] == list(range(2, 102))
    assert {finding.value for finding in findings} == {"yesterday"}


@pytest.mark.parametrize("position", [0, 1234, 2999])
def test_a_single_error_in_a_large_document_is_found(position):
    products = [curve(POINT)] * 3000
    assert schema_findings(bid_set("\n".join(products)), "rtcb") == []
    products[position] = curve("")
    assert only_finding(bid_set("\n".join(products))).line == position + 1


def test_threads_get_their_own_findings():
    def values(number):
        document = bid_set(bid(f"<endTime>{number}</endTime>") * 20)
        return [finding.value for finding in schema_findings(document, "nodal")]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(values, range(100))) == [[str(n)] * 20 for n in range(100)]


def test_the_edition_goes_by_the_day_unless_forced():
    last, first = date(2025, 12, 4), date(2025, 12, 5)
    assert [edition_for("auto", last), edition_for("auto", first)] == ["nodal", "rtcb"]
    assert [edition_for("rtcb", last), edition_for("nodal", first)] == ["rtcb", "nodal"]
    with pytest.raises(ValueError, match="auto, nodal or rtcb"):
        edition_for("zonal", first)
