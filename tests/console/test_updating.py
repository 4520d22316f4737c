"""The page keeps up with its world, and gets in the way of neither the user nor the server."""

import re

import pytest

from sandbox.testing import Listener, bids
from tests.console.browsing import expect
from tests.support.qse import DAY

pytestmark = pytest.mark.browser


def fill_journal(qse, count):
    for _ in range(count):
        qse.send("get", "SystemStatus")


def test_an_update_keeps_focus_selection_and_scroll(console, world, qse):
    fill_journal(qse, 100)
    console.open(world, "journal")
    last = console.rows("Journal").last.get_by_role("link").element_handle()
    last.focus()
    last.evaluate("node => getSelection().selectAllChildren(node)")
    top = last.bounding_box()["y"]
    assert console.page.locator(".feed .scroller").evaluate("node => node.scrollTop") > 1000

    fill_journal(qse, 3)
    expect(console.rows("Journal")).to_have_count(103)
    assert last.evaluate("node => node === document.activeElement")
    assert console.page.evaluate("String(getSelection())") == "03-02 08:00:00"
    assert last.bounding_box()["y"] == pytest.approx(top, abs=1)

    fill_journal(qse, 300)
    expect(console.panel("Journal")).to_contain_text("Newer ones have come")
    assert last.evaluate("node => node === document.activeElement")
    console.button("Newest").click()
    newest = [each["id"] for each in reversed(world.exchanges())]
    opener = console.rows("Journal").first.get_by_role("link")
    expect(opener).to_have_attribute("href", f"#/{world.name}/journal?id={newest[0]}")
    console.button("Older").click()
    older = f"#/{world.name}/journal?before={newest[99]}&id={newest[100]}"
    expect(opener).to_have_attribute("href", older)


def test_an_update_leaves_what_is_being_typed(console, world):
    console.open(world, "send")
    box = console.page.get_by_label("XML to send")
    box.fill("<half>")
    box.press("ArrowLeft")
    world.advance(by="P1D")
    expect(console.page.locator(".clock")).to_contain_text("Tue, Mar 3, 2026")
    console.page.keyboard.type("/")
    expect(box).to_have_value("<half/>")


def test_attempts_show_as_they_are_made(console, make_world):
    world = make_world(delivery_backoff="PT1M")
    with Listener() as gone:
        world.set_listeners("QALPHA", gone.url)
    console.open(world, "notifications?participant=QALPHA")
    world.advance(until="dam_close")
    console.rows("Notifications").last.click()
    expect(console.rows("Notifications").last).to_contain_text("DAM has closed for 03/03/2026")
    expect(console.fact("Attempts")).to_have_text("1")
    expect(console.fact("Last sent to")).to_have_text(gone.url)
    console.button("Retry now").click()
    expect(console.fact("Attempts")).to_have_text("2")
    with Listener() as listener:
        world.set_listeners("QALPHA", listener.url)
        expect(console.fact("Delivery")).to_contain_text("delivered")


def test_a_quiet_world_costs_one_small_call_and_only_the_market_view_clears(console, world):
    console.open(world, "bids")
    world.advance(by="P3D")
    expect(console.page.locator(".clock")).to_contain_text("Mar 5")
    console.wait_for_polls(1)
    assert not [url for url in console.requests if re.search(r"/control/.*/(charts|prices)", url)]
    console.requests.clear()
    console.wait_for_polls(2)
    assert {url.rpartition("/")[2] for url in console.requests} == {"activity"}


@pytest.mark.parametrize("view", ["market", "notifications", "rehearsals", "certificates"])
def test_watching_does_not_keep_a_world_alive(console, make_world, view):
    # A quarter of an hour each second, so the view is read again at every poll.
    world = make_world(speed=900)
    console.open(world, view)
    world.change(ttl="PT3S")
    expect(console.page.get_by_text(f"There is no world named {world.name}")).to_be_visible()


def test_findings_in_a_long_one_line_request_are_shown_at_their_elements(console, world, qse):
    prices = [99999 if number in (70, 90) else 5 for number in range(100)]
    offers = [
        bids.energy_only_offer(DAY, [(50, price)], bid_id=f"B{number}")
        for number, price in enumerate(prices)
    ]
    console.open(world, f"journal?id={qse.submit(*offers).exchange}")
    request = console.panel("Request")
    row = request.locator(".row", has=console.page.get_by_role("note"))
    expect(row.locator("> code")).to_have_text(["<y1value>99999</y1value>"] * 2)
    expect(row.get_by_role("note")).to_contain_text(["line 1"] * 2)
    expect(request).not_to_contain_text("<bidID>B30</bidID>")
    request.get_by_role("button", name="more rows").first.click()
    expect(request).to_contain_text("<bidID>B30</bidID>")
