"""Runs the manual: each page's commands and Python examples, in order, in an empty folder.

A command that ends in `# slow` is run only if CELLWRIGHT_SLOW_DOCS is set.
"""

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
NUMBER = re.compile(r"-?\d+(?:[.,:]\d+)*%?")
COMPUTING_TIME = re.compile(r"\b[\d.,]+ (?:s|seconds?)\b")
REFERENCE = runpy.run_path(str(DOCS / "reference.py"))


def text(page):
    return page.read_text(encoding="utf-8")


def label(page):
    return str(page.relative_to(DOCS.parent))


def run(command, folder, code=0):
    environment = os.environ | {
        "COLUMNS": "80",
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }
    done = subprocess.run(
        command, cwd=folder, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert done.returncode == code, f"{command[-1]}\n{done.stdout}"
    return done.stdout


def words(output):
    return set(re.findall(r"\b[A-Za-z]{3,}\b", output))


def wrong_numbers(shown, printed):
    """The first number on the page that was not printed in its turn. A page may leave lines out."""
    wanted, found = (NUMBER.findall(COMPUTING_TIME.sub("", " ".join(t.split()))) for t in (shown, printed))
    still_to_come = iter(found)
    return [number for number in wanted if number not in still_to_come][:1]


@pytest.mark.parametrize(
    ("shown", "wrong"),
    [
        ("Cost 1,984.8 in 9 s\n...\n96.2% on time", []),
        ("Cost 1,984.9", ["1,984.9"]),
        ("Cost 984.8", ["984.8"]),
        ("96.2% on time\nCost 1,984.8", ["1,984.8"]),
    ],
)
def test_a_wrong_number_is_caught(shown, wrong):
    assert wrong_numbers(shown, "Cost 1,984.8 in 0.4 s\nCells 3\n96.2% on time") == wrong


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))], ids=label)
def test_examples_run(page, tmp_path):
    blocks = BLOCK.findall(text(page))
    for command, shown in COMMAND.findall("".join(body for kind, body in blocks if kind == "console")):
        if command.endswith("# slow") and not os.environ.get("CELLWRIGHT_SLOW_DOCS"):
            continue
        code = EXIT.search(command)
        printed = run(["bash", "-o", "pipefail", "-c", command], tmp_path, int(code[1]) if code else 0)
        assert len(words(shown) - words(printed)) <= len(words(shown)) / 5, f"{command}\n{printed}"
        assert wrong_numbers(shown, printed) == [], f"{command}\n{printed}"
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
