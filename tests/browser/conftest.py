"""Real Chromium, from PATH. With SCREENSHOTS set to a folder, each `desk.look` leaves a picture there."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.exit("The browser tests need chromium on PATH; on Debian, `apt-get install chromium`.", 1)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


class Desk:
    """One person's browser. `faults` has its scripts' errors, breaches of the policy, and requests to other sites."""

    def __init__(self, chromium, site, language):
        self._site, self.faults = site, []
        self.context = chromium.new_context(base_url=site.url, locale=language, viewport={"width": 1366, "height": 768})
        self.page = None
        self.new_tab()

    def new_tab(self):
        """In place of the one that was open."""
        if self.page:
            self.page.close()
        self.page = page = self.context.new_page()
        page.on("pageerror", self.faults.append)
        page.on("dialog", lambda alert: (self.faults.append(alert.message), alert.dismiss()))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text))
        page.on("request", lambda request: request.url.startswith(self._site.url) or self.faults.append(request.url))

    def sign_in(self, login, path):
        self.page.goto(f"/sign-in?next={path}")
        self.page.fill("[name=login]", login)
        self.page.fill("[name=password]", self._site.password_of(login))
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def at(self, selector):
        return self.page.locator(selector)

    def row(self, section, text):
        return self.at(f"{section} tbody tr").filter(has_text=text)

    def sees(self, selector, text):
        expect(self.at(selector)).to_contain_text(text)

    def press(self, label, within=None):
        (within or self.at("main")).get_by_role("button", name=label, exact=True).click()

    def fill(self, values):
        form = self.at("#form[open]")
        for name, value in values.items():
            field = form.locator(f"[name='{name}']")
            if field.first.evaluate("field => field.type") == "checkbox":
                form.locator(f"[name='{name}'][value='{value}']").check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)

    def command(self, label, values=None, within=None, confirm=False):
        """Press a button, fill in its form if there are `values`, and wait until the exchange has done it."""
        self.press(label, within)
        if values is not None:
            self.fill(values)
            self.at("#form .primary").click()
        if confirm:
            self.confirm()
        self.done()

    def confirm(self):
        expect(self.at("#confirmation .primary")).to_be_focused()
        self.page.keyboard.press("Enter")

    def done(self):
        told = self.at("#toasts > *, .answer:visible")
        expect(told).to_have_count(1)
        assert "good" in told.get_attribute("class"), told.inner_text()
        told.dispatch_event("click")

    def told(self, tone, text):
        note = self.at("#toasts > *")
        expect(note).to_contain_text(text)
        expect(note).to_have_class(f"banner {tone}")
        note.dispatch_event("click")

    def lose_answer(self, address, containing=""):
        """The next such command reaches the exchange, and its answer is lost."""
        lost = []

        def lose(route):
            request = route.request
            if lost or request.method != "POST" or containing not in f"{request.url} {request.post_data_buffer}":
                return route.fallback()
            lost.append(route.fetch())
            return route.abort()

        self.page.route(address, lose)

    def look(self, name):
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{name}.png")


@pytest.fixture
def new_desk(chromium, new_site):
    desks = []

    def open_desk(site, login, path, language="en"):
        desks.append(desk := Desk(chromium, site, language))
        desk.sign_in(login, path) if login else desk.page.goto(path)
        return desk

    yield open_desk
    for desk in desks:
        desk.context.close()
    assert [fault for desk in desks for fault in desk.faults] == []
