"""A table's columns under the user's own headings."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from cellwright.scenarios.values import Cell, Unreadable
from cellwright.scenarios.values.numbers import read_number


class Unnamed(str):
    """The letter of a column that has no heading."""


@dataclass(frozen=True)
class Body:
    """Columns of equal length."""

    headings: list[Cell]
    columns: list[list[Cell]]
    lines: Sequence[int]
    style: str
    continues: bool
    """Whether a blank may mean "as above", as it does in a sheet."""

    def without(self, rows: Collection[int]) -> "Body":
        kept = [row for row in range(len(self.lines)) if row not in rows]
        columns = [[cells[row] for row in kept] for cells in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept])


def filled(cells: Sequence[Cell]) -> list[Cell]:
    """The distinct cells that hold something."""
    return [cell for cell in dict.fromkeys(cells) if cell not in ("", "-")]


def rough_number(cell: Cell, mark: str = ".") -> float | None:
    """To tell what a column holds, before the file's decimal mark is known."""
    try:
        return read_number(cell.removesuffix("%") if isinstance(cell, str) else cell, mark)
    except Unreadable:
        return None


def holds_numbers(cells: Sequence[Cell]) -> bool:
    some = filled(cells)[:50]
    return 2 * sum(rough_number(cell) is not None for cell in some) > len(some)
