"""Files -> scenarios."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from cellwright.scenarios import examples
from cellwright.scenarios.incidence import Incidence
from cellwright.scenarios.scenario import Scenario
from cellwright.scenarios.settings import Settings
from cellwright.scenarios.validation import RawTable, build_scenario, nested


def read_scenario(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """From a path, the name of a bundled example, or a mapping of tables and settings."""
    name = "scenario"
    if isinstance(source, Mapping):
        document = dict(source)
    else:
        path = examples.locate(source)
        name = path.stem
        main = path / "settings.yaml" if path.is_dir() else path
        document = yaml.load(main.read_text(), yaml.BaseLoader) if main.exists() else {}
        if path.is_dir():
            document = {"settings": document}
            for table in path.glob("*.csv"):
                rows = csv.DictReader(table.read_text().splitlines())
                document[table.stem] = [{k: v for k, v in row.items() if v} for row in rows]
    settings = nested(document.pop("settings", {}), overrides or {})
    return build_scenario(name, {table: RawTable(rows) for table, rows in document.items()}, settings)


def read_incidence(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Incidence:
    """From a scenario, a labelled 0/1 CSV or the list format."""
    path = None if isinstance(source, Mapping) else Path(source)
    if path is None or path.suffix not in (".csv", ".txt"):
        return Incidence.of(read_scenario(source, overrides))
    lines = [line for line in path.read_text().splitlines() if line.strip() and line[0] != "#"]
    if path.suffix == ".csv":
        (_, *parts), *rows = csv.reader(lines)
        machines = [row[0] for row in rows]
        ones = {(m, p) for m, row in enumerate(rows) for p, cell in enumerate(row[1:]) if cell == "1"}
    else:
        size, *rows = (line.split() for line in lines)
        machines, parts = ([str(n + 1) for n in range(int(count))] for count in size)
        ones = {(int(row[0]) - 1, int(part) - 1) for row in rows for part in row[1:]}
    settings = Settings.model_validate(nested({}, overrides or {}))
    return Incidence(tuple(machines), tuple((p, "1") for p in parts), frozenset(ones), settings, path.stem)
