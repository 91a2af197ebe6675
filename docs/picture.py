"""Make the README's picture: the top of the default example's report, and its worst order on the Gantt chart.

Run it as `.venv/bin/python docs/picture.py`, with Chromium on PATH.
"""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import cellwright

PICTURE = Path(__file__).resolve().with_name("report.png")
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
ONLY_THE_TOP_AND_ONE_CHART = """
    nav, footer, section:not(#runs), section > h2 { display: none }
    .card:not(#chart-gantt_typical), .card .note, .journey { display: none !important }
    main { padding-block: 20px }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        cellwright.run("machine-shop", out="out")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 600}, offline=True)
        page.goto(Path("out/report.html").resolve().as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.locator("#chart-gantt_typical .follow select").select_option(index=1)
        page.add_style_tag(content=ONLY_THE_TOP_AND_ONE_CHART)
        page.screenshot(path=PICTURE, full_page=True)


if __name__ == "__main__":
    main()
