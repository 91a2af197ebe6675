"""A 0/1 matrix, machines down and parts across, with or without labels."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from cellwright.scenarios.errors import MOST_SHOWN, Fault, InputError
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.grid import Grid, column_letter
from cellwright.scenarios.reading.headings import HEADER_WITHIN, headings_of
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.reading.vocabulary import TOTALS
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.tables import Routing
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.numbers import read_number
from cellwright.scenarios.values.text import fold, read_name, refuse_error

_SIGNS = {"x": True, "true": True, "false": False, "": False, "-": False, ".": False}


def read_matrix(grid: Grid) -> Incidence:
    """A corner cell that says "part" turns the matrix: parts down, machines across."""
    rows, lines, first_column = _trimmed(grid)
    top = _first_row_of_marks(grid.name, rows)
    header = rows[top - 1] if top and any(cell != "" for cell in rows[top - 1][1:]) else None
    if header is None and _names(rows[top][0]) in ("part", "machine"):
        header, top = rows[top], top + 1
    body = [
        (line, row) for line, row in zip(lines[top:], rows[top:], strict=True) if fold(row[0]) not in TOTALS
    ]
    left = int(_has_labels(header, [row[0] for _, row in body]))
    if header and left and header[0] != "" and header[-1] == "":
        header = ["", *header[:-1]]  # R and pandas may leave the corner out
    columns = [n for n in range(left, len(rows[0])) if not header or fold(header[n]) not in TOTALS]
    down = _labels(grid.name, [row[0] for _, row in body] if left else range(1, len(body) + 1))
    across = _labels(grid.name, [header[n] for n in columns] if header else range(1, len(columns) + 1))
    strange = [(line, n, row[n]) for line, row in body for n in columns if _mark(row[n]) is None]
    if strange:
        remedy = "Write 1 where the part visits the machine, else 0 or nothing."
        places = (
            (line, column_letter(n + first_column), cell) for line, n, cell in strange[: 2 * MOST_SHOWN]
        )
        raise InputError(
            *(Fault(f"{quoted(c)} is not 0 or 1", remedy, grid.name, r, n) for r, n, c in places)
        )
    ones = {(r, c) for r, (_, row) in enumerate(body) for c, n in enumerate(columns) if _mark(row[n])}
    if header and left and _names(header[0]) == "part":
        down, across, ones = across, down, {(c, r) for r, c in ones}
    return Incidence(down, tuple((part, "1") for part in across), frozenset(ones))


@lru_cache(maxsize=256)
def _mark(cell: Cell) -> bool | None:
    """Whether the cell marks a visit; None if it is neither a mark nor a gap."""
    try:
        number = _SIGNS[str(cell).lower()] if str(cell).lower() in _SIGNS else read_number(cell)
    except Unreadable:
        return None
    return bool(number) if number in (0, 1) else None


def _trimmed(grid: Grid) -> tuple[list[list[Cell]], list[int], int]:
    """Rows of one length, without comments or empty columns at the edges; their lines; the columns cut."""
    kept = [i for i, row in enumerate(grid.rows) if not str(row[0]).startswith("# ")]
    if not kept:
        raise refuse(grid.name, "the file is empty", "Give a 0/1 matrix, machines down and parts across.")
    filled = {n for index in kept for n, cell in enumerate(grid.rows[index]) if cell != ""}
    first, end = min(filled), max(filled) + 1
    enforce(grid.name, len(kept) * end, limits.CELLS, "cells")
    rows = [(grid.rows[index] + [""] * end)[first:end] for index in kept]
    return rows, [grid.lines[index] for index in kept], first


def _first_row_of_marks(name: str, rows: Sequence[Sequence[Cell]]) -> int:
    """A title has no marks and a header has mostly other things, so one typing error misleads nothing."""
    after_header = False
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        cells = [cell for cell in row[1:] if cell != ""]
        others = sum(_mark(cell) is None for cell in cells)
        if 2 * others < len(cells) or (not cells and (after_header or _mark(row[0]) is not None)):
            return index
        after_header = 2 * len(cells) > len(row)
    raise refuse(
        name, "it holds no 0/1 matrix", "Give machines down and parts across, or a list of routings."
    )


def _has_labels(header: Sequence[Cell] | None, firsts: Sequence[Cell]) -> bool:
    if header and (header[0] == "" or _names(header[0]) in ("part", "machine")):
        return True
    return 2 * sum(_mark(cell) is None for cell in firsts) >= len(firsts)


def _names(cell: Cell) -> str | None:
    match = headings_of("routings", Routing).match(cell)
    return match.column if match else None


def _labels(name: str, cells: Sequence[Cell]) -> tuple[str, ...]:
    if "" in cells:
        raise refuse(name, "a row or column of the matrix has no label", "Label all of them, or none.")
    try:
        for cell in cells:
            refuse_error(cell)
        labels = tuple(map(read_name, cells))
    except Unreadable as error:
        raise refuse(name, error.problem, error.remedy) from None
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise refuse(name, f"the label {quoted(label)} is used {count} times", "Give each its own.")
    return labels
