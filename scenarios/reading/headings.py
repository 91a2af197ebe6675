"""Which heading is which column."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.vocabulary import other_names
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.schema.fields import Record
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
_OTHER_BASIS = re.compile(rf"(?:/|per ) ?(?:\d|(?:{'|'.join(UNIT_WORDS)})\b)|(?<!:)mm:ss")


class Match(NamedTuple):
    column: str
    rank: int
    """0 for the column's own name; the higher, the less sure."""
    time_unit: str | None = None
    other_basis: bool = False
    """Whether it speaks of a rate, a time for a hundred or the like, which cannot be converted."""


@dataclass(frozen=True)
class Headings:
    """The headings that stand for a table's columns."""

    known: Mapping[str, Match]
    """By folded heading."""
    times: Collection[str] = ()
    """The columns that hold times, whose heading may give a unit."""
    names: Collection[str] = ()
    """The columns that hold names."""

    @classmethod
    def of(
        cls,
        columns: Mapping[str, Mapping[str, int]],
        times: Collection[str] = (),
        names: Collection[str] = (),
    ) -> "Headings":
        """From column -> {other name: rank}."""
        others = {fold(n): Match(column, rank) for column in columns for n, rank in columns[column].items()}
        return cls(others | {fold(column): Match(column, 0) for column in columns}, times, names)

    def match(self, heading: Cell) -> Match | None:
        """A remark in brackets, or a time unit at the end, is no part of the name."""
        text = " ".join(str(heading)[:_LONGEST_HEADING].lower().split())
        if found := self.known.get(fold(text)):
            return found
        bare = _REMARK.sub("", text).strip()
        suffix = None if fold(bare) in self.known else _UNIT_AT_END.search(bare)
        found = self.known.get(fold(bare[: suffix.start()] if suffix else bare))
        if found is None or found.column not in self.times:
            return None if suffix else found
        unit = UNIT_WORDS[suffix[1]] if suffix else _unit(_REMARK.findall(text))
        return found._replace(time_unit=unit, other_basis=bool(_OTHER_BASIS.search(text)))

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

        scores = [score(index) for index in range(min(HEADER_WITHIN, len(grid.rows)))]
        named, filled = max(scores)
        # A chart whose headings are all the user's own names has an empty corner.
        enough = (named, filled) if named else (0, max(filled - 1, min(filled, 2)))
        return next(index for index, found in enumerate(scores) if found >= enough)


@cache
def headings_of(table: str, record: type[Record]) -> Headings:
    columns = columns_of(record)
    names = [name for name, column in columns.items() if column.kind == "text"]
    others = {name: other_names(table, name, name in (*names, "period", "step")) for name in columns}
    return Headings.of(others, [name for name, column in columns.items() if column.is_time], names)


def _unit(remarks: Sequence[str]) -> str | None:
    words = re.findall(r"[a-z:]+", " ".join(remarks))
    return next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), None)
