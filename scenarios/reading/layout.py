"""Finds the table in a grid, whatever stands around it."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.grid import Grid, column_letter
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.reading.vocabulary import TOTALS
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.durations import UNIT_WORDS
from cellwright.scenarios.values.text import fold

_OTHER_UNITS = {"", "pcs", "pieces", "unit", "units", "ea", "each", "eur", "usd", "gbp"}


class Unnamed(str):
    """The letter of a column that has no heading."""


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
        header = _with_units(header, grid.rows[kept.pop(0)])
    if len(kept) > 1 and _holds_totals(grid.rows[kept[-1]]):
        warn(f"{name}: left out row {grid.lines[kept.pop()]}, which holds totals.")
    rows, lines = [grid.rows[index] for index in kept], [grid.lines[index] for index in kept]
    _refuse_spilt_rows(name, len(header), rows, lines, grid.style)
    enforce(name, len(rows) * max(map(len, [header, *rows])), limits.CELLS, "cells")
    columns = list(itertools.zip_longest(header, *rows, fillvalue=""))
    headings = [Unnamed(column_letter(n)) if cells[0] == "" else cells[0] for n, cells in enumerate(columns)]
    return Body(headings, [list(column[1:]) for column in columns], lines, grid.style, True)


def _holds_units(row: Sequence[Cell], header: Sequence[Cell], known: Headings) -> bool:
    """Only units, remarks in brackets and dashes, and such that it could not be a row of data."""
    cells = [(cell, heading) for cell, heading in zip(row, header, strict=False) if cell not in ("", heading)]
    if not all(isinstance(c, str) and (c[0] + c[-1] in ("()", "[]") or _is_unit(c)) for c, _ in cells):
        return False
    beside_names = [c for c, h in cells if not ((match := known.match(h)) and match.column in known.names)]
    only_dashes = not any(fold(cell) for cell, _ in cells)
    return any(only_dashes or re.search("[a-zA-Z$€£]", cell) for cell in beside_names)


def _with_units(header: Sequence[Cell], units: Sequence[str]) -> list[Cell]:
    pairs = itertools.zip_longest(header, units[: len(header)], fillvalue="")
    return [f"{name} ({unit.strip('()[]')})" if fold(unit) and unit != name else name for name, unit in pairs]


def _is_unit(cell: str) -> bool:
    word = fold(cell.partition("/")[0])
    return word in UNIT_WORDS or word in _OTHER_UNITS


def _holds_totals(row: Sequence[Cell]) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and any(c.isalpha() for c in cell)]
    return len(words) == 1 and fold(words[0]) in TOTALS


def _refuse_spilt_rows(name: str, width: int, rows: list[list[Cell]], lines: list[int], style: str) -> None:
    """In a comma-separated file, an unquoted 1,5 pushes the rest of its row one column along."""
    if style != "," or not rows:
        return
    some_fit = any(len(row) <= width for row in rows)
    for row, line in zip(rows, lines, strict=True):
        spare = row[width:]
        if any(spare) or (spare and some_fit and re.search(r"\d,\d+,$", ",".join(row[-3:]))):
            problem = f"the row has {len(row)} cells under {width} headings"
            remedy = 'Quote a value that holds a comma ("1,5"), or give the last column a heading.'
            raise InputError(Fault(problem, remedy, name, line))
