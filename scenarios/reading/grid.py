"""Rows of cells, as they stand in a text file or a sheet."""

from collections.abc import Iterable
from dataclasses import dataclass

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.values import Cell


@dataclass(frozen=True)
class Grid:
    """Empty rows are left out, and text is trimmed. Rows of a text file may differ in length."""

    name: str
    rows: list[list[Cell]]
    lines: list[int]
    """Each row's number, as a spreadsheet shows it."""
    style: str
    """As for RawTable."""
    hidden: frozenset[int] = frozenset()
    """The numbers of the rows that a sheet hides or filters out."""

    @classmethod
    def of(cls, name: str, rows: Iterable[Iterable[Cell]], style: str, first_line: int = 1) -> "Grid":
        grid = cls(name, [], [], style)
        for line, row in enumerate(rows, first_line):
            cells = [cell.strip() if type(cell) is str else cell for cell in row]
            if cells.count("") < len(cells):
                grid.rows.append(cells)
                grid.lines.append(line)
                if len(grid.lines) > limits.ROWS:
                    enforce(name, len(grid.lines) - 1, limits.ROWS, "rows")
        return grid


def column_letter(index: int) -> str:
    """A for 0, AA for 26."""
    rest, letter = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + letter)
