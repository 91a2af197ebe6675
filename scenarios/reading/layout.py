"""Finds the table in a grid, whatever stands around it."""

import itertools
import re
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import Body, Unnamed
from cellwright.scenarios.reading.grid import Grid, column_letter
from cellwright.scenarios.reading.header import read_header
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.reading.titles import is_note
from cellwright.scenarios.reading.totals import without_totals
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import Cell

__all__ = ["Body", "Unnamed", "body_of_grid"]

_PAGE = re.compile(r"\b(page|seite):? \d+( ?(of|von|/) ?\d+)?\W*$", re.IGNORECASE)
_FOOTER = re.compile(
    r"\W*(end of (report|list|data)|(printed|generated|exported|run) (on|by|at|date)\b.*|continued.*"
    r"|.*\(cont(inued|'?d|\.)|\d+ (rows?|records?)\b.*|(rows|records|record count): ?\d+)\W*|[-=_]{3,}",
    re.IGNORECASE,
)


def body_of_grid(name: str, grid: Grid, known: Headings) -> Body:
    """Without titles, rows of units, what is repeated on each page, and totals."""
    if not grid.rows:
        return Body([], [], [], grid.style, True)
    header, first = read_header(grid, known)
    kept = _data_rows(grid, first)
    rows, lines = [grid.rows[index] for index in kept], [grid.lines[index] for index in kept]
    _refuse_spilt_rows(name, len(header), rows, lines, grid.style)
    enforce(name, len(rows) * max(map(len, [header, *rows])), limits.CELLS, "cells")
    columns = list(itertools.zip_longest(header, *rows, fillvalue=""))
    headings = [Unnamed(column_letter(n)) if cells[0] == "" else cells[0] for n, cells in enumerate(columns)]
    body = Body(headings, [list(column[1:]) for column in columns], lines, grid.style, True)
    body = without_totals(name, body, known)
    if hidden := [line for line in body.lines if line in grid.hidden]:
        warn(
            f"{name}: hidden or filtered rows were counted (row {listed(hidden)}). Delete any that must not "
            "be."
        )
    return body


def _data_rows(grid: Grid, first: int) -> list[int]:
    """Whatever stands above the first row of data may come again on each page, with another number."""
    above = grid.rows[:first]
    titles, openings = {_without_digits(row) for row in above}, {_opening(row) for row in above}
    width = max(len(row) - row.count("") for row in above)

    watched = openings | {"-" * n for n in (1, 2, 3)} | {"==="}

    def is_furniture(row: list[Cell]) -> bool:
        if _opening(row) in openings and (
            row in above or (len(above) > 1 and _without_digits(row) in titles)
        ):
            return True
        sparse = len(row) - row.count("") < min(width, 4)
        cells = [cell for cell in row if cell != ""] if sparse or _opening(row).startswith(("-", "=")) else []
        texts = [cell for cell in cells if isinstance(cell, str)]
        footer = bool(texts) and len(texts) == len(cells) and all(map(_FOOTER.fullmatch, texts))
        alone = len(cells) == 1 and (any(map(_PAGE.search, texts)) or is_note(row))
        return footer or alone or any(map(_PAGE.fullmatch, texts))

    return [
        index
        for index, row in enumerate(grid.rows[first:], first)
        if (len(row) >= width and "" not in row and _opening(row) not in watched) or not is_furniture(row)
    ]


def _opening(row: Sequence[Cell]) -> str:
    return row[0][:3] if type(row[0]) is str else ""


def _without_digits(row: Sequence[Cell]) -> tuple[tuple[int, str], ...]:
    return tuple((n, re.sub(r"\d+", "0", str(cell))) for n, cell in enumerate(row) if cell != "")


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
