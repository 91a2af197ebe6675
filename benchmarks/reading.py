"""Load a large routing table from each form, beside a bare parse of the same file.

Usage: python benchmarks/reading.py [ROWS]
"""

import csv
import json
import random
import sys
import tempfile
import time
from pathlib import Path

import yaml
from python_calamine import CalamineWorkbook

from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.writing import write_scenario

STEPS = 10


def plant(rows):
    draw = random.Random(1)
    routings = [
        {
            "part": f"P{row // STEPS:05}",
            "step": 10 * (row % STEPS + 1),
            "machine": f"M{draw.randrange(100)}",
            "time": round(draw.uniform(0.1, 20), 2),
            "setup": draw.randrange(60),
        }
        for row in range(rows)
    ]
    demand = [{"part": row["part"], "quantity": draw.randrange(1, 500)} for row in routings[::STEPS]]
    return read_scenario({"routings": routings, "demand": demand, "settings": {"period_length": 2400}})


def bare_csv(folder):
    return [list(csv.DictReader(path.read_text().splitlines())) for path in folder.glob("*.csv")]


def bare_json(path):
    return json.loads(path.read_text())


def bare_yaml(path):
    return yaml.load(path.read_text(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def bare_workbook(path):
    book = CalamineWorkbook.from_path(path)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


FORMS = {
    "CSV folder": ("plant", bare_csv),
    "JSON": ("plant.json", bare_json),
    "YAML": ("plant.yaml", bare_yaml),
    "Workbook": ("plant.xlsx", bare_workbook),
}


def timed(function, path):
    start = time.perf_counter()
    result = function(path)
    return time.perf_counter() - start, result


def main(rows):
    scenario = plant(rows)
    print(f"| Form, {rows:,} routing rows | Load and validate (s) | Bare parse (s) | Ratio |")
    print("|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for form, (name, bare) in FORMS.items():
            path = write_scenario(scenario, Path(folder, name))
            baseline = timed(bare, path)[0]
            seconds, loaded = timed(read_scenario, path)
            if loaded.fingerprint() != scenario.fingerprint():
                raise SystemExit(f"{form} did not read back as it was written")
            print(f"| {form} | {seconds:.2f} | {baseline:.2f} | {seconds / baseline:.1f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
