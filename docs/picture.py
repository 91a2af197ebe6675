"""Make the README's picture: the top of the default example's report, and the Gantt chart of a bad run.

Run it as `.venv/bin/python docs/picture.py`, with Chromium on PATH.
"""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import cellwright

PICTURE = Path(__file__).resolve().with_name("report.png")
ONLY_THE_TOP_AND_ONE_CHART = """
    nav, footer, section:not(#runs), section > h2 { display: none }
    .card:not(#chart-gantt_bad), .note { display: none !important }
    main { padding-block: 20px }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        cellwright.run("reconfigurable", out="out")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 600}, offline=True)
        page.goto(Path("out/report.html").resolve().as_uri())
        page.wait_for_selector("body[data-drawn]")
        page.add_style_tag(content=ONLY_THE_TOP_AND_ONE_CHART)
        page.screenshot(path=PICTURE, full_page=True)


if __name__ == "__main__":
    main()
