"""How each column was understood, for `check` to show."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.tables import TABLES, columns
from cellwright.scenarios.validation.draft import Draft, Table
from cellwright.scenarios.validation.extras import EXTRAS, all_columns
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import PLAIN
from cellwright.scenarios.wording import Times, amount


@dataclass(frozen=True)
class ColumnRead:
    table: str
    heading: str
    column: str | None
    """None if it was ignored."""
    unit: str = ""
    written: str = ""
    """One of its cells."""
    value: str = ""
    """What became of that cell."""


_HIDE_A_UNIT = ("0", "1", "100")
_noted: ContextVar[list[ColumnRead] | None] = ContextVar("columns", default=None)


@contextmanager
def noting_columns() -> Iterator[list[ColumnRead]]:
    """Gathers the columns of the scenarios that are read meanwhile."""
    found: list[ColumnRead] = []
    token = _noted.set(found)
    try:
        yield found
    finally:
        _noted.reset(token)


def note_columns(draft: Draft) -> None:
    found = _noted.get()
    for table in draft.tables.values():
        if found is not None and table.raw and table.raw.lines:
            raw = table.raw
            names = [name for name in raw.headings if name in raw.written or name not in raw.columns]
            names += [name for name in raw.written if name not in raw.headings and raw.across]
            names = [n for n in names if n not in raw.written or any(cell != "" for cell in raw.written[n])]
            found += [_read(table, raw, name, draft.settings.time_unit) for name in names]
            found += [ColumnRead(raw.name, heading, None) for heading in raw.ignored]


def _read(table: Table, raw: RawTable, name: str, time_unit: str | None) -> ColumnRead:
    known = all_columns(raw.name, TABLES[raw.name])
    goes_into = {column.name: into for column, into in EXTRAS.get(raw.name, ())}
    target = goes_into.get(name.removesuffix("_unit"), name.removesuffix("_unit"))
    heading = raw.headings.get(name) or f"{raw.across[0]}, ..."
    cells = raw.written.get(name, [])
    rows = [row for row, origin in enumerate(table.origins) if cells and cells[origin] != ""]
    if target not in known or not rows:
        return ColumnRead(raw.name, heading, "status" if name == "closed" else name)
    if name == "alternative_machine":
        return ColumnRead(raw.name, heading, name, "", *[_written(cells[table.origins[rows[0]]])] * 2)
    row = next((row for row in rows[:1_000] if str(cells[table.origins[row]]) not in _HIDE_A_UNIT), rows[0])
    value = getattr(table.rows[row], columns(TABLES[raw.name])[target])
    if value is None and target == "capacity":
        target, value = "calendar", table.rows[row].calendar
    shown = _shown(value, known[target], time_unit)
    measure = raw.measures.get(name, PLAIN)
    own = _unit(known[name], time_unit) if name in known and f"{name}_unit" not in raw.columns else ""
    unit = str(measure) if measure != PLAIN else "hours" if name == "hours_per_shift" else own
    written = _written(cells[table.origins[row]])
    return ColumnRead(
        raw.name, heading, name, unit, written, shown if target == name else f"{target} {shown}"
    )


def _written(cell: Cell) -> str:
    text = quoted(cell)[1:-1].removesuffix(" 00:00:00")
    return text.removesuffix(":00") if isinstance(cell, datetime.time) else text


def _unit(column: Column, time_unit: str | None) -> str:
    if column.is_time:
        return f"{time_unit or 'time units'}{f' per {column.per}' * bool(column.per)}"
    return column.unit if column.is_number else ""


def _shown(value: object, column: Column, time_unit: str | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    if column.kind == "moment":
        return f"{amount(value, 6)} {time_unit or 'time units'} from the start"
    return Times(time_unit).duration(value, 6) if column.is_time and time_unit else amount(value, 6)
