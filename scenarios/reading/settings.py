"""Settings from a mapping, or from a sheet or frame with a key and its value on each row."""

from collections.abc import Mapping
from itertools import dropwhile
from typing import Any

from pydantic import BaseModel

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.reading.records import is_frame
from cellwright.scenarios.validation.notation import decimal_mark
from cellwright.scenarios.validation.raw import TYPED
from cellwright.scenarios.validation.settings import MAP, flattened, setting_key
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.numbers import decimal_marks
from cellwright.scenarios.values.python import as_cell
from cellwright.scenarios.values.text import fold


def given_settings(data: Any) -> tuple[dict[str, Cell], str | None]:
    """The settings by dotted key, and their decimal mark."""
    if data is None or isinstance(data, Mapping | BaseModel):
        return flattened(data or {}), "."
    if is_frame(data):
        data = Grid.of("settings", (map(as_cell, row) for row in data.to_numpy().tolist()), TYPED)
    if not isinstance(data, Grid):
        raise refuse("settings", "they are not names with values", "Write one a line, as in gap: 0.01.")
    given = _of_grid(data)
    cells = [cell for key, cell in given.items() if key != "start" and not key.startswith(MAP)]
    return given, decimal_mark("settings", [cells], data.style, decimal_marks(cells))


def _of_grid(grid: Grid) -> dict[str, Cell]:
    """Titles and a header may stand above, and notes to the right."""
    pairs = [[*dropwhile(lambda cell: cell == "", row), ""][:2] for row in grid.rows]
    start = next((n for n, (_, value) in enumerate(pairs, 1) if fold(value) in ("value", "values")), 0)
    given: dict[str, Cell] = {}
    for (name, value), line in zip(pairs[start:], grid.lines[start:], strict=True):
        key = setting_key(str(name))
        if key.startswith(MAP) and key in given:
            given[key] = f"{given[key]}; {value}"
        elif value != "" and given.setdefault(key, value) != value:
            raise InputError(Fault(f"{quoted(name)} is given twice", "Keep one of them.", "settings", line))
    return given
