"""One heading for each column, from a header that may take several rows."""

import itertools
import re
from collections.abc import Sequence

from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.titles import with_units_of_titles
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import read_measure
from cellwright.scenarios.values.text import fold

_OF_TIMES = re.compile(
    r"^(?:(?:std|standard|planned|est)\.? )?(?:times?|zeit(?:en)?|standards?)?\W*(?:in )?", re.I
)
Row = Sequence[Cell]


def read_header(grid: Grid, known: Headings) -> tuple[list[Cell], int]:
    """(the headings, the index of the first row below them)."""
    top = known.header_index(grid)
    header, below = grid.rows[top], top + 1
    if top and (stacked := _stacked(grid.rows[top - 1], header, known)):
        header = (top > 1 and _stacked(grid.rows[top - 2], stacked, known)) or stacked
    elif below < len(grid.rows) and _continues(header, grid.rows[below], known):
        header, below = _joined(header, grid.rows[below], known), below + 1
    if below < len(grid.rows) and _holds_units(grid.rows[below], header, known):
        header, below = _with_units(header, grid.rows[below]), below + 1
    return with_units_of_titles(header, grid.rows, top, known), below


def _lacks_a_unit(heading: Cell, known: Headings) -> bool:
    match = known.match(heading)
    return bool(match and match.column in known.times and not match.time_unit)


def _may_take(heading: str, unit: str, known: Headings) -> bool:
    """A heading such as Hours names its unit, but may still be per day."""
    match, measure = known.match(heading), read_measure(unit)
    return not match or bool(
        match.column in known.times and measure and measure.per and not match.measure.per
    )


def _stacked(upper: Row, lower: Row, known: Headings) -> list[Cell] | None:
    """The row above the header is part of it if it gives units, or makes more of the headings known."""
    upper = [*upper[:1], *map(_bare_unit, upper[1:])]
    joined = _joined(upper, lower, known)
    gives_units = any(map(_is_a_time_unit, upper[1:]))
    return joined if gives_units or len(known.named(joined)) > len(known.named(list(lower))) else None


def _bare_unit(cell: Cell) -> Cell:
    """The "hours" of "Std Time (hours)"."""
    unit = _OF_TIMES.sub("", cell).strip("()[]") if isinstance(cell, str) else cell
    return unit if _is_a_time_unit(unit) else cell


def _is_a_time_unit(cell: Cell) -> bool:
    """In a title, "Week" and "Date" are no units."""
    measure = read_measure(cell) if isinstance(cell, str) and len(cell) > 1 else None
    return bool(measure and (measure.per or measure.of in ("seconds", "minutes", "hours", "days")))


def _continues(upper: Row, lower: Row, known: Headings) -> bool:
    words = all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in lower)
    gains = words and known.named(_joined(upper, lower, known)) > known.named(list(upper))
    return gains and not _holds_units(lower, upper, known)


def _joined(upper: Row, lower: Row, known: Headings) -> list[Cell]:
    """A cell that is merged across several columns stands only above the first."""
    headings: list[Cell] = []
    group: Cell = ""
    for over, under in itertools.zip_longest(upper, lower, fillvalue=""):
        group = over if over != "" else group
        if under in ("", over) or not isinstance(group, str) or not isinstance(under, str):
            headings.append(over if under == "" and known.match(over) else under)
        elif _is_a_time_unit(group) and fold(group + under) not in known.known:
            applies = _lacks_a_unit(under, known) or (over != "" and _may_take(under, group, known))
            headings.append(f"{under} ({group.strip('()[]')})" if applies else under)
        else:
            both = (f"{group} {under}", f"{under} {group}")
            headings.append(next((name for name in both if group and known.match(name)), under))
    return headings


def _holds_units(row: Row, header: Row, known: Headings) -> bool:
    """Only units, remarks in brackets and dashes, and such that it could not be a row of data."""
    cells = [(cell, heading) for cell, heading in zip(row, header, strict=False) if cell not in ("", heading)]
    if not all(isinstance(c, str) and (c[0] + c[-1] in ("()", "[]") or _is_unit(c)) for c, _ in cells):
        return False
    beside_names = [c for c, h in cells if not ((match := known.match(h)) and match.column in known.names)]
    only_dashes = not any(fold(cell) for cell, _ in cells)
    return any(only_dashes or re.search("[a-zA-Z$€£%]", cell) for cell in beside_names)


def _with_units(header: Row, units: Sequence[str]) -> list[Cell]:
    pairs = itertools.zip_longest(header, units[: len(header)], fillvalue="")
    return [
        f"{name} ({unit.strip('()[]')})" if (fold(unit) or "%" in unit) and unit != name else name
        for name, unit in pairs
    ]


def _is_unit(cell: str) -> bool:
    return not fold(cell) or read_measure(cell) is not None
