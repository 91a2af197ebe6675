"""A folder, a document, a workbook or a mapping -> its tables and settings by the schema's names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading.delimited import read_delimited
from cellwright.scenarios.reading.documents import read_document
from cellwright.scenarios.reading.encodings import decode
from cellwright.scenarios.reading.files import DOCUMENTS, TEXT_TABLES, WORKBOOKS, files_in, read_bytes
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import headings_of
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.reading.records import is_frame
from cellwright.scenarios.reading.table_names import PARTS, recognised, table_named
from cellwright.scenarios.reading.vocabulary import COMMENTARY
from cellwright.scenarios.reading.workbooks import read_workbook
from cellwright.scenarios.schema.columns import setting_columns
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import quoted
from cellwright.scenarios.values.text import fold

_NOT_A_SCENARIO = "Give the folder, workbook, YAML or JSON file that has the routings and the demand."


@dataclass
class Source:
    name: str
    parts: dict[str, Any] = field(default_factory=dict)
    """Table name or "settings" -> a Grid, Python data, or the InputError that kept it from being read."""
    faults: list[Fault] = field(default_factory=list)

    def part(self, name: str) -> Any:
        found = self.parts.get(name)
        if isinstance(found, InputError):
            raise found
        return found


def open_source(path: Path) -> Source:
    suffix = path.suffix.lower()
    if path.is_dir():
        return _folder(path)
    if suffix in WORKBOOKS:
        return _workbook(path)
    if suffix not in DOCUMENTS:
        kind = "one table" if suffix in TEXT_TABLES else "an unknown kind of file"
        raise refuse(path.name, f"it is {kind}, not a scenario", _NOT_A_SCENARIO)
    document = read_document(path)
    if not isinstance(document, dict):
        problem = "the file is empty" if document is None else "it does not hold named tables"
        raise refuse(path.name, problem, "Give routings and demand, each as a list of rows.")
    if "plan" in document and "routings" not in document:
        raise refuse(path.name, "it is a plan or a result, not a scenario", _NOT_A_SCENARIO)
    if table_named(path.stem) == "settings" and not any(map(table_named, document)):
        raise refuse(path.name, "it holds only settings", "Give the folder that it is in.")
    return mapping_source(document, path.stem)


def mapping_source(document: Mapping[Any, Any], name: str = "scenario") -> Source:
    source = Source(str(document["name"]) if isinstance(document.get("name"), str) else name)
    top_level = {key.partition(".")[0] for key in setting_columns()}
    misplaced = [
        key for key in document if str(key).partition(".")[0] in top_level and not _is_rows(document[key])
    ]
    source.faults += [Fault(f"{quoted(key)} is a setting", "Put it under 'settings'.") for key in misplaced]
    keys = {key: str(key) for key in document if key not in misplaced}
    source.parts = {
        part: document[key] for part, key in recognised(keys, PARTS, "key", source.faults).items()
    }
    return source


def is_scenario_folder(folder: Path) -> bool:
    return folder.is_dir() and any(table_named(path.stem) == "routings" for path in _table_files(folder))


def _is_rows(value: object) -> bool:
    """Tells a table named operators from the settings of that name."""
    return isinstance(value, list | tuple) or is_frame(value)


def _table_files(folder: Path) -> Iterable[Path]:
    """A workbook or document that is not named as a table is somebody else's business."""
    for path in files_in(folder):
        suffix = path.suffix.lower()
        if suffix in (".csv", ".tsv", ".yaml", ".yml") or (
            suffix in (*TEXT_TABLES, *DOCUMENTS, *WORKBOOKS) and table_named(path.stem)
        ):
            yield path


def _folder(folder: Path) -> Source:
    source = Source(folder.resolve().name)
    files = {path.name: path.stem for path in _table_files(folder)}
    paths = {part: folder / name for part, name in recognised(files, PARTS, "file", source.faults).items()}
    if not paths and not source.faults:
        raise refuse(str(folder), "the folder has no routings.csv and no demand.csv", _NOT_A_SCENARIO)
    texts = {part: read_bytes(path) for part, path in paths.items() if path.suffix.lower() in TEXT_TABLES}
    for part, path in paths.items():
        try:
            source.parts[part] = _text_grid(part, path, texts) if part in texts else _other_file(path)
        except InputError as error:
            source.parts[part] = error
    return source


def _text_grid(part: str, path: Path, texts: Mapping[str, bytes]) -> Grid:
    text = decode(path.name, texts[part], list(texts.values()))
    if not text.strip():
        warn(f"{path.name} is empty.")
    if part == "settings":
        return read_delimited(path.name, text, setting_columns().__contains__)
    return read_delimited(path.name, text, headings_of(part, TABLES[part]).match)


def _other_file(path: Path) -> Any:
    if path.suffix.lower() in DOCUMENTS:
        return read_document(path)
    return only_sheet(path)


def only_sheet(path: Path) -> Grid:
    """Of a workbook that holds one table."""
    grids = [grid for name, grid in read_workbook(path).items() if grid.rows and fold(name) not in COMMENTARY]
    if len(grids) != 1:
        problem = f"it has {len(grids)} filled sheets, where one table is expected"
        raise refuse(path.name, problem, "Keep the table on one sheet, and delete the others.")
    return grids[0]


def _workbook(path: Path) -> Source:
    source, sheets = Source(path.stem), {}

    def choose(names: list[str]) -> Iterable[str]:
        if {"stages", "stations"} <= set(names):
            raise refuse(path.name, "it is a plan or a result, not a scenario", _NOT_A_SCENARIO)
        if not any(map(table_named, names)):
            problem = f"none of its sheets ({listed([quoted(name) for name in names])}) is named as a table"
            raise refuse(path.name, problem, "Give each table a sheet, starting with routings and demand.")
        sheets.update(recognised({name: name for name in names}, PARTS, "sheet", source.faults))
        return sheets.values()

    grids = read_workbook(path, choose)
    source.parts = {part: grids[name] for part, name in sheets.items()}
    return source
