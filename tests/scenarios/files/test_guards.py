"""Past a limit, reading stops with a message, in a process whose memory is capped."""

import json
import subprocess
import sys
import zipfile

import pytest

from tests.scenarios.files.plants import SAVED, SHEETS, folder, workbook

pytest.importorskip("resource", reason="this system cannot cap memory")

SCRIPT = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600_000_000, 600_000_000))
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
for source in sys.argv[1:]:
    try:
        print(json.dumps(read_scenario(source).name))
    except InputError as error:
        print(json.dumps(str(error)))
"""


def text(name, content):
    def make(place):
        (place / name).write_text(content())
        return place / name

    return make


def huge_file(place):
    with (place / "a.yaml").open("wb") as file:
        file.truncate(10**10)
    return place / "a.yaml"


def laughs():
    levels = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12))
    return "\n".join(["a0: &a0 [x]", *levels])


def zip_bomb(place):
    path = workbook(place / "a.xlsx", SHEETS)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/big.xml", "w") as part,
    ):
        for _ in range(26):
            part.write(b" " * 10**7)
    return path


def stray_cell(row, column):
    return lambda place: workbook(
        place / "a.xlsx", SHEETS, lambda book: book["demand"].cell(row, column, "x")
    )


def repeated_ods_rows(place):
    cell = (
        '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>'
    with zipfile.ZipFile(SAVED / "typed.ods") as old, zipfile.ZipFile(place / "a.ods", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"</table:table>", row.encode(), 1))
    return place / "a.ods"


CASES = {
    "file size": (huge_file, "limit of 50,000,000 bytes"),
    "rows": (
        lambda place: folder(place, demand="part,quantity\n" + "P,1\n" * 500_001),
        "limit of 500,000 rows",
    ),
    "columns": (
        lambda place: folder(place, demand="part,quantity" + ",x" * 6_000_000),
        "limit of 5,000,000 cells",
    ),
    "ragged rows": (
        lambda place: folder(place, demand="part;quantity\n" + "P;1\n" * 9_000 + "P" + ";1" * 90_000),
        "limit of 5,000,000 cells",
    ),
    "YAML rows": (text("a.yaml", lambda: "demand:\n" + "- {}\n" * 500_001), "limit of 500,000 rows"),
    "YAML aliases": (text("a.yaml", laughs), "behind its aliases"),
    "YAML nesting": (text("a.yaml", lambda: "a: " + "[" * 30 + "]" * 30), "limit of 20 levels"),
    "endless YAML nesting": (text("a.yaml", lambda: "a: " + "[" * 100_000), "nesting"),
    "JSON nesting": (text("a.json", lambda: "[" * 1_000_000), "nested too deeply"),
    "JSON settings nesting": (
        text("a.json", lambda: '{"routings":[],"settings":' + '{"a":' * 900 + "1" + "}" * 901),
        "no such setting",
    ),
    "zip bomb": (zip_bomb, "unpacks to more than the limit"),
    "a far cell": (stray_cell(60_000, 100), "sheet demand: it reaches to row 60,000 and column 100"),
    "the farthest cell": (stray_cell(1_048_576, 16_384), "sheet demand: it reaches to row 1,048,576"),
    "repeated rows": (repeated_ods_rows, "limit"),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    sources = [make(tmp_path_factory.mktemp("guard")) for make, _ in CASES.values()]
    lines = subprocess.check_output([sys.executable, "-W", "ignore", "-c", SCRIPT, *sources], text=True)
    return dict(zip(CASES, map(json.loads, lines.splitlines()), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_refused_under_a_memory_cap(outcomes, case):
    assert CASES[case][1] in outcomes[case]
