"""The console as its user sees it. Only browser tests need playwright, so it is imported late."""

from urllib.parse import urlsplit

_RING = "node => getComputedStyle(node.closest('tr:has(.opener)') ?? node).outlineStyle"
PATIENCE_MS = 30_000
SCRIPT = "<script>document.title='ran'</script><img src=x onerror=alert(1)>"


def expect(subject):
    from playwright.sync_api import expect as expecting

    expecting.set_options(timeout=PATIENCE_MS)
    return expecting(subject)


class Console:
    """A page, with all that it has asked for and all that has gone wrong in it."""

    def __init__(self, page):
        self.page = page
        self.origins = set()
        self.requests = []
        self.mishaps = []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        page.on("dialog", lambda dialog: (self.mishaps.append(dialog.message), dialog.dismiss()))
        page.on("console", self._note)

    def _note(self, message):
        # The browser also logs each refusal by the server, which some tests ask for.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.mishaps.append(message.text)

    def visit(self, url, place=""):
        self.origins.add(urlsplit(url).netloc)
        self.page.goto(f"{url}/#/{place}")

    def open(self, world, view="market"):
        self.visit(world.server.url, f"{world.name}/{view}")
        expect(self.page.locator("main .panel").first).to_be_visible()

    def strays(self):
        return [url for url in self.requests if urlsplit(url).netloc not in self.origins]

    def menu(self, name):
        return self.page.get_by_role("navigation").get_by_role("link", name=name)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def panel(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def fact(self, name):
        return self.page.locator(f"dt:text-is('{name}') + dd")

    def chart(self, name):
        return self.page.get_by_role("slider", name=name)

    def wait_for_clock(self, time):
        expect(self.page.locator(".clock time")).to_contain_text(time)

    def wait_for_polls(self, count):
        for _ in range(count):
            with self.page.expect_response(lambda response: response.url.endswith("/activity")):
                pass

    def tab_to(self, target):
        """Presses Tab until `target` has the focus, which must then be visible."""
        expect(target).to_be_visible()
        for _ in range(80):
            if target.evaluate("node => node === document.activeElement"):
                assert target.evaluate(_RING) == "solid"
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {target}")

    def press(self, target):
        self.tab_to(target)
        self.page.keyboard.press("Enter")
