"""Tables as Python data: frames, and the lists and mappings of YAML, JSON and the API."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import Body
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.layout import body_of_grid
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.reading.totals import without_totals
from cellwright.scenarios.validation.raw import TYPED
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.python import as_cell
from cellwright.scenarios.values.text import fold

_AS_MAPPINGS = "Write each row as a mapping of column to value."


def body_of_data(name: str, data: Any, known: Headings) -> Body:
    """From a pandas frame, a list of records, a list of rows under a header, or a mapping of columns."""
    if is_frame(data):
        return without_totals(name, _body_of_frame(name, data), known)
    if isinstance(data, Mapping) and all(isinstance(column, list | tuple) for column in data.values()):
        data = list(itertools.zip_longest(*([heading, *column] for heading, column in data.items())))
    if not isinstance(data, list | tuple):
        raise refuse(name, "it is not a list of rows", _AS_MAPPINGS)
    enforce(name, len(data), limits.ROWS, "rows")
    if data and all(isinstance(row, list | tuple) for row in data):
        grid = Grid.of(name, (map(as_cell, row) for row in data), TYPED, first_line=0)
        return body_of_grid(name, grid, known)
    return _body_of_records(name, data)


def is_frame(data: object) -> bool:
    """By its looks, as importing pandas takes longer than reading most plants."""
    return hasattr(data, "iloc") and hasattr(data, "columns")


def _body_of_frame(name: str, frame: Any) -> Body:
    enforce(name, len(frame), limits.ROWS, "rows")
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = (map(as_cell, frame.iloc[:, n].tolist()) for n in range(frame.shape[1]))
    grid = Grid.of(name, zip(*cells, strict=True), TYPED)
    columns = [list(column) for column in zip(*grid.rows, strict=True)]
    return Body(list(map(as_cell, frame.columns)), columns, grid.lines, TYPED, continues=True)


def _body_of_records(name: str, data: Sequence[Any]) -> Body:
    lines = [line for line, row in enumerate(data, 1) if row]
    records = [_record(name, line, data[line - 1]) for line in lines]
    keys = dict.fromkeys(itertools.chain.from_iterable(records))
    enforce(name, len(keys) * len(records), limits.CELLS, "cells")
    body = Body([], [], lines, TYPED, continues=False)
    places: dict[str, list[Cell]] = {}
    for key in keys:
        cells = [as_cell(row.get(key, "")) for row in records]
        # Rows are typed one by one, so Part in some and part in others are one column.
        if fold(key) not in places or not _filled_in(places[fold(key)], cells):
            places[fold(key)] = cells
            body.headings.append(as_cell(key))
            body.columns.append(cells)
    return body


def _record(name: str, line: int, row: object) -> Mapping[Any, Any]:
    if isinstance(row, dict | Mapping):
        return row
    if isinstance(row, BaseModel):
        return row.model_dump(exclude_unset=True)
    raise InputError(Fault(f"{quoted(as_cell(row))} is not a row", _AS_MAPPINGS, name, line))


def _filled_in(column: list[Cell], cells: Sequence[Cell]) -> bool:
    """Fill the column's blanks with the cells, unless some row has both."""
    pairs = list(zip(column, cells, strict=True))
    if not all("" in pair for pair in pairs):
        return False
    column[:] = [old if new == "" else new for old, new in pairs]
    return True
