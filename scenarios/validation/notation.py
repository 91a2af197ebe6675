"""What the tables themselves show about their decimal mark, time unit and period names."""

import re
from collections.abc import Iterator, Mapping, Sequence

from cellwright.scenarios.errors import Fault, warn
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.raw import TYPED, RawTable
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.durations import is_short_clock
from cellwright.scenarios.values.numbers import decimal_marks, doubtful_numbers
from cellwright.scenarios.values.periods import is_period_label, number_periods

Schema = Mapping[str, type[Record]]
Calendar = Mapping[Cell, int | Unreadable]


def notations(
    tables: Sequence[RawTable], schema: Schema, time_unit: str | None, periods: Calendar
) -> dict[str, Notation]:
    numbers = {table.name: list(_number_columns(table, schema)) for table in tables}
    proven = {name: set().union(*map(decimal_marks, columns)) for name, columns in numbers.items()}
    found = {}
    for table in tables:
        # Files with the same separator were saved by the same program, so they speak for each other.
        siblings = set().union(*(proven[other.name] for other in tables if other.style == table.style))
        mark = decimal_mark(table.name, numbers[table.name], table.style, proven[table.name] or siblings)
        found[table.name] = Notation(mark, time_unit, periods)
        if time_unit == "minutes":
            _mention_clock_times(table.name, numbers[table.name])
    return found


def decimal_mark(name: str, columns: Sequence[Sequence[Cell]], style: str, proven: set[str]) -> str | None:
    """The mark that decides numbers such as 1,234, or None if the evidence is absent or points both ways."""
    if not proven:
        proven = set().union(*(_shown_by_round_thousands(cells, style) for cells in columns))
    if style not in (",", TYPED):
        return next(iter(proven)) if len(proven) == 1 else None
    doubtful = [] if proven else [d for cells in columns for d in doubtful_numbers(cells) if "," in d]
    if doubtful:
        warn(f"{name}: read {quoted(doubtful[0])} as {doubtful[0].replace(',', '')}, not as a decimal.")
    return None if "," in proven else "."


def unit_faults(tables: Sequence[RawTable], time_unit: str | None) -> list[Fault]:
    """Headings may give different time units only when there is one to convert them to."""
    places = {
        unit: f"{table.name} column {table.headings.get(column, column)} is in {unit}"
        for table in tables
        for column, unit in table.time_units.items()
    }
    if time_unit or len(places) < 2:
        return []
    remedy = "Set it, and all times are converted to that unit."
    return [
        Fault(f"it is not set, but {' and '.join(places.values())}", remedy, "settings", None, "time_unit")
    ]


def _number_columns(table: RawTable, schema: Schema) -> Iterator[list[Cell]]:
    for name, column in columns_of(schema[table.name]).items():
        if column.is_number and name in table.columns:
            yield list(dict.fromkeys(table.columns[name]))


def _shown_by_round_thousands(cells: Sequence[Cell], style: str) -> set[str]:
    """1,200 beside a plain 30 is no decimal, or the 30 would have been padded with zeros as well."""
    thousands, mark = (".", ",") if style == ";" else (",", ".")
    padded = any(thousands in digits and digits.endswith("0") for digits in doubtful_numbers(cells))
    return {mark} if padded and any(isinstance(cell, str) and cell.isdigit() for cell in cells) else set()


def _mention_clock_times(name: str, columns: Sequence[Sequence[Cell]]) -> None:
    clock = next((cell for cells in columns for cell in cells if is_short_clock(cell)), None)
    if clock:
        warn(f"{name}: read {quoted(clock)} as hours and minutes. For minutes and seconds, write 0:01:30.")


def calendar(tables: Sequence[RawTable]) -> Calendar:
    """One calendar for all tables. If the labels make none, each of them is at fault."""
    demand_first = sorted(tables, key=lambda table: table.name != "demand")
    cells = dict.fromkeys(
        cell for table in demand_first for cell in table.labels or table.columns.get("period", ())
    )
    labels = [cell for cell in cells if is_period_label(cell)]
    try:
        periods = number_periods(labels)
    except Unreadable as error:
        return dict.fromkeys(labels, error)
    if all(re.fullmatch(rf"\D+0*{number}", str(label)) for label, number in periods.items()):
        return periods
    numbered = next((cell for cell in cells if cell not in periods and str(cell)[:1].isdigit()), None)
    if numbered is not None:
        problem = f"periods are both numbered ({quoted(numbered)}) and named ({quoted(labels[0])})"
        return dict.fromkeys(labels, Unreadable(problem, "Name them all in one way."))
    first, last = min(labels, key=periods.__getitem__), max(labels, key=periods.__getitem__)
    warn(f"Period 1 is {quoted(first)}{f' and period {periods[last]} is {quoted(last)}' * (first != last)}.")
    return periods
