"""JSON, JUnit and HTML tell the same, and keep users' text as text."""

import pytest
from lxml import etree, html

from sandbox.testing import ControlError
from tests.bids.builders import offer
from tests.rehearsal.support import Rehearsal

SCRIPT = "<script>alert(1)</script>"
NAME = '"><img src=x> {{ 7 * 7 }} ]]>'
DISCLAIMER = "It is not ERCOT's certification"


@pytest.fixture
def half_done(world, signer):
    steps = [
        {"name": NAME, "check": "submit", "product": "EnergyOnlyOffer"},
        {"name": "Bell \a", "check": "update"},
    ]
    rehearsal = Rehearsal(world, checklist={"title": SCRIPT, "steps": steps})
    for _ in range(2):
        signer.submit(offer(external_id=SCRIPT))
    world.settle()
    return rehearsal


def test_json(half_done):
    report = half_done.report("json").json()
    assert (report["passed"], report["steps_passed"], report["steps_total"]) == (False, 1, 2)
    assert DISCLAIMER in report["notice"]
    assert SCRIPT in half_done.evidence(NAME)["text"]
    with pytest.raises(ControlError, match="must be one of json, junit, html"):
        half_done.report("pdf")


def test_junit(half_done):
    root = etree.fromstring(half_done.report("junit").content)
    [suite] = root
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert DISCLAIMER in suite.findtext("system-out")
    passed, failed = suite.iter("testcase")
    assert (passed.get("name"), passed.find("failure")) == (NAME, None)
    assert SCRIPT in passed.findtext("system-out")
    assert failed.find("failure").get("message") == half_done.missing("Bell \a")
    assert SCRIPT in failed.findtext("failure")
    assert root.xpath("//script | //img") == []


def test_html(half_done):
    response = half_done.report("html")
    assert response.headers["Content-Type"] == "text/html; charset=utf-8"
    page = html.fromstring(response.content)
    assert "Not passed: 1 of 2 steps" in page.text_content()
    assert DISCLAIMER in page.text_content()
    passed, failed = ([cell.text_content() for cell in row] for row in page.xpath("//tbody/tr"))
    assert (passed[:2], failed[1]) == ([NAME, "Passed"], "Missing")
    assert SCRIPT in passed[2] and SCRIPT in failed[2] and SCRIPT in page.findtext(".//h1")
    assert page.xpath("//script | //*[@src or @href]") == []
    assert "url(" not in response.text and "@import" not in response.text
