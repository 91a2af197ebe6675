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
from cellwright.scenarios.reading.mapping import IGNORE, UserMap
from cellwright.scenarios.reading.records import is_frame
from cellwright.scenarios.reading.table_names import PARTS, recognised, table_named
from cellwright.scenarios.reading.vocabulary import COMMENTARY
from cellwright.scenarios.reading.workbooks import read_workbook
from cellwright.scenarios.schema.columns import setting_columns
from cellwright.scenarios.schema.tables import REQUIRED_TABLES, TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.settings import MAP
from cellwright.scenarios.values import quoted
from cellwright.scenarios.values.text import fold

_NOT_A_SCENARIO = "Give the folder, workbook, YAML or JSON file that has the routings and the demand."
_A_LOG = "A job log is read by cellwright import."
_OF_A_RESULT = ("result.json", "plan.json", "result.xlsx", "stages.csv")


@dataclass
class Source:
    name: str
    parts: dict[str, Any] = field(default_factory=dict)
    """Table name or "settings" -> a Grid, Python data, or the InputError that kept it from being read."""
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Warnings, kept back as the source is opened again if its own settings map a sheet."""
    titles: dict[str, str] = field(default_factory=dict)
    """The user's name for each part."""
    names: list[str] = field(default_factory=list)
    """Of all its sheets, files or keys."""

    def sort_out(self, names: Mapping[Any, str], noun: str, user: UserMap) -> dict[str, Any]:
        """Part -> its key in `names`."""
        mapped = {key: user.table_of(str(key), text) for key, text in names.items()}
        taken = {table for table in mapped.values() if table}
        kept = {
            key: mapped[key] or text
            for key, text in names.items()
            if mapped[key] != IGNORE and (mapped[key] or table_named(text) not in taken)
        }
        found = recognised(kept, PARTS, noun, self.faults, say=self.notes.append)
        self.titles, self.names = {part: kept[key] for part, key in found.items()}, list(map(str, names))
        return found

    def part(self, name: str) -> Any:
        found = self.parts.get(name)
        if isinstance(found, InputError):
            raise found
        return found


def open_source(path: Path, user: UserMap) -> Source:
    suffix = path.suffix.lower()
    if path.is_dir():
        return _folder(path, user)
    if suffix in WORKBOOKS:
        return _workbook(path, user)
    if suffix not in DOCUMENTS:
        kind = "one table" if suffix in TEXT_TABLES else "an unknown kind of file"
        raise refuse(path.name, f"it is {kind}, not a scenario", f"{_NOT_A_SCENARIO} {_A_LOG}")
    document = read_document(path)
    if not isinstance(document, dict):
        problem = "the file is empty" if document is None else "it does not hold named tables"
        raise refuse(path.name, problem, "Give routings and demand, each as a list of rows.")
    if "plan" in document and "routings" not in document:
        raise refuse(path.name, "it is a plan or a result, not a scenario", _NOT_A_SCENARIO)
    if table_named(path.stem) == "settings" and not any(map(table_named, document)):
        raise refuse(path.name, "it holds only settings", "Give the folder that it is in.")
    return mapping_source(document, user, path.stem)


def mapping_source(document: Mapping[Any, Any], user: UserMap, name: str = "scenario") -> Source:
    source = Source(str(document["name"]) if isinstance(document.get("name"), str) else name)
    top_level = {key.partition(".")[0] for key in (*setting_columns(), MAP)}
    misplaced = [
        key for key in document if str(key).partition(".")[0] in top_level and not _is_rows(document[key])
    ]
    source.faults += [Fault(f"{quoted(key)} is a setting", "Put it under 'settings'.") for key in misplaced]
    keys = {key: str(key) for key in document if key not in misplaced}
    source.parts = {part: document[key] for part, key in source.sort_out(keys, "key", user).items()}
    return source


def refuse_if_foreign(source: Source, path: Path) -> None:
    """Without routings or demand it is something else, and its faults would only bury that."""
    misspelt = any(f"'{name}'" in f.remedy for f in source.faults for name in (*REQUIRED_TABLES, "settings"))
    found = [name for name in REQUIRED_TABLES if name in source.parts]
    if misspelt or found[1:] or any(_looks_like(name, source) for name in found):
        return
    names = listed([quoted(name) for name in source.names])
    if path.is_dir():
        problem = "the folder has no routings.csv and no demand.csv"
    else:
        kind = "sheets" if path.suffix.lower() in WORKBOOKS else "keys"
        problem = f"none of its {kind} ({names}) is a table of routings or demand"
    remedy = f'{_NOT_A_SCENARIO} If they go by other names, add --map "routings=NAME" --map "demand=NAME".'
    remedy += f" {_A_LOG}" * (path.suffix.lower() in WORKBOOKS)
    raise refuse(str(path) if path.is_dir() else path.name, f"it is not a scenario: {problem}", remedy)


def _looks_like(table: str, source: Source) -> bool:
    """Many workbooks have a sheet called Orders or Operations."""
    grid, known = source.parts[table], headings_of(table, TABLES[table])
    if not isinstance(grid, Grid) or not grid.rows or fold(source.titles[table]) == table:
        return True
    return len(known.named(grid.rows[known.header_index(grid)])) > 1


def is_scenario_folder(folder: Path) -> bool:
    files = _table_files(folder, UserMap()) if folder.is_dir() else ()
    return any(table_named(path.stem) == "routings" for path in files)


def _is_rows(value: object) -> bool:
    """Tells a table named operators from the settings of that name."""
    return isinstance(value, list | tuple) or is_frame(value)


def _table_files(folder: Path, user: UserMap) -> Iterable[Path]:
    """A workbook or document that is not named as a table is somebody else's business."""
    for path in files_in(folder):
        suffix = path.suffix.lower()
        if suffix in (".csv", ".tsv", ".yaml", ".yml") or (
            suffix in (*TEXT_TABLES, *DOCUMENTS, *WORKBOOKS)
            and (table_named(path.stem) or user.table_of(path.name, path.stem))
        ):
            yield path


def _folder(folder: Path, user: UserMap) -> Source:
    source = Source(folder.resolve().name)
    files = {path.name: path.stem for path in _table_files(folder, user)}
    paths = {part: folder / name for part, name in source.sort_out(files, "file", user).items()}
    if "routings" not in paths and any((folder / name).exists() for name in _OF_A_RESULT):
        raise refuse(str(folder), "it is a plan or a result, not a scenario", _NOT_A_SCENARIO)
    source.names = [path.name for path in files_in(folder)]
    texts = {part: read_bytes(path) for part, path in paths.items() if path.suffix.lower() in TEXT_TABLES}
    for part, path in paths.items():
        try:
            source.parts[part] = _text_grid(part, path, texts, user) if part in texts else _other_file(path)
        except InputError as error:
            source.parts[part] = error
    return source


def _text_grid(part: str, path: Path, texts: Mapping[str, bytes], user: UserMap) -> Grid:
    text = decode(path.name, texts[part], list(texts.values()))
    if not text.strip():
        warn(f"{path.name} is empty.")
    if part == "settings":
        return read_delimited(path.name, text, setting_columns().__contains__)
    return read_delimited(path.name, text, user.headings(part, headings_of(part, TABLES[part])).match)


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


def _workbook(path: Path, user: UserMap) -> Source:
    source, sheets = Source(path.stem), {}

    def choose(names: list[str]) -> Iterable[str]:
        if {"stages", "stations"} <= set(names):
            raise refuse(path.name, "it is a plan or a result, not a scenario", _NOT_A_SCENARIO)
        sheets.update(source.sort_out({name: name for name in names}, "sheet", user))
        return sheets.values()

    grids = read_workbook(path, choose)
    source.parts = {part: grids[name] for part, name in sheets.items()}
    return source
