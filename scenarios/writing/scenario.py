"""A scenario -> a folder of CSV files, YAML, JSON or a workbook."""

import datetime
import json
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import yaml

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.reading.files import DOCUMENTS, TEXT_TABLES, WORKBOOKS
from cellwright.scenarios.results.tabulate import Rows
from cellwright.scenarios.schema.columns import Column, columns_of, setting_columns
from cellwright.scenarios.schema.moments import is_bare_date
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import REQUIRED_TABLES, TABLES
from cellwright.scenarios.validation.settings import flattened, nested
from cellwright.scenarios.writing.delimited import csv_bytes, tidy
from cellwright.scenarios.writing.files import StrPath, reported, write_bytes, write_folder, write_text
from cellwright.scenarios.writing.sheets import Sheet, shown_default, workbook_bytes
from cellwright.scenarios.writing.starter import GUIDANCE, IN_FRONT, OFTEN_FILLED, STARTER


def write_scenario(scenario: Scenario, path: StrPath) -> Path:
    """The suffix picks the form: .xlsx, .yaml, .json, or none for a folder. Nothing is ever replaced."""
    path = Path(path)
    suffix = path.suffix.lower()
    check_new(path)
    tables = {name: _rows(scenario, name) for name in TABLES}
    filled = {name: rows for name, rows in tables.items() if rows}
    settings = {key: tidy(value) for key, value in flattened(scenario.settings).items() if value != ""}
    if suffix == ".xlsx":
        return write_bytes(path, workbook_bytes(_sheets(tables, settings)))
    if suffix == ".json":
        return write_text(path, _json(nested(settings), filled))
    if suffix in DOCUMENTS:
        return write_text(path, _yaml({"settings": nested(settings)}, False) + _yaml(filled, None))
    files = {f"{name}.csv": csv_bytes(rows, _used_headings(name, rows)) for name, rows in filled.items()}
    return write_folder(path, files | {"settings.yaml": _yaml(nested(settings), False).encode()})


def write_template(path: StrPath) -> Path:
    """A small shop that runs as it is, to be typed over."""
    return write_scenario(read_scenario(STARTER), path)


def check_new(path: StrPath) -> None:
    """Raise what write_scenario would raise about this path."""
    path = Path(path)
    if path.suffix.lower() in {*WORKBOOKS, *TEXT_TABLES} - {".xlsx"}:
        remedy = "Name an .xlsx, .yaml or .json file, or a folder for CSV files."
        raise InputError(Fault(f"a scenario cannot be written as {path.suffix}", remedy))
    with reported(path):
        if os.path.lexists(path) and not (path.is_dir() and not any(path.iterdir())):
            raise InputError(Fault(f"'{path}' exists already", "Choose another name, or remove it first."))


def _rows(scenario: Scenario, name: str) -> Rows:
    """What was stated. A route or period that some row has is spelt out in all, as a blank could mislead."""
    stated = [row.model_dump(exclude_unset=True, exclude_none=True) for row in getattr(scenario, name)]
    columns, used = columns_of(TABLES[name]), _used_headings(name, stated)
    keys = {key: columns[key].default for key in used if key in TABLES[name].KEY}
    filled = (keys | row for row in stated)
    return [{key: tidy(row[key]) for key in used if row.get(key) not in (None, "")} for row in filled]


def _used_headings(name: str, rows: Rows) -> list[str]:
    used = {key for row in rows for key in row}
    return [heading for heading in columns_of(TABLES[name]) if heading in used]


def _yaml(document: dict[str, Any], flow_style: bool | None) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 1_000_000}
    return str(yaml.dump(document, Dumper=dumper, default_flow_style=flow_style, **options))


def _json(settings: dict[str, Any], tables: dict[str, Rows]) -> str:
    """One row a line."""
    parts = [f'"settings": {json.dumps(settings, indent=2, ensure_ascii=False)}']
    for name, rows in tables.items():
        lines = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
        parts.append(f'"{name}": [\n{lines}\n]')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _sheets(tables: dict[str, Rows], settings: dict[str, Any]) -> list[Sheet]:
    """Every table and setting of the schema, to show what can be said. Those in use lead."""
    known = {key: setting_columns()[key] for key in _in_front(settings, setting_columns())}
    listing = [
        {
            "setting": key,
            "value": _as_cell(settings.get(key), c),
            "default": shown_default(c),
            "unit": c.unit,
            "meaning": c.meaning,
        }
        for key, c in known.items()
    ]
    pages = [_page(name, tables[name]) for name in dict.fromkeys((*IN_FRONT, *TABLES))]
    sheets = [
        *(page for page in pages if page.rows),
        Sheet("settings", list(listing[0]), listing, value_columns=list(known.values())),
        *(page for page in pages if not page.rows),
    ]
    about = [{"sheet": "(all)", "what it holds": line} for line in GUIDANCE]
    about += [{"sheet": sheet.name, "what it holds": _purpose(sheet.name)} for sheet in sheets]
    return [Sheet("about", list(about[0]), about), *sheets]


def _page(name: str, rows: Rows) -> Sheet:
    columns = columns_of(TABLES[name])
    used = sorted(_used_headings(name, rows), key=lambda heading: heading != "order")
    cells = [{key: _as_cell(value, columns[key]) for key, value in row.items()} for row in rows]
    return Sheet(name, _in_front(used, columns), cells, columns)


def _in_front(used: Iterable[str], known: Collection[str]) -> list[str]:
    return [key for key in dict.fromkeys((*used, *OFTEN_FILLED, *known)) if key in known]


def _as_cell(value: Any, column: Column) -> Any:
    """A spreadsheet cannot tell midnight from a bare date, so midnight stays text."""
    if column.kind not in ("moment", "date") or not isinstance(value, str) or value.endswith(" 00:00"):
        return value
    return (datetime.date if is_bare_date(value) else datetime.datetime).fromisoformat(value)


def _purpose(name: str) -> str:
    if name not in TABLES:
        return "The start, the time unit, methods and limits. A blank value means the default."
    return " ".join((TABLES[name].__doc__ or "").split()) + " Required." * (name in REQUIRED_TABLES)
