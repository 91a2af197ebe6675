"""Files -> scenarios."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from cellwright.scenarios import examples
from cellwright.scenarios.scenario import Scenario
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
