import os
import shutil
from dataclasses import dataclass, field

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@dataclass
class Visit:
    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        reason = "there is no Chromium on PATH to open the report in"
        if os.environ.get("CELLWRIGHT_NEED_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    """Opens a page from a file, with the network off, and waits until its charts are drawn."""

    def opened(html):
        file = tmp_path_factory.mktemp("report") / "report.html"
        file.write_text(html, encoding="utf-8")
        seen = Visit(browser.new_page(offline=True, viewport={"width": 1200, "height": 800}))
        page = seen.page
        page.set_default_timeout(120_000)
        page.on("console", lambda message: seen.errors.append(message.text))
        page.on("pageerror", lambda error: seen.errors.append(str(error)))
        page.on("request", lambda request: seen.requests.append(request.url))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-drawn]")
        seen.requests[:] = [
            url for url in seen.requests if url != file.as_uri() and not url.startswith("data:")
        ]
        return seen

    return opened
