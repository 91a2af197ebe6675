"""Finds the table in a grid or a list of records, whatever stands around it."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.grid import Grid, column_letter
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.validation.raw import TYPED
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.durations import UNIT_WORDS
from cellwright.scenarios.values.python import as_cell
from cellwright.scenarios.values.text import fold

_TOTALS = {"total", "totals", "grandtotal", "sum"}
_OTHER_UNITS = {"", "pcs", "pieces", "unit", "units", "ea", "each", "eur", "usd", "gbp"}


@dataclass(frozen=True)
class Body:
    """Columns of equal length under the user's own headings."""

    headings: list[Cell]
    columns: list[list[Cell]]
    lines: Sequence[int]
    style: str
    continues: bool
    """Whether a blank may mean "as above", as it does in a sheet."""


def body_of_grid(name: str, grid: Grid, known: Headings) -> Body:
    """Without titles, a row of units, headers repeated on later pages, or a row of totals."""
    if not grid.rows:
        return Body([], [], [], grid.style, True)
    top = known.header_index(grid)
    header = grid.rows[top]
    kept = [index for index in range(top + 1, len(grid.rows)) if grid.rows[index] != header]
    if kept and _holds_units(grid.rows[kept[0]], header, known):
        units = itertools.chain(grid.rows[kept.pop(0)], itertools.repeat(""))
        header = [
            f"{h} ({u.strip('()[]')})" if fold(u) and u != h else h
            for h, u in zip(header, units, strict=False)
        ]
    if len(kept) > 1 and _holds_totals(grid.rows[kept[-1]]):
        warn(f"{name}: left out row {grid.lines[kept.pop()]}, which holds totals.")
    rows, lines = [grid.rows[index] for index in kept], [grid.lines[index] for index in kept]
    _refuse_spilt_rows(name, len(header), rows, lines, grid.style)
    enforce(name, len(rows) * max(map(len, [header, *rows])), limits.CELLS, "cells")
    columns = list(itertools.zip_longest(header, *rows, fillvalue=""))
    headings = [
        column[0] if column[0] != "" else Unnamed(column_letter(n)) for n, column in enumerate(columns)
    ]
    return Body(headings, [list(column[1:]) for column in columns], lines, grid.style, True)


def body_of_data(name: str, data: Any, known: Headings) -> Body:
    """From a pandas frame, a list of records, a list of rows under a header, or a mapping of columns."""
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _body_of_frame(name, data)
    if isinstance(data, Mapping) and all(isinstance(column, list | tuple) for column in data.values()):
        data = list(itertools.zip_longest(*([heading, *column] for heading, column in data.items())))
    if not isinstance(data, list | tuple):
        raise refuse(name, "it is not a list of rows", "Write each row as a mapping of column to value.")
    enforce(name, len(data), limits.ROWS, "rows")
    if data and all(isinstance(row, list | tuple) for row in data):
        return body_of_grid(name, Grid.of(name, (map(as_cell, row) for row in data), TYPED, 0), known)
    return _body_of_records(
        name, [row.model_dump(exclude_unset=True) if hasattr(row, "model_dump") else row for row in data]
    )


class Unnamed(str):
    """The letter of a column that has no heading."""


def _body_of_frame(name: str, frame: Any) -> Body:
    enforce(name, len(frame), limits.ROWS, "rows")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = zip(*(map(as_cell, frame.iloc[:, n].tolist()) for n in range(frame.shape[1])), strict=True)
    grid = Grid.of(name, rows, TYPED)
    columns = [list(column) for column in zip(*grid.rows, strict=True)]
    return Body(
        [as_cell(heading) for heading in frame.columns][: len(columns)], columns, grid.lines, TYPED, True
    )


def _body_of_records(name: str, data: Sequence[Any]) -> Body:
    lines = [line for line, row in enumerate(data, 1) if row]
    records = [data[line - 1] for line in lines]
    for line, row in zip(lines, records, strict=True):
        if not isinstance(row, dict | Mapping):
            remedy = "Write each row as a mapping of column to value."
            raise InputError(Fault(f"{quoted(as_cell(row))} is not a row", remedy, name, line))
    keys = dict.fromkeys(itertools.chain.from_iterable(records))
    enforce(name, len(keys) * len(records), limits.CELLS, "cells")
    columns: dict[str, tuple[Cell, list[Cell]]] = {}
    for key in keys:
        cells = [as_cell(row.get(key, "")) for row in records]
        # Rows are typed one by one, so Part and part may be the same column.
        heading, earlier = columns.get(fold(key), (as_cell(key), None))
        if earlier and all("" in pair for pair in zip(earlier, cells, strict=True)):
            columns[fold(key)] = heading, [a if b == "" else b for a, b in zip(earlier, cells, strict=True)]
        else:
            columns[f"{key} again" if earlier else fold(key)] = as_cell(key), cells
    return Body(
        [h for h, _ in columns.values()], [cells for _, cells in columns.values()], lines, TYPED, False
    )


def _holds_units(row: Sequence[Cell], header: Sequence[Cell], known: Headings) -> bool:
    """Only units, remarks in brackets and dashes, and such that it could not be a row of data."""
    cells = [(cell, heading) for cell, heading in zip(row, header, strict=False) if cell not in ("", heading)]
    if not all(isinstance(c, str) and (c[0] + c[-1] in ("()", "[]") or _is_unit(c)) for c, _ in cells):
        return False
    beside_names = [c for c, h in cells if not ((match := known.match(h)) and match.column in known.names)]
    only_dashes = not any(fold(cell) for cell, _ in cells)
    return any(only_dashes or re.search("[a-zA-Z$€£]", cell) for cell in beside_names)


def _is_unit(cell: str) -> bool:
    word = fold(cell.partition("/")[0])
    return word in UNIT_WORDS or word in _OTHER_UNITS


def _holds_totals(row: Sequence[Cell]) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and any(c.isalpha() for c in cell)]
    return len(words) == 1 and fold(words[0]) in _TOTALS


def _refuse_spilt_rows(name: str, width: int, rows: list[list[Cell]], lines: list[int], style: str) -> None:
    """In a comma-separated file, an unquoted 1,5 pushes the rest of its row one column along."""
    if style != "," or not rows:
        return
    some_fit = any(len(row) <= width for row in rows)
    for row, line in zip(rows, lines, strict=True):
        if len(row) > width and (
            any(row[width:]) or (some_fit and re.search(r"\d,\d+,$", ",".join(row[-3:])))
        ):
            remedy = 'Quote a value that holds a comma ("1,5"), or give the last column a heading.'
            raise InputError(
                Fault(f"the row has {len(row)} cells under {width} headings", remedy, name, line)
            )
