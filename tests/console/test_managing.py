"""Worlds, settings, certificates, rehearsals, the token, and what the page says of trouble."""

import json

import httpx
import pytest
from cryptography.hazmat.primitives.serialization import pkcs12

from sandbox.testing import messages
from sandbox.testing.credentials import fetch_files
from tests.console.browsing import expect
from tests.support.signing import sign

pytestmark = pytest.mark.browser


def saved(console, button):
    with console.page.expect_download() as download:
        console.button(button).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_a_world_is_made_changed_reset_and_deleted(console, server):
    page = console.page
    console.visit(server.url, "default/worlds")
    page.get_by_label("Name", exact=True).fill("no spaces")
    console.button("Create").click()
    expect(page.get_by_role("alert")).to_contain_text("A world's name is 1 to 100 letters")
    page.get_by_label("Name", exact=True).fill("desk")
    page.get_by_label("Start time").fill("2026-03-02T09:00")
    console.button("Create").click()
    console.wait_for_clock("09:00:00")
    expect(page.get_by_role("banner").get_by_label("World")).to_have_value("desk")

    console.menu("Settings").click()
    page.get_by_label("scenario").select_option("late_results")
    page.get_by_label("seed", exact=True).fill("7")
    page.get_by_label("lenient").check()
    console.button("Save").click()
    expect(page.locator(".clock")).to_contain_text("late_results")
    described = server.client.world("desk").describe()
    assert [described[name] for name in ("scenario", "seed", "lenient")] == [
        "late_results",
        7,
        True,
    ]

    console.menu("Worlds").click()
    console.button("Reset desk").click()
    page.get_by_label("Start again at").fill("2026-03-01T05:00")
    page.keyboard.press("Enter")
    console.wait_for_clock("05:00:00")
    console.button("Delete desk").click()
    page.keyboard.press("Escape")
    expect(console.button("Delete desk")).to_be_focused()
    console.button("Delete desk").click()
    console.button("Delete").click()
    expect(page.get_by_role("status")).to_have_text("Deleted the world desk")
    expect(console.button("Delete desk")).to_have_count(0)


def test_certificates_are_downloaded(console, world):
    console.open(world, "certificates")
    console.page.get_by_label("Participant").select_option("QBRAVO")
    name, content = saved(console, "Download QBRAVO.pem")
    assert (name, content.decode()) == ("QBRAVO.pem", world.credentials("QBRAVO")["certificate"])
    expect(console.rows("Known for QBRAVO")).to_contain_text(
        world.credentials("QBRAVO")["fingerprint"]
    )
    bundle = pkcs12.load_pkcs12(saved(console, "Download QBRAVO.pfx")[1], b"changeit")
    assert "QBRAVO" in bundle.cert.certificate.subject.rfc4514_string()


def test_a_rehearsal_shows_its_progress(console, world, qse, tmp_path):
    console.open(world, "rehearsals")
    expect(console.panel("Rehearsals")).to_contain_text("No rehearsal yet")
    console.button("Start").click()
    steps = console.panel("Rehearsal of QALPHA").get_by_role("listitem")
    expect(steps.first).to_contain_text("to do")
    [rehearsal] = world.call("GET", "/rehearsals").json()
    expect(steps.locator("b")).to_have_text([step["name"] for step in rehearsal["steps"]])

    on_the_open_port = qse.send("get", "SystemStatus")
    expect(steps.first.get_by_role("link")).to_have_text(f"Exchange {on_the_open_port.exchange}")
    files = fetch_files(world, "QALPHA", tmp_path)
    identity = files.private_key.read_bytes(), files.certificate.read_bytes()
    request = sign(messages.request("get", "SystemStatus"), *identity)
    with httpx.Client(verify=files.ssl_context(), trust_env=False) as http:
        http.post(world.secure_ercot_url, content=request, headers=messages.SOAP_HEADERS)
    expect(steps.first).to_contain_text("passed")
    expect(console.fact("Progress")).to_have_text(f"1 of {len(rehearsal['steps'])}")
    assert json.loads(saved(console, "Save as JSON")[1])["steps"][0]["passed"] is True


def test_every_control_has_a_name(console, world):
    console.open(world)
    links = console.page.get_by_role("navigation").get_by_role("link").all()
    assert len(links) == 9
    for link in links:
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        expect(console.page.locator("main .panel").first).to_be_visible()
        nameless = console.page.locator("a, button, input, select, textarea").evaluate_all(
            """nodes => nodes
                .filter(node => !(node.ariaLabel || node.labels?.length
                    || node.matches('a, button') && node.textContent))
                .map(node => node.outerHTML)"""
        )
        assert nameless == []


def test_it_asks_for_the_token_and_says_when_the_server_is_gone(console, start_server):
    server = start_server(env={"ISO_SANDBOX_CONTROL_TOKEN": "open-sesame"}, token="open-sesame")
    own = server.client.create_world("mine", now="09:15").call("POST", "/token").json()["token"]
    page = console.page
    console.visit(server.url, "default/bids")

    def sign_in(token):
        page.get_by_label("Control token").fill(token)
        page.keyboard.press("Enter")

    expect(page.get_by_label("Control token")).to_be_focused()
    sign_in("a guess")
    expect(page.get_by_role("alert")).to_have_text("That token is wrong.")
    sign_in("open-sesame")
    expect(console.panel("Bids")).to_contain_text("No bids yet")

    console.button("Sign out").click()
    sign_in(own)
    console.wait_for_clock("09:15:00")
    console.menu("Settings").click()
    expect(page.get_by_label("speed")).to_have_value("0")
    assert not [url for url in console.requests if own in url or "sesame" in url]

    server.stop()
    expect(page.get_by_text("The server does not answer")).to_be_visible()


def test_a_bad_address_or_time_gets_its_cause(console, world):
    page = console.page
    console.visit(world.server.url, f"{world.name}/market?date=soon")
    expect(page.get_by_role("main")).to_contain_text("Date is 'soon'; it must be a date")
    page.get_by_role("link", name="Start this view afresh").click()
    expect(console.chart("Day-ahead prices")).to_be_visible()
    page.get_by_label("Advance to a time").fill("07:00")
    console.button("Go").click()
    expect(page.get_by_role("alert")).to_contain_text("The clock never goes backwards")
