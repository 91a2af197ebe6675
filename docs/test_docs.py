"""Runs the manual: each page's commands and Python examples, in order, in an empty folder.

Where a page shows output, it must be what is printed, but for line breaks and what `...` leaves out.
A command that ends in `# slow` is run only if CELLWRIGHT_SLOW_DOCS is set.
"""

import doctest
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
EXIT = re.compile(r"# exits with (\d+)$")
COMPUTING_TIME = re.compile(r"\b[\d.,]+ (?:s|seconds?)\b")
# Searches count their work, and only a time limit makes them depend on the machine. Under this clock a
# machine that is a hundred times too slow still reaches none.
SLOW_CLOCK = """
import time

time.perf_counter = lambda real=time.perf_counter: real() / 100
time.monotonic = lambda real=time.monotonic: real() / 100
"""
REFERENCE = runpy.run_path(str(DOCS / "reference.py"))


def text(page):
    return page.read_text(encoding="utf-8")


def label(page):
    return str(page.relative_to(DOCS.parent))


def run(command, folder, code=0, **variables):
    environment = {
        "COLUMNS": "80",
        "TTY_COMPATIBLE": "0",
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | environment | variables,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert done.returncode == code, f"{command[-1]}\n{done.stdout}"
    return done.stdout


def matches(shown, printed):
    shown, printed = (COMPUTING_TIME.sub("", " ".join(output.split())) for output in (shown, printed))
    return doctest.OutputChecker().check_output(f" {shown} ", f" {printed} ", doctest.ELLIPSIS)


@pytest.mark.parametrize(
    ("shown", "right"),
    [
        ("Cost 1,984.8 in 9 s\n...\n96.2% on time", True),
        ("...\nCells 3\n...", True),
        ("Cost 1,984.9\n...", False),
        ("...\n6.2% on time", False),
        ("...\nCells 4\n...", False),
        ("...\nFri 6 May\n...", False),
    ],
)
def test_a_wrong_number_is_caught(shown, right):
    assert matches(shown, "Cost 1,984.8 in 0.4 s\nCells 3\n4 are due Thu 6 May\n96.2% on time") == right


@pytest.fixture(scope="module")
def unhurried(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clock")
    (folder / "sitecustomize.py").write_text(SLOW_CLOCK, encoding="utf-8")
    return {"PYTHONPATH": str(folder)}


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))], ids=label)
def test_examples_run(page, tmp_path, unhurried):
    blocks = BLOCK.findall(text(page))
    for command, shown in COMMAND.findall("".join(body for kind, body in blocks if kind == "console")):
        if command.endswith("# slow") and not os.environ.get("CELLWRIGHT_SLOW_DOCS"):
            continue
        code, clock = EXIT.search(command), unhurried if shown else {}
        printed = run(
            ["bash", "-o", "pipefail", "-c", command], tmp_path, int(code[1]) if code else 0, **clock
        )
        assert not shown or matches(shown, printed), f"{command}\n{printed}"
    if script := "\n".join(body for kind, body in blocks if kind == "python"):
        (tmp_path / "example.py").write_text(script, encoding="utf-8")
        run([sys.executable, "example.py"], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", REFERENCE["PAGES"])
def test_reference_matches_the_schema(name):
    assert text(DOCS / "reference" / name) == REFERENCE["text_of"](name), "Run: make reference"
