"""Saved results and plans, as JSON, as a result workbook, or as the folder that holds them."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.folders import settle
from cellwright.scenarios.reading.delimited import read_delimited
from cellwright.scenarios.reading.documents import parse_json
from cellwright.scenarios.reading.encodings import decode
from cellwright.scenarios.reading.files import WORKBOOKS, existing, read_bytes
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.reading.plans import (
    NOT_A_PLAN,
    SHEETS,
    SavedPlan,
    plan_of_json,
    plan_of_sheets,
    record_faults,
)
from cellwright.scenarios.reading.table_names import recognised, table_named
from cellwright.scenarios.reading.workbooks import read_workbook
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.fields import FORMAT
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.validation.plan_match import check_plan_matches
from cellwright.scenarios.values import quoted

PLAN_FILE, RESULT_FILE, WORKBOOK_FILE = "plan.json", "result.json", "result.xlsx"


def read_result(path: str | os.PathLike[str]) -> Document:
    """From result.json, or the folder that holds it."""
    file = _settled(path)
    file = existing(file / RESULT_FILE) if file.is_dir() else file
    document = _json(file)
    try:
        return Document.model_validate(document)
    except ValidationError as error:
        raise InputError(*record_faults(error, file.name)) from None


def read_plan(path: str | os.PathLike[str], scenario: Scenario | None = None) -> Plan:
    """With a scenario, the plan's names are checked against it. Its rules are the checker's business."""
    file = _settled(path)
    saved = _of_folder(file) if file.is_dir() else _of_file(file)
    if scenario is not None:
        check_plan_matches(saved.plan, scenario, saved.tables)
    return saved.plan


def _settled(path: str | os.PathLike[str]) -> Path:
    if isinstance(path, str | os.PathLike):
        settle(Path(path))
        settle(Path(path).parent)
    return existing(path)


def _json(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in (*WORKBOOKS, ".csv", ".yaml", ".yml"):
        raise refuse(path.name, "it is not a saved plan or result", NOT_A_PLAN)
    document = parse_json(path.name, decode(path.name, read_bytes(path)), numbers_as_text=False)
    if not isinstance(document, dict) or not document.keys() & {"format", "plan"}:
        raise refuse(path.name, "it is not a saved plan or result", NOT_A_PLAN)
    _check_format(path.name, document.get("format", FORMAT))
    return document


def _check_format(name: str, stated: object) -> None:
    if isinstance(stated, int | float) and stated > FORMAT:
        problem = (
            f"it was written by a newer Cellwright (format {quoted(stated)}; this one reads format {FORMAT})"
        )
        raise refuse(name, problem, "Upgrade Cellwright, or make the plan again.")
    if stated not in (FORMAT, str(FORMAT)):
        raise refuse(name, f"its format, {quoted(stated)}, is unknown", f"It should be {FORMAT}.")


def _of_file(path: Path) -> SavedPlan:
    if path.suffix.lower() in WORKBOOKS:
        return _of_workbook(path)
    return plan_of_json(path.name, _json(path).get("plan"))


def _of_workbook(path: Path) -> SavedPlan:
    sheets: dict[str, str] = {}

    def choose(names: list[str]) -> list[str]:
        if not any(table_named(name, ("stages", "stations")) for name in names):
            raise refuse(path.name, "it is not a result workbook", NOT_A_PLAN)
        faults: list[Fault] = []
        sheets.update(recognised({name: name for name in names}, SHEETS, "sheet", faults, quiet=True))
        if faults:
            raise InputError(*faults)
        return list(sheets.values())

    grids = read_workbook(path, choose)
    return _of_grids({table: grids[name] for table, name in sheets.items()}, path.name)


def _of_csv_files(folder: Path) -> SavedPlan:
    paths = {table: path for table in SHEETS if (path := folder / f"{table}.csv").is_file()}
    texts = {table: decode(path.name, read_bytes(path)) for table, path in paths.items()}
    return _of_grids(
        {table: read_delimited(paths[table].name, text) for table, text in texts.items()}, str(folder)
    )


def _of_grids(grids: Mapping[str, Any], name: str) -> SavedPlan:
    summary = {row[0]: row[1] for row in grids["summary"].rows if len(row) > 1} if "summary" in grids else {}
    _check_format(name, summary.get("format", FORMAT))
    return plan_of_sheets(name, grids, summary)


def _of_folder(folder: Path) -> SavedPlan:
    """The plan is there in three forms. If one of them was edited, that is the one meant."""
    forms = {
        name: _of_file(folder / name) for name in (PLAN_FILE, WORKBOOK_FILE) if (folder / name).is_file()
    }
    if all((folder / f"{table}.csv").is_file() for table in ("stages", "stations", "production")):
        forms["the CSV tables"] = _of_csv_files(folder)
    if (folder / RESULT_FILE).is_file():
        original = _of_file(folder / RESULT_FILE)
    elif forms:
        original = next(iter(forms.values()))
    else:
        raise refuse(str(folder), f"the folder has no {PLAN_FILE}", NOT_A_PLAN)
    edited = [
        name for name, form in forms.items() if not _alike(form.plan.model_dump(), original.plan.model_dump())
    ]
    if len(edited) > 1:
        raise refuse(str(folder), f"{' and '.join(edited)} were each edited", "Name the file to use.")
    if edited:
        warn(f"Using the plan as edited in {edited[0]}.")
    return forms[edited[0]] if edited else original


def _alike(one: Any, other: Any) -> bool:
    """Equal, but for the digits that a spreadsheet drops."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-12)
    return bool(one == other)
