"""What the tables themselves show about their decimal mark."""

from collections.abc import Iterator, Mapping, Sequence

from cellwright.scenarios.errors import warn
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.extras import all_columns
from cellwright.scenarios.validation.raw import TYPED, RawTable
from cellwright.scenarios.validation.units import each
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.durations import is_short_clock
from cellwright.scenarios.values.numbers import decimal_marks, doubtful_numbers, read_number

Schema = Mapping[str, type[Record]]


def notations(tables: Sequence[RawTable], schema: Schema, time_unit: str | None) -> dict[str, Notation]:
    numbers = {table.name: list(_number_columns(table, schema)) for table in tables}
    proven = {name: set().union(*map(decimal_marks, columns)) for name, columns in numbers.items()}
    found = {}
    for table in tables:
        # Files with the same separator were saved by the same program, so they speak for each other.
        siblings = set().union(*(proven[other.name] for other in tables if other.style == table.style))
        mark = decimal_mark(table.name, numbers[table.name], table.style, proven[table.name] or siblings)
        if mark == "." and table.style in (",", TYPED):
            _doubt_points(table, schema, proven=bool(proven[table.name] or siblings))
        found[table.name] = Notation(mark, time_unit)
        if time_unit == "minutes" and all(measure.of != "mm:ss" for measure in table.measures.values()):
            _mention_clock_times(table.name, numbers[table.name])
    return found


def decimal_mark(name: str, columns: Sequence[Sequence[Cell]], style: str, proven: set[str]) -> str | None:
    """The mark that decides numbers such as 1,234, or None if the evidence is absent or points both ways."""
    if not proven:
        proven = set().union(*(_shown_by_round_thousands(cells, style) for cells in columns))
        if style == ";" and proven:
            first = next(digits for cells in columns for digits in doubtful_numbers(cells))
            warn(f"{name}: read {quoted(first)} as {read_number(first, ','):g}, going by those beside it.")
    if style not in (",", TYPED):
        return next(iter(proven)) if len(proven) == 1 else None
    doubtful = [] if proven else [d for cells in columns for d in doubtful_numbers(cells) if "," in d]
    if doubtful:
        warn(f"{name}: read {quoted(doubtful[0])} as {doubtful[0].replace(',', '')}, not as a decimal.")
    return None if "," in proven else "."


def _number_columns(table: RawTable, schema: Schema) -> Iterator[list[Cell]]:
    for name, column in all_columns(table.name, schema[table.name]).items():
        if column.is_number and name in table.columns:
            yield list(dict.fromkeys(table.columns[name]))


def _shown_by_round_thousands(cells: Sequence[Cell], style: str) -> set[str]:
    """1,200 beside a plain 30 is no decimal, or the 30 would have been padded with zeros as well."""
    thousands, mark = (".", ",") if style == ";" else (",", ".")
    padded = any(thousands in digits and digits.endswith("0") for digits in doubtful_numbers(cells))
    return {mark} if padded and any(isinstance(cell, str) and cell.isdigit() for cell in cells) else set()


def _doubt_points(table: RawTable, schema: Schema, proven: bool) -> None:
    """Commas between cells suggest a decimal point, but do not prove that 1.500 pieces are one and a half."""
    for name, column in all_columns(table.name, schema[table.name]).items():
        cells = table.columns.get(name, []) if column.is_number else []
        doubtful = [digits for digits in doubtful_numbers(dict.fromkeys(cells)) if "." in digits]
        if not doubtful:
            continue
        padded = {digits for digits in doubtful if digits.endswith("0")}
        # A program that pads one number with zeros pads them all.
        uneven = any(isinstance(cell, str) and cell.isdigit() for cell in cells)
        counted = (column.unit == "units" and table.name != "components") or name == "capacity"
        unclear = {digits for digits in padded if uneven or not (proven or digits.endswith(".000"))}
        if counted and unclear:
            table.columns[name] = each(_refuse_if, cells, [cell in unclear for cell in cells])
        elif not proven and (first := min(padded or (doubtful if counted else ()), default=None)):
            warn(f"{table.name}: read {quoted(first)} as {float(first):g}, not as {first.replace('.', '')}.")


def _refuse_if(cell: Cell, unclear: bool) -> Cell:
    return read_number(cell, None) if unclear else cell


def _mention_clock_times(name: str, columns: Sequence[Sequence[Cell]]) -> None:
    clock = next((cell for cells in columns for cell in cells if is_short_clock(cell)), None)
    if clock:
        warn(f"{name}: read {quoted(clock)} as hours and minutes. For minutes and seconds, write 0:01:30.")
