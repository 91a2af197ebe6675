"""A table whose columns are known, but whose cells are not read yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cellwright.scenarios.values import Cell

TYPED = "typed"
"""The style of YAML, JSON and Python data, whose own syntax has a decimal point."""
WORKBOOK = "workbook"


@dataclass
class RawTable:
    name: str
    columns: dict[str, list[Cell]]
    """By the schema's name."""
    lines: Sequence[int]
    """Each row's number as the user sees it."""
    style: str = TYPED
    """TYPED, WORKBOOK, or the separator of a text file."""
    headings: dict[str, str] = field(default_factory=dict)
    """The user's own heading of each column."""
    time_units: dict[str, str] = field(default_factory=dict)
    """For columns whose heading gives one."""
    across: Sequence[str] = ()
    """For a table laid out as a matrix: the heading under which each row was found."""
    labels: Sequence[Cell] = ()
    """For periods across: all their headings, since an empty column is a period too."""

    def place(self, index: int, column: str | None) -> tuple[int, str | None]:
        """(row, column) as the user sees them."""
        if column and self.across and column not in self.headings:
            return self.lines[index], self.across[index]
        return self.lines[index], column and self.headings.get(column, column)
