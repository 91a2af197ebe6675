"""Reports that were cancelled or reversed, and so stand for no work."""

import re

from cellwright.scenarios.reading.body import Body
from cellwright.scenarios.values.text import FLAGS, fold

_WITHDRAWN = re.compile(
    r"(is)?(cancell?ed|void(ed)?|deleted|reversed|storniert|storno|stokz)(flag|indicator)?"
)


def withdrawn_rows(body: Body) -> dict[int, set[int]]:
    """The index of each column that withdraws some rows, by a status or a flag -> their lines."""
    found = {}
    for n, (heading, cells) in enumerate(zip(map(fold, body.headings), body.columns, strict=True)):
        if _WITHDRAWN.fullmatch(heading):
            marks = {cell for cell in set(cells) if FLAGS.get(str(cell).lower())}
        elif heading in ("status", "state", "reportstatus", "entrystatus"):
            # The work on an order that was cancelled later was done all the same.
            marks = {cell for cell in set(cells) if _WITHDRAWN.fullmatch(fold(cell))}
        else:
            continue
        if marks:
            found[n] = {line for line, cell in zip(body.lines, cells, strict=True) if cell in marks}
    return found
