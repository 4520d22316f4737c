"""Chromium, and a page that may neither fail nor reach beyond its server."""

import shutil

import pytest

from tests.console.browsing import Console


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    assert program, "Chromium is missing; .ci/console installs it"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def console(chromium):
    # Far from Central time, which the console must show all the same.
    context = chromium.new_context(
        viewport={"width": 1440, "height": 900}, timezone_id="Asia/Tokyo"
    )
    shown = Console(context.new_page())
    yield shown
    context.close()
    assert shown.mishaps == []
    assert shown.strays() == []
