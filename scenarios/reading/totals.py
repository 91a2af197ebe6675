"""Rows of totals and subtotals, with or without a label."""

import math
import re
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading.body import Body, rough_number
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.vocabulary import TOTALS
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.text import fold

_LABEL = re.compile(
    r"\b((sub|grand)? ?totals?|sum|(zwischen|gesamt)?(summe|ergebnis)|gesamt)\b|^\*+$"
    r"|^\d+ (orders|lines|items|parts|rows|records)$",
    re.IGNORECASE,
)
_KEYS = ("step", "period", "due")
# Here a row that names nothing is the rule for everything.
_MAY_NAME_NOTHING = ("changeovers", "closures", "shifts")


def without_totals(name: str, body: Body, known: Headings) -> Body:
    if len(body.lines) < 2:
        return body
    matches = enumerate(map(known.match, body.headings))
    keys = [n for n, m in matches if m and m.column in (*known.names, *_KEYS) and any(body.columns[n])]
    labels = {c for n in {0, *keys} for c in set(body.columns[n]) if isinstance(c, str) and _LABEL.search(c)}
    suspects = {
        row for n in {0, *keys} if labels for row, cell in enumerate(body.columns[n]) if cell in labels
    }
    unnamed = set()
    if keys and name not in _MAY_NAME_NOTHING and all("" in body.columns[n] for n in keys):
        unnamed = {row for row in range(len(body.lines)) if all(body.columns[n][row] == "" for n in keys)}
    by_part = _naming_only_the_part(body, keys, known) if name in ("routings", "demand") else set()
    if not (suspects or unnamed or by_part):
        return body
    totals = _totals(body, keys, suspects, (unnamed | by_part) - suspects)
    last = len(body.lines) - 1
    if name == "demand" and len(keys) > 1 and last in unnamed - totals:
        problem = "the last row names no part and no date, like a total, but is not the sum of the others"
        raise InputError(Fault(problem, "Delete it, or fill it in.", name, body.lines[last]))
    if totals:
        lines = [body.lines[row] for row in sorted(totals)]
        which = "rows {}, which hold" if lines[1:] else "row {}, which holds"
        warn(f"{name}: left out {which.format(listed(lines))} totals.")
    return body.without(totals) if totals else body


def _naming_only_the_part(body: Body, keys: Sequence[int], known: Headings) -> set[int]:
    """Rows that repeat the part above, and leave blank the steps or dates that the row above has."""
    parts = next((n for n in keys if known.named([body.headings[n]]) == {"part"}), None)
    others = [body.columns[n] for n in keys if n != parts]
    if parts is None or not others or not all("" in cells for cells in others):
        return set()
    names, bare = body.columns[parts], [all(cell == "" for cell in row) for row in zip(*others, strict=True)]
    return {row for row in range(1, len(bare)) if bare[row] > bare[row - 1] and names[row] == names[row - 1]}


def _totals(body: Body, keys: Sequence[int], labelled: set[int], unnamed: set[int]) -> set[int]:
    """Those that are the sum of the rows since the last total, or of all the rest."""
    numbers = [cells for n, cells in enumerate(body.columns) if n not in keys]
    sums = [_Sums(cells, mark) for cells in numbers for mark in ".,"]
    totals: set[int] = set()
    since = 0
    for row in sorted(labelled | unnamed):
        last = row == len(body.lines) - 1
        spans = [(since, row), (0, row), (1, len(body.lines))][: 2 + (row == 0)]
        adds_up = any(
            end - start >= (1 if row in labelled or len(keys) > 1 else 2) and _most(sums, row, start, end)
            for start, end in spans
        )
        if adds_up or (row in labelled and _only_says_total([cells[row] for cells in body.columns], last)):
            totals.add(row)
            since = row + 1
            for each in sums:
                each.leave_out(row)
    return totals


def _most(sums: Sequence["_Sums"], row: int, start: int, end: int) -> bool:
    """A row of totals may also hold a mean or a count. Each column is tried with either decimal mark."""
    found = [each.matches(row, start, end) for each in sums]
    stated = [
        bool(point or comma)
        for point, comma in zip(found[::2], found[1::2], strict=True)
        if point is not None
    ]
    return bool(stated) and 2 * sum(stated) >= len(stated) + (end - start < 2) * len(stated)


def _only_says_total(row: Sequence[Cell], last: bool) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and any(c.isalpha() for c in cell)]
    return len(words) == 1 and fold(words[0]) in TOTALS and (last or "" in row)


class _Sums:
    """Running sums of one column, less the totals that were found in it so far."""

    def __init__(self, cells: Sequence[Cell], mark: str) -> None:
        read = {cell: rough_number(cell, mark) for cell in set(cells)}
        self.numbers = [read[cell] for cell in cells]
        self.before = [0.0]
        for number in self.numbers:
            self.before.append(self.before[-1] + (number or 0))
        self.left_out = 0.0

    def leave_out(self, row: int) -> None:
        self.left_out += self.numbers[row] or 0

    def matches(self, row: int, start: int, end: int) -> bool | None:
        """None where the row has no number."""
        number, total = self.numbers[row], self.before[end] - self.before[start] - self.left_out * (not start)
        return math.isclose(number, total, rel_tol=1e-3 * (number != int(number)) + 1e-9) if number else None
