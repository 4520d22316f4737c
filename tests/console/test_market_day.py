"""A market day in the console: by mouse, and by keyboard alone."""

import re
from pathlib import Path

import pytest

from sandbox.testing import bids
from tests.console.browsing import SCRIPT, expect
from tests.support.qse import DAY

pytestmark = pytest.mark.browser

# From $10 at 0 MW to $60 at 100 MW in three hours, so $30 buys 40 MW in each.
OFFER = (Path(__file__).parents[2] / "examples/offer.xml").read_text()
ABOVE_THE_CAP = OFFER.replace("60.00", "99999.00").replace("FIRST", "SECOND")
MRID = "QALPHA.20260303.EOO.HB_NORTH.FIRST"


@pytest.fixture
def world(make_world):
    made = make_world(now="2026-03-02T06:30")
    made.call("PUT", "/prices", json={"trading_date": DAY, "dam": {"HB_NORTH": 30}})
    return made


def expect_reading(chart, pattern):
    expect(chart).to_have_attribute("aria-valuetext", re.compile(pattern))


def expect_the_finding_on_its_line(console):
    row = console.panel("Request").locator(".row", has=console.page.get_by_role("note"))
    expect(row).to_have_attribute("data-line", "17")
    expect(row.locator("> code")).to_contain_text("<y1value>99999.00</y1value>")
    expect(row.get_by_role("note")).to_contain_text("price.cap")
    expect(row).to_be_in_viewport()


def test_a_market_day_by_mouse(console, world, listener):
    page = console.page
    console.open(world, "send")
    expect(page.get_by_text("Not affiliated with ERCOT or CAISO")).to_be_visible()
    for text, status in ((ABOVE_THE_CAP, "ERRORS"), (OFFER, "PENDING")):
        page.get_by_label("XML to send").fill(text)
        console.button("Send").click()
        expect(console.fact("Bids")).to_contain_text(status)

    page.get_by_role("link", name=MRID).click()
    console.button("Next: Phase 2 07:00").click()
    expect(console.fact("Status")).to_contain_text("ACCEPTED")
    expect(page.locator(".history .badge")).to_have_text(["SUBMITTED", "PENDING", "ACCEPTED"])
    console.button("Next: DAM close 10:00").click()
    console.button("Next: DAM results 13:30").click()
    console.wait_for_clock("13:30:00")

    console.menu("Market").click()
    expect(console.rows("Awards by bid").locator("td")).to_have_text(
        [MRID, "EnergyOnlyOffer", "Sold", "18-20", "120.0", "$30.00", "$3,600.00"]
    )
    awards = console.chart("Awards")
    box = awards.bounding_box()
    awards.hover(position={"x": box["width"] * 18.5 / 24, "y": 20})
    expect_reading(awards, "HE 19, Sold 40.0")
    expect_reading(console.chart("Day-ahead prices"), "HE 19, HB_NORTH 30.00")
    expect_reading(console.chart("Ancillary services"), r"Reg-Up \d")
    assert awards.locator("path").bounding_box()["height"] == pytest.approx(box["height"], abs=2)

    expect(console.panel("Real-time prices")).to_contain_text("No interval has ended")
    console.button("+1 day").click()
    console.wait_for_clock("13:30:00")
    expect(page.get_by_role("heading", name="Trading date Wed, Mar 4")).to_be_visible()
    page.get_by_role("link", name="The day before").click()
    expect(console.fact("Real-time last")).to_contain_text(
        f"${world.prices(DAY)['rt']['HB_NORTH'][-1]:.2f}HE 14"
    )
    expect_reading(console.chart("Real-time prices"), "Real time .*Day-ahead 30.00")

    console.menu("Notifications").click()
    row = console.rows("Notifications").filter(has_text=re.compile("QALPHA.*Awarded"))
    expect(row.locator("td").nth(4)).to_have_text("delivered")
    row.click()
    expect(console.fact("Attempts")).to_have_text("1")
    expect(console.panel("Message, before signing")).to_contain_text("awardedMWh>40.0<")

    console.menu("Journal").click()
    console.rows("Journal").filter(has_text="1 error").click()
    page.get_by_role("button", name="Line 17").click()
    expect_the_finding_on_its_line(console)


def test_a_market_day_by_keyboard_alone(console, world, listener):
    page, keys = console.page, console.page.keyboard
    console.open(world)
    console.press(console.menu("Send a message"))
    for text, status in ((ABOVE_THE_CAP, "ERRORS"), (OFFER, "PENDING")):
        console.tab_to(page.get_by_label("XML to send"))
        keys.press("Control+A")
        keys.insert_text(text)
        keys.press("Control+Enter")
        expect(console.fact("Bids")).to_contain_text(status)

    console.tab_to(console.button("Next: Phase 2 07:00"))
    for time in ("07:00:00", "10:00:00", "13:30:00"):
        keys.press("Enter")
        console.wait_for_clock(time)

    console.press(console.menu("Bids"))
    console.press(console.rows("Bids").first.get_by_role("link"))
    expect(console.fact("Status")).to_contain_text("ACCEPTED")
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(console.fact("Status")).to_contain_text("ERRORS")

    console.press(page.get_by_role("link", name="with its XML"))
    console.press(page.get_by_role("button", name="Line 17"))
    expect_the_finding_on_its_line(console)

    console.press(console.menu("Market"))
    console.tab_to(console.chart("Awards"))
    keys.press("End")
    expect_reading(console.chart("Awards"), "HE 24, Sold 0.0")
    for _ in range(4):
        keys.press("ArrowLeft")
    expect_reading(console.chart("Awards"), "HE 20, Sold 40.0")

    console.press(console.menu("Notifications"))
    console.tab_to(page.get_by_label("Noun"))
    keys.type("AwardedEnergyOnlyOffer\n")
    expect(console.rows("Notifications")).to_have_count(1)
    console.press(console.rows("Notifications").get_by_role("link"))
    expect(console.fact("Delivery")).to_contain_text("delivered")


@pytest.mark.parametrize(
    "settings",
    [
        {"now": "2026-03-07T08:00"},  # The clocks change on the open trading date.
        {"now": "2024-07-01T11:00", "fixture": "pjm5"},
        {"now": None},
    ],
    ids=["short day", "nodal and pjm5", "real time"],
)
def test_the_examples_work_for_the_open_trading_date(console, make_world, settings):
    world = make_world(**settings)
    console.open(world, "send")

    def send(example):
        sent = len(world.exchanges())
        console.page.get_by_label("Example").select_option(example)
        with console.page.expect_response(re.compile(r"/exchanges\?id=")):
            console.button("Send").click()
        exchange = world.exchanges()[sent]
        expect(console.panel("Outcome")).to_contain_text(f"exchange {exchange['id']}")
        return [finding["rule"] for finding in exchange["findings"]]

    assert send("Energy offer") == send("Energy bid") == send("Get the offers") == []
    expect(console.panel("Response")).to_contain_text("OFFER1")
    assert send("Offer with a mistake") == ["price.cap"]
    world.advance(until="dam_results", trading_date=world.bids()[0]["trading_date"])
    console.wait_for_clock("13:30:")
    assert send("Get the awards") == []
    expect(console.panel("Response")).to_contain_text("AwardedEnergyOnlyOffer")


def test_a_script_tag_in_an_external_id_shows_as_text(console, world, qse):
    [bid] = qse.outcome(bids.energy_only_offer(DAY, [(50, 5)], external_id=SCRIPT))
    raw = world.send(f"<a>{SCRIPT}</a>".encode())
    page = console.page

    console.open(world, "bids")
    expect(console.rows("Bids")).to_contain_text(SCRIPT)
    console.rows("Bids").click()
    expect(console.fact("External ID")).to_have_text(SCRIPT)
    assert page.locator("main :is(script, img)").count() == 0

    [notification] = world.notifications(noun="BidSet")
    for view, shown in (
        (f"journal?id={bid['exchange']}", "&lt;script&gt;document.title"),
        (f"notifications?id={notification['id']}", "&lt;script&gt;document.title"),
        (f"journal?id={raw.exchange}", SCRIPT),
    ):
        console.open(world, view)
        expect(page.locator(".xml").first).to_contain_text(shown)
        assert page.locator("main :is(script, img)").count() == 0
        assert page.title().endswith("iso-sandbox")
