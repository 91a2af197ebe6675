"""Any source -> a Draft -> a Scenario."""

import contextlib
import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from cellwright.scenarios import examples
from cellwright.scenarios.changes import change_tables, changed, split
from cellwright.scenarios.errors import Fault, InputError, near_miss, warn
from cellwright.scenarios.reading.files import files_in
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.reading.sources import Source, mapping_source, open_source
from cellwright.scenarios.reading.tables import raw_table
from cellwright.scenarios.scenario import Scenario
from cellwright.scenarios.tables import REQUIRED_TABLES, TABLES
from cellwright.scenarios.validation import checked
from cellwright.scenarios.validation.advice import advice
from cellwright.scenarios.validation.consistency import require_rows
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.notation import decimal_mark
from cellwright.scenarios.validation.rows import read_tables
from cellwright.scenarios.validation.settings import flattened, read_settings, setting_key
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.numbers import decimal_marks
from cellwright.scenarios.values.text import fold

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def read_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """From a path, an example's name, a Scenario, or a mapping of tables and "settings".

    `overrides` are as for `changes.changed`. All faults are raised together, in one InputError.
    """
    if isinstance(source, Scenario):
        return _reread(source, overrides or {})
    with collector_paused():
        draft = read_draft(source, overrides or {})
        require_rows(draft, *REQUIRED_TABLES)
        scenario = checked(draft)
    for message in advice(scenario):
        warn(message)
    return scenario


def _reread(source: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """It may have been put together by hand, so it is checked. Only the overrides can earn a new warning."""
    draft = Draft.of(source)
    require_rows(draft, *REQUIRED_TABLES)
    checked(draft, methods=not overrides)
    if not overrides:
        return source
    scenario, said = changed(source, overrides), advice(source)
    for message in advice(scenario):
        if message not in said:
            warn(message)
    return scenario


def read_draft(
    origin: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any],
    optional: Sequence[str] = (),
) -> Draft:
    """`optional` names required columns of the routings that the caller can do without."""
    source = mapping_source(origin) if isinstance(origin, Mapping) else open_source(existing(origin))
    new_settings, new_values = split(overrides)
    given, mark = _given_settings(source)
    settings, faults = read_settings(given, new_settings, mark)
    raws, unread = [], []
    for name in (name for name in TABLES if source.parts.get(name) is not None):
        try:
            raws.append(
                raw_table(name, TABLES[name], _part(source, name), optional if name == "routings" else ())
            )
        except InputError as error:
            faults += error.faults
            unread.append(name)
    tables, cell_faults = read_tables(raws, TABLES, settings.time_unit)
    for name in unread:
        tables[name].complete = False
    draft = Draft(source.name, settings, tables, source.faults + faults + cell_faults)
    change_tables(draft, new_values)
    return draft


def existing(source: object, others: Sequence[str] | None = None) -> Path:
    """The path of a file, a folder or a bundled example. `others` replaces the examples' names."""
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise InputError(Fault(f"{quoted(source)} is not a path", "Give a file or a folder."))
    path = examples.locate(Path(source)) if others is None else Path(source)
    if os.path.exists(path):  # noqa: PTH110 - Path.exists raises for names that the system refuses
        return path
    beside = [file.name for file in files_in(path.parent)] if os.path.isdir(path.parent) else []  # noqa: PTH112
    names = examples.names() if others is None else others
    hint = near_miss(path.name, [*beside[:1_000], *names])
    remedy = hint or (f"The bundled examples are {', '.join(names)}." if names else "Check the path.")
    raise InputError(Fault(f"there is no file or folder '{source}'", remedy))


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles; looking for cycles among them would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _part(source: Source, name: str) -> Any:
    part = source.parts.get(name)
    if isinstance(part, InputError):
        raise part
    return part


def _given_settings(source: Source) -> tuple[dict[str, Cell], str | None]:
    """The source's settings by dotted key, and their decimal mark."""
    try:
        part = _part(source, "settings")
        if isinstance(part, Grid):
            given = _settings_of_grid(part)
            cells = list(given.values())
            return given, decimal_mark("settings", [cells], part.style, decimal_marks(cells))
        if part is not None and not isinstance(part, Mapping | BaseModel):
            raise refuse(
                "settings", "they are not names with values", "Write one on each line, as in gap: 0.01."
            )
        return flattened(part or {}), "."
    except InputError as error:
        source.faults += error.faults
        return {}, "."


def _settings_of_grid(grid: Grid) -> dict[str, Cell]:
    """A key and its value side by side. Titles and a header may stand above, and notes to the right."""
    given: dict[str, Cell] = {}
    pairs = [
        ([*row, ""][row.index(next(c for c in row if c != "")) :], n)
        for row, n in zip(grid.rows, grid.lines, strict=True)
    ]
    header = next((i for i, (row, _) in enumerate(pairs) if fold(row[1]) in ("value", "values")), -1)
    for (name, value, *_), line in pairs[header + 1 :]:
        if value != "" and given.setdefault(setting_key(str(name)), value) != value:
            raise InputError(Fault(f"{quoted(name)} is given twice", "Keep one of them.", "settings", line))
    return given
