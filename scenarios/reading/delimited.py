"""Text with commas, semicolons, tabs or bars between its cells -> a Grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.limits import enforce, refuse

SEPARATORS = "\t;|,"
"""Where two fit equally the earlier wins, since commas also stand in numbers."""
_SAMPLE = 100_000
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\S\n]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# The apostrophe that keeps a spreadsheet from running a name as a formula.
_GUARDED = re.compile(r"'+[=+\-@]")


def plain_lines(text: str) -> str:
    """With one kind of line end, and without a code fence or the end-of-file mark of DOS."""
    text = (
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    )
    return _FENCE.sub("", text) if "```" in text else text


def read_delimited(name: str, text: str, is_heading: Callable[[str], object] = lambda _: False) -> Grid:
    """`is_heading` helps to find the separator: the right one splits the header into known headings."""
    text = plain_lines(text).rstrip("\n")
    enforce(name, text.count("\n"), 4 * limits.ROWS, "lines")
    if stated := _SEPARATOR_LINE.match(text):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE], candidate, is_heading))
    enforce(name, text.count(separator), limits.CELLS, "cells")
    grid = Grid.of(name, _records(name, text, separator), separator)
    if _GUARDED.search(text):
        for row in grid.rows:
            row[:] = [cell[1:] if _GUARDED.match(cell) else cell for cell in row]
    return grid


def _fit(sample: str, separator: str, is_heading: Callable[[str], object]) -> tuple[int, int]:
    """(most headings on one line, lines that agree on a number of cells above one)."""
    lines = sample.split("\n")[:60]
    rows = [
        _QUOTED.sub(lambda cell: cell[0].replace(separator, " "), line).split(separator) for line in lines
    ]
    headings, width = max((sum(bool(is_heading(c.strip(' "'))) for c in row[:100]), len(row)) for row in rows)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return headings, max(widths.values()) if width > 1 else 0


def _records(name: str, text: str, separator: str) -> Iterator[list[str]]:
    """Strictly, because an unclosed quote would otherwise swallow the rows after it."""
    text = re.sub(rf'(?<!")" +(?={re.escape(separator)}|\n|$)', '"', text) if '" ' in text else text
    done = 0
    try:
        for record in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            done += 1
            yield record
    except (csv.Error, ValueError):
        problem = (
            f"row {done + 1} has a quotation mark that is not closed at the end of its cell, or a huge cell"
        )
        raise refuse(name, problem, 'Inside a quoted cell, write a quotation mark twice ("").') from None
