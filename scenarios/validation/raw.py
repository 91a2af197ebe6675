"""A table whose columns are known, but whose cells are not read yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import Measure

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
    measures: dict[str, Measure] = field(default_factory=dict)
    """For columns whose heading gives a unit."""
    stated: dict[str, bool] = field(default_factory=dict)
    """The columns that the user mapped, and whether with a unit."""
    ignored: tuple[str, ...] = ()
    written: dict[str, list[Cell]] = field(default_factory=dict)
    """The columns before any conversion."""
    across: Sequence[str] = ()
    """For a table laid out as a matrix: the heading under which each row was found."""
    labels: Sequence[Cell] = ()
    """For periods across: all their headings, since an empty column is a period too."""

    def only(self, rows: Sequence[int]) -> "RawTable":
        """With these rows, which may repeat."""
        columns, written = (
            {name: [cells[row] for row in rows] for name, cells in each.items()}
            for each in (self.columns, self.written)
        )
        across = [self.across[row] for row in rows] if self.across else ()
        lines = [self.lines[row] for row in rows]
        return replace(self, columns=columns, written=written, lines=lines, across=across)

    def is_own(self, column: str) -> bool:
        """Whether it is headed exactly as the schema names it, or mapped: then nothing is read into it."""
        return self.headings.get(column) == column or column in self.stated

    def rename(self, column: str, name: str) -> None:
        for each in (self.columns, self.headings, self.written):
            if column in each:
                each[name] = each.pop(column)  # type: ignore[assignment]

    def place(self, index: int, column: str | None) -> tuple[int, str | None]:
        """(row, column) as the user sees them."""
        if column and self.across and column not in self.headings:
            return self.lines[index], self.across[index]
        return self.lines[index], column and self.headings.get(column, column)
