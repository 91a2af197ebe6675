"""A result -> a folder of JSON, CSV tables and a workbook."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.folders import locked, replace_files, reported
from cellwright.scenarios.reading.results import PLAN_FILE, RESULT_FILE, WORKBOOK_FILE, read_result
from cellwright.scenarios.reading.sources import is_scenario_folder
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.plan import PLAN_TABLES
from cellwright.scenarios.results.tabulate import SUMMARY, Rows, tables
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.writing.delimited import csv_bytes
from cellwright.scenarios.writing.files import StrPath
from cellwright.scenarios.writing.sheets import Sheet, workbook_bytes

EXTRA_FILES = ("report.html", "trace.csv")
"""The extras that an earlier result may have left."""


def write_result(
    document: Document,
    folder: StrPath,
    protected: Iterable[StrPath] = (),
    extras: Mapping[str, str] | None = None,
    front: Callable[[Any], None] | None = None,
) -> list[Path]:
    """Replace an earlier result as a whole or not at all.

    `extras` (name -> text) are further files, and `front` adds the workbook's first sheets.
    """
    folder, protected = Path(folder), list(protected)
    found = _written_tables(document)
    files = {RESULT_FILE: document.model_dump_json(indent=1).encode()}
    if document.plan:
        saved = {"format": document.format, "plan": document.plan.model_dump(mode="json")}
        files[PLAN_FILE] = json.dumps(saved, indent=1, ensure_ascii=False).encode()
    files |= {f"{name}.csv": csv_bytes(rows, _headings(name, rows)) for name, rows in found.items()}
    files |= {name: text.encode("utf-8", "backslashreplace") for name, text in (extras or {}).items()}
    files[WORKBOOK_FILE] = workbook_bytes(_sheets(found), front)
    with claimed(folder, protected):
        _refuse_inputs(folder, files, protected)
        return replace_files(folder, files, sorted(_earlier_files(folder)))


@contextmanager
def claimed(folder: Path, protected: Iterable[StrPath] = ()) -> Iterator[None]:
    """Check that the folder may take a result, and keep other runs out of it meanwhile."""
    check_destination(folder, protected)
    with locked(folder):
        yield


def check_destination(folder: StrPath, protected: Iterable[StrPath] = ()) -> None:
    """Raise now what write_result would raise after the work is done."""
    folder = Path(folder)
    with reported(folder):
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not nearest.is_dir():
        raise InputError(Fault(f"'{nearest}' is a file, and results go to a folder", "Name a folder."))
    if not os.access(nearest, os.W_OK):
        raise InputError(Fault(f"cannot write to '{nearest}'", "Choose another folder."))
    if is_scenario_folder(folder):
        remedy = f"Choose another folder, such as '{folder / 'results'}'."
        raise InputError(Fault(f"'{folder}' holds a scenario, and results would mix with its tables", remedy))
    usual = {RESULT_FILE, PLAN_FILE, WORKBOOK_FILE, *EXTRA_FILES, *(f"{name}.csv" for name in PLAN_TABLES)}
    _refuse_inputs(folder, usual | _earlier_files(folder), list(protected))


def _refuse_inputs(folder: Path, names: Iterable[str], protected: list[StrPath]) -> None:
    """An input may be a file, or the folder of an earlier result."""
    targets = [folder / name for name in sorted(names) if (folder / name).exists()]
    for source in (Path(path) for path in protected if Path(path).exists()):
        for target in targets:
            if target.samefile(source) or folder.samefile(source):
                raise InputError(
                    Fault(f"writing there would replace the input '{target}'", "Choose another folder.")
                )


def _earlier_files(folder: Path) -> set[str]:
    """Only what an earlier result.json vouches for, so that the user's own files are safe."""
    try:
        earlier = read_result(folder / RESULT_FILE)
    except InputError:
        return set()
    return {PLAN_FILE, *EXTRA_FILES, *(f"{name}.csv" for name in _written_tables(earlier))}


def _written_tables(document: Document) -> dict[str, Rows]:
    """A plan's empty tables are written too, as rows may be added to them."""
    return {name: rows for name, rows in tables(document).items() if rows or name in PLAN_TABLES}


def _headings(name: str, rows: Rows) -> list[str]:
    return list(rows[0] if rows else columns_of(PLAN_TABLES[name]))


def _sheets(found: dict[str, Rows]) -> list[Sheet]:
    """The answer comes first, and the empty tables last."""
    answer_first = sorted(found[SUMMARY], key=lambda row: not row["name"].endswith(".sentence"))
    sheets = []
    for name, rows in (found | {SUMMARY: answer_first}).items():
        editable = columns_of(PLAN_TABLES[name]) if name in PLAN_TABLES else {}
        sheets.append(Sheet(name, _headings(name, rows), rows, editable, rounded=True))
    return sorted(
        sheets, key=lambda sheet: (sheet.name != SUMMARY, sheet.name != "simulation_metrics", not sheet.rows)
    )
