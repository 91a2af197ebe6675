"""Raw tables -> typed rows, with a fault for each cell that cannot be used."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.schema.columns import Column, columns_of
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.draft import Table
from cellwright.scenarios.validation.messages import MISSING, explained
from cellwright.scenarios.validation.notation import Schema
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, Unreadable
from cellwright.scenarios.values.cells import Notation, read_cell

MOST_IN_A_COLUMN = 10
Problems = dict[tuple[int, str], Unreadable]
"""(row index, column) -> what is wrong there."""


def typed_tables(
    raws: Sequence[RawTable], schema: Schema, written: Mapping[str, Notation]
) -> tuple[dict[str, Table], list[Fault]]:
    """Every table of the schema, empty where there is no raw one, and the faults in their cells."""
    tables = {name: Table(name) for name in schema}
    faults: list[Fault] = []
    for raw in raws:
        tables[raw.name], problems = _read_table(raw, schema[raw.name], written[raw.name])
        faults += _faults(raw, problems)
    return tables, faults


def _read_table(raw: RawTable, record: type[Record], notation: Notation) -> tuple[Table, Problems]:
    problems: Problems = {}
    rows: list[dict[str, Any]] = [{} for _ in raw.lines]
    for name, column in columns_of(record).items():
        if name in raw.columns:
            values, faulty = _read_column(raw.columns[name], column, notation)
            if faulty:
                problems |= {(n, name): v for n, v in enumerate(values) if isinstance(v, Unreadable)}
                values = [None if isinstance(value, Unreadable) else value for value in values]
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[name] = value
    for name in raw.columns.keys() - columns_of(record).keys():
        # A fault in a column that was worked into another is reported where it stands, and once.
        for index, cell in enumerate(raw.columns[name]):
            if isinstance(cell, Unreadable) and not any(
                problems.get((index, c)) is cell for c in columns_of(record)
            ):
                problems[index, name] = cell
    try:
        if not problems:
            return Table(raw.name, _adapter(record).validate_python(rows), raw, range(len(rows))), {}
        _adapter(record).validate_python(rows)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            index, name = int(detail["loc"][0]), str(detail["loc"][1])
            cell = raw.columns[name][index] if name in raw.columns else ""
            problems.setdefault((index, name), explained(detail, cell))
    return _salvaged(raw, record, rows, problems), problems


def _read_column(cells: list[Cell], column: Column, notation: Notation) -> tuple[list[object], bool]:
    """(the values, whether any is Unreadable).

    Each distinct cell is read once. Its type is part of the key, as True equals 1.
    """
    typed = len(set(map(type, cells))) > 1
    keys = [(type(cell), cell) for cell in cells] if typed else cells
    known: dict[object, object] = {}
    for key in dict.fromkeys(keys):
        cell = key[1] if typed else key
        try:
            known[key] = (
                (MISSING if column.required else None) if cell == "" else read_cell(cell, column, notation)
            )
        except Unreadable as error:
            known[key] = error.with_traceback(None)
    return list(map(known.__getitem__, keys)), any(isinstance(value, Unreadable) for value in known.values())


def _salvaged(raw: RawTable, record: type[Record], rows: list[dict[str, Any]], problems: Problems) -> Table:
    """The rows without their faulty values. A row is lost only if it can no longer be told from others."""
    columns, key, lost = columns_of(record), getattr(record, "KEY", ()), set()
    for index, name in problems:
        rows[index].pop(name, None)
        if name not in columns:
            continue
        if name in key or not columns[name].is_number:
            lost.add(index)
        elif columns[name].required:
            rows[index][name] = 1
    kept = [index for index in range(len(rows)) if index not in lost]
    typed = _adapter(record).validate_python([rows[index] for index in kept])
    return Table(raw.name, typed, raw, kept, not lost, frozenset(index for index, _ in problems))


def _faults(raw: RawTable, problems: Problems) -> Iterator[Fault]:
    """A column that is wrong throughout must not crowd out the other faults."""
    table = Table(raw.name, raw=raw, origins=range(len(raw.lines)))
    alike: dict[str, dict[tuple[str, str], list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, name in sorted(problems):
        error = problems[index, name]
        alike[name][error.problem, error.remedy].append(index)
    for name, groups in alike.items():
        ordered = list(groups.items())
        for (problem, remedy), indices in ordered[:MOST_IN_A_COLUMN]:
            yield table.fault(indices, name, problem, remedy)
        if rest := sorted(index for _, indices in ordered[MOST_IN_A_COLUMN:] for index in indices):
            yield table.fault(rest, name, "more values in this column cannot be used", "")


@cache
def _adapter(record: type[Record]) -> TypeAdapter[tuple[Any, ...]]:
    return TypeAdapter(tuple[record, ...])  # type: ignore[valid-type]
