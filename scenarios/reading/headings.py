"""Which heading is which column."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from cellwright.scenarios.columns import columns_of
from cellwright.scenarios.fields import Record
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.vocabulary import other_names
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.durations import UNIT_WORDS
from cellwright.scenarios.values.text import fold

HEADER_WITHIN = 50
"""Rows at the top of a grid among which the header is looked for."""
_LONGEST_HEADING = 100
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
# "Run time, min", "setup_hrs", "Run hours per unit", "time in s".
_UNIT_AT_END = re.compile(
    rf"[\W_]+(?:in )?({'|'.join(UNIT_WORDS)})\.?(?: ?(?:/|per ) ?(?:unit|pc|piece|part|ea|lot|period))?$"
)
# A rate, or a time for a hundred, is not a time for one.
_NOT_FOR_ONE = re.compile(rf"(?:/|per ) ?(?:\d|(?:{'|'.join(UNIT_WORDS)})\b)|mm:ss(?<!:mm:ss)")


class Match(NamedTuple):
    column: str
    rank: int
    """0 for the column's own name; the higher, the less sure."""
    time_unit: str | None = None


@dataclass(frozen=True)
class Headings:
    """The headings that stand for a table's columns."""

    known: Mapping[str, Match]
    """By folded heading."""
    times: Collection[str] = ()
    """The columns that hold times, whose heading may give a unit."""

    @classmethod
    def of(cls, names: Mapping[str, Mapping[str, int]], times: Collection[str] = ()) -> "Headings":
        """From column -> {other name: rank}."""
        others = {fold(n): Match(column, rank) for column in names for n, rank in names[column].items()}
        return cls(others | {fold(column): Match(column, 0) for column in names}, times)

    def match(self, heading: Cell) -> Match | None:
        text = " ".join(str(heading)[:_LONGEST_HEADING].lower().split())
        if found := self.known.get(fold(text)):
            return found
        bare = _REMARK.sub("", text).strip()
        if found := self.known.get(fold(bare)):
            if found.column not in self.times:
                return found
            return (
                None if _NOT_FOR_ONE.search(text) else found._replace(time_unit=_unit(_REMARK.findall(text)))
            )
        unit = _UNIT_AT_END.search(bare)
        found = (unit and self.known.get(fold(bare[: unit.start()]))) or None
        if unit and found and found.column in self.times and not _NOT_FOR_ONE.search(text):
            return found._replace(time_unit=UNIT_WORDS[unit[1]])
        return None

    def closest(self, heading: Cell, among: Collection[str]) -> str | None:
        """The column, of those named, that an unknown heading may be a misspelling of."""
        options = [name for name, match in self.known.items() if match.column in among]
        close = difflib.get_close_matches(fold(str(heading)[:_LONGEST_HEADING]), options, n=1, cutoff=0.74)
        return self.known[close[0]].column if close else None

    def header_index(self, grid: Grid) -> int:
        """The row that names the most columns; of equals, the fullest, and then the first."""

        def score(index: int) -> tuple[int, int]:
            cells = [cell for cell in grid.rows[index] if cell != ""]
            named = {match.column for cell in cells[:500] if (match := self.match(cell))}
            return len(named), len(cells)

        return max(range(min(HEADER_WITHIN, len(grid.rows))), key=score)


@cache
def headings_of(table: str, record: type[Record]) -> Headings:
    columns = columns_of(record)
    names = {
        name: other_names(table, name, c.kind in ("text", "period") or name == "step")
        for name, c in columns.items()
    }
    return Headings.of(names, [name for name, column in columns.items() if column.is_time])


def _unit(remarks: Sequence[str]) -> str | None:
    words = re.findall(r"[a-z:]+", " ".join(remarks))
    return next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), None)
