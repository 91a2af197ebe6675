"""Which heading is which column, and in what unit."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.vocabulary import QUALIFIERS, other_names
from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.extras import SHARES, all_columns
from cellwright.scenarios.validation.units import fits
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import PLAIN, UNKNOWN, Measure, split_heading
from cellwright.scenarios.values.text import fold

HEADER_WITHIN = 50
"""Rows at the top of a grid among which the header is looked for."""
_LONGEST_HEADING = 100
_A_WORD = re.compile(r"[^\W\d]{2}|/")
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
# The record that a field belongs to: "Order Lines/Product", "OrderRel_ReqDate".
_OWNER = re.compile(
    r"^(?:(?:order.?lines?|operations?(?:_ids)?|bom.?lines?(?:_ids)?|components)/"
    r"|(?:(?:order|job|part|eco)(?:hed|head|dtl|rel|opr|oper|opdtl|mtl)|calculated)[_.])",
    re.IGNORECASE,
)


class Match(NamedTuple):
    column: str
    rank: int
    """0 for the column's own name, below 0 for one that the user mapped; the higher, the less sure."""
    measure: Measure = PLAIN

    @property
    def time_unit(self) -> str | None:
        return self.measure.time_unit

    @property
    def other_basis(self) -> bool:
        """Whether it is a rate, a time for a hundred or the like, and not a plain time."""
        measure = self.measure
        return measure.per not in ("", "units", "lot") or measure.many != 1 or measure.of == "mm:ss"


@dataclass(frozen=True)
class Headings:
    """The headings that stand for a table's columns."""

    known: Mapping[str, Match]
    """By folded heading."""
    times: Collection[str] = ()
    """The columns that hold times, whose heading may give a unit."""
    names: Collection[str] = ()
    """The columns that hold names."""
    columns: Mapping[str, Column] = field(default_factory=dict)
    """With these, any column may have a unit that suits it."""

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
        """A remark in brackets, or a unit, is no part of the name."""
        text = " ".join(str(heading)[:_LONGEST_HEADING].split())
        exact = self.known.get(fold(text))
        if exact and exact.rank < 0:
            return exact
        # Rows of data are tried as headers too, and most of their cells are numbers or short codes.
        return exact if not _A_WORD.search(text) else self._match(_OWNER.sub("", text))

    def _match(self, text: str) -> Match | None:
        words, inline, remarked = split_heading(text)
        measure = inline.over(remarked) if inline != PLAIN else remarked
        if inline.per == UNKNOWN:
            if not self._whole(text):
                return None
            measure = remarked
        for found in self._candidates(text, words, measure):
            found = self.placed(found._replace(measure=measure))
            column = self.columns.get(found.column)
            if found.column in self.times or (column and fits(measure, column)):
                # "Cost per hour" is another column, not a time in the wrong unit.
                if measure.of != "money" or found.column not in self.times:
                    return found
            elif column and column.is_number and column.unit != "money" and measure.of != "money":
                # It stops the run, unless the unit is only a remark such as the metres of a distance.
                if column.unit in ("distance", "") and column.name not in SHARES and self._whole(text):
                    return found._replace(measure=PLAIN)
                if self._whole(text) or measure.per:
                    return found
            elif self._whole(text) and not (column and column.is_number):
                return found._replace(measure=PLAIN)
        return None

    def _whole(self, text: str) -> Match | None:
        return self.known.get(fold(_REMARK.sub("", text))) or self.known.get(fold(text))

    def _candidates(self, text: str, words: tuple[str, ...], measure: Measure) -> Iterator[Match]:
        whole = self._whole(text)
        if whole and not (measure.time_unit and whole.column in ("machine", "step")):
            yield whole
        timed = bool(measure.time_unit) or measure.of == "shifts"
        bare = [word for word in words if word not in QUALIFIERS] if self.columns else words
        for name in dict.fromkeys(fold("".join(some)) for some in (words, bare)):
            for ending in ("time", "hours", "") if timed else ("",):
                if found := self.known.get(name + ending):
                    # "Hours" alone is the time only where no heading says so more clearly.
                    yield found._replace(rank=max(found.rank, 1 if name else 3) if ending else found.rank)
        if whole:
            yield whole

    def placed(self, match: Match) -> Match:
        """Its unit can make it another column: a run time per lot is the lot_time."""
        measure, column = match.measure, match.column
        if column == "time" and measure.per == "lot" and "lot_time" in self.columns:
            column = "lot_time"
        elif column == "due" and measure.of == "weeks" and "period" in self.columns:
            column = "period"
        elif column == "capacity" and "shifts" in self.columns:
            if measure.of == "shifts":
                column = "shifts"
            elif measure.per == "shift":
                column = "hours_per_shift"
            elif measure.of in ("days", "working days") and measure.per == "weeks":
                column = "days_per_week"
        return match._replace(column=column)

    def closest(self, heading: Cell, among: Collection[str]) -> str | None:
        """The column, of those named, that an unknown heading may be a misspelling of."""
        text = fold(str(heading)[:_LONGEST_HEADING])
        options = [
            n
            for n, m in self.known.items()
            if m.column in among and m.rank < 2 and abs(len(n) - len(text)) < 2
        ]
        close = difflib.get_close_matches(text, options, n=1, cutoff=0.78)
        return self.known[close[0]].column if close else None

    def named(self, row: list[Cell]) -> set[str]:
        """The columns that a row names, if it is taken for the header."""
        texts = (cell for cell in row[:500] if isinstance(cell, str) and cell and not cell[0].isdigit())
        return {match.column for cell in texts if (match := self.match(cell))}

    def header_index(self, grid: Grid) -> int:
        """The row that names the most columns; of equals, the fullest, and then the first."""
        scores = [(len(self.named(row)), len(row) - row.count("")) for row in grid.rows[:HEADER_WITHIN]]
        named, filled = max(scores)
        # A chart whose headings are all the user's own names has an empty corner.
        enough = (named, filled) if named else (0, max(filled - 1, min(filled, 2)))
        return next(index for index, found in enumerate(scores) if found >= enough)


@cache
def headings_of(table: str, record: type[Record]) -> Headings:
    columns = all_columns(table, record)
    names = [name for name, column in columns.items() if column.kind == "text"]
    others = {name: other_names(table, name, name in (*names, "period", "step")) for name in columns}
    times = [name for name, column in columns.items() if column.is_time]
    return Headings(Headings.of(others).known, times, names, columns)
