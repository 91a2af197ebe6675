"""Columns in the units that their headings and unit columns give -> numbers in the scenario's units.

A converted cell is a number, a blank, or the Unreadable that says why it is neither.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeGuard

from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.validation.extras import SHARES, unit_column
from cellwright.scenarios.validation.raw import WORKBOOK, RawTable
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation, read_cell
from cellwright.scenarios.values.durations import SECONDS, in_unit, is_short_clock, read_duration
from cellwright.scenarios.values.measures import DAYS_IN, PLAIN, Measure, read_measure
from cellwright.scenarios.values.text import fold

WORKING_DAYS = 5
# Epicor's codes.
_CODES = {
    "std_format": {"hp": "h/pc", "mp": "min/pc", "ph": "pcs/h", "pm": "pcs/min", "hr": "h/lot"},
    "basis": {"e": "1", "c": "100", "m": "1000", "t": "10000"},
}
_WITH_A_BASIS = re.compile(r"([\d.,]+) ?([a-z. ]*(?:/|per ).+|[up]ph)", re.IGNORECASE)
_RATE = re.compile("rate|output|throughput|ausbringung")


def fits(measure: Measure, column: Column) -> bool:
    """Whether a column that is given in this unit can be converted."""
    of, per = measure.of, measure.per
    once = measure.many == 1
    if measure == PLAIN or column.kind in ("moment", "period"):
        return not per and of in ("", "date", *SECONDS, *DAYS_IN)
    if column.name in SHARES:
        return of in ("percent", "share") and not per
    if column.name in ("shifts", "days_per_week"):
        return of in ("", "shifts", "days", "working days") and per in ("", "days", "weeks")
    if column.is_time:
        bases = {"unit": ("units",), "period": ("period", *DAYS_IN)}.get(column.per, ("lot", "shift"))
        plain = of in ("", "mm:ss", "working days", *SECONDS) and per in ("", *bases)
        return (plain and (once or column.per == "unit")) or (measure.is_rate and column.per == "unit")
    if column.unit.startswith("money"):
        bases = {"period": ("units", "period", *DAYS_IN), "time": tuple(SECONDS)}.get(
            column.per, ("lot", "units")
        )
        shares = ("percent", "share") if column.name == "holding_cost" else ()
        return of in ("", "money", *shares) and per in ("", *bases) and once
    spans = ("period", *DAYS_IN) if column.name == "quantity" else ()
    return column.is_number and of in ("", "units") and per in ("", "units", "lot", *spans) and once


def is_number(cell: Cell) -> TypeGuard[float]:
    return isinstance(cell, int | float)


def each(convert: Callable[..., Cell], *columns: Iterable[Cell]) -> list[Cell]:
    """Each distinct row is converted once. A blank in the first column stays, and so does any fault."""

    @cache
    def converted(*cells: Cell) -> Cell:
        fault = next((cell for cell in cells if isinstance(cell, Unreadable)), None)
        try:
            value = "" if cells[0] == "" else fault or convert(*cells)
        except Unreadable as error:
            return error.with_traceback(None)
        return "" if value is None else value

    return list(map(converted, *columns))


def numbers(raw: RawTable, column: Column, notation: Notation) -> list[Cell]:
    """Reads a column in place. An absent one is all blank."""
    if column.name not in raw.columns:
        return [""] * len(raw.lines)
    raw.columns[column.name] = each(lambda cell: read_cell(cell, column, notation), raw.columns[column.name])
    return raw.columns[column.name]


def row_measures(raw: RawTable, name: str) -> list[Measure | Unreadable]:
    """The unit of each row: the cell's own, else that of a unit column, else the heading's."""
    measures: list[Cell] = [raw.measures.get(name, PLAIN)] * len(raw.lines)
    sources = ("basis", unit_column(name), "std_format") if name == "time" else (unit_column(name),)
    for source in (source for source in sources if source in raw.columns):
        own = each(lambda cell, source=source: _unit(cell, source), raw.columns[source])
        measures = [_over(row, general) for row, general in zip(own, measures, strict=True)]
    texts = (cell for cell in set(raw.columns[name]) if isinstance(cell, str))
    inline = {cell: found for cell in texts if (found := _inline(cell))}
    if inline:
        pairs = zip(raw.columns[name], measures, strict=True)
        measures = [inline[cell][1] if cell in inline else measure for cell, measure in pairs]
    return measures


def _over(row: Cell, general: Cell) -> Cell:
    if isinstance(row, Measure) and isinstance(general, Measure):
        # "Hours per piece" with a basis of 100 is hours per 100.
        return (row._replace(per="") if row.per == "units" and row.many == 1 < general.many else row).over(
            general
        )
    return row if isinstance(row, Unreadable) else general


def _unit(cell: Cell, source: str) -> Measure:
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    text = _CODES.get(source, {}).get(fold(text), text)
    measure = read_measure(text) or read_measure(f"per {text}")
    if measure is None or "unknown" in measure or not measure.many:
        remedy = (
            "Write a unit such as min, h, h per 100, pcs/h or min per lot. If the column holds none, add "
            "--map ignore=HEADING."
        )
        raise Unreadable(f"{quoted(cell)} is not a unit of time", remedy)
    return PLAIN if measure == Measure("units") and source != unit_column("capacity") else measure


def _inline(cell: str) -> tuple[str, Measure] | None:
    """As in "30 pcs/h"."""
    found = _WITH_A_BASIS.fullmatch(cell) if "/" in cell or "p" in cell.lower() else None
    measure = found and read_measure(found[2])
    return (found[1], measure) if found and measure else None


def convert_times(raw: RawTable, column: Column, notation: Notation) -> list[Cell]:
    """In place, for one unit where it is a run time. Gives the unit that each row had."""
    measures, heading = row_measures(raw, column.name), raw.headings.get(column.name, "")
    rate = column.name == "time" and _RATE.search(heading.lower()) and not raw.stated.get("time")

    def convert(cell: Cell, measure: Measure) -> Cell:
        if isinstance(cell, str) and (inline := _inline(cell)):
            cell = inline[0]
        if rate and not measure.time_unit:
            remedy = f'State its unit, as in --map "time (pcs/h)={heading}" or --map "time (min)={heading}".'
            raise Unreadable("this could be units per hour or a time per unit", remedy)
        if column.name == "time" and measure.of == "minutes" and is_short_clock(cell):
            remedy = (
                f'Add --map "time (mm:ss)={heading}", or --map "time (h)={heading}" for hours and minutes.'
            )
            raise Unreadable(f"{quoted(cell)} is given in minutes, and may be minutes and seconds", remedy)
        if not fits(measure._replace(per="") if measure.per == "lot" else measure, column):
            raise Unreadable(f"its unit, {measure}, does not suit the {column.name}", "Convert it.")
        return _time(cell, measure, column, notation)

    if any(measure != PLAIN for measure in measures) or rate:
        raw.columns[column.name] = each(convert, raw.columns[column.name], measures)
    return measures


def _time(cell: Cell, measure: Measure, column: Column, notation: Notation) -> Cell:
    if measure.of == "mm:ss" and is_short_clock(cell):
        minutes, seconds = cell.split(":")
        cell = f"{minutes} min {seconds} s"
    wanted, unit = notation.time_unit, measure.time_unit
    if not measure.is_rate and (duration := read_duration(cell, wanted, notation.mark)) is not None:
        return duration / measure.many
    number = written = read_cell(cell, column, notation)
    if not is_number(number) or number < 0:
        return number
    if measure.is_rate:
        if number == 0:
            raise Unreadable("a rate of 0 would never finish", "Give the rate, or delete the row.")
        number = measure.many / (number * measure.scale)
    else:
        number *= measure.scale / measure.many * (7 / WORKING_DAYS if measure.of == "working days" else 1)
    number = in_unit(number, unit, wanted) if unit and wanted else number
    # A conversion's last digits are noise, which would show in a saved copy.
    return written if number == written else float(f"{number:.14g}")


def convert_shares(raw: RawTable, column: Column, notation: Notation) -> None:
    """An efficiency of 85 is a percentage whatever the heading says, and one of 0.85 a share."""
    name, cells = column.name, raw.columns[column.name]
    stated = raw.measures.get(name, PLAIN).of
    signed = [isinstance(cell, str) and cell.endswith("%") for cell in cells]
    values = numbers(raw, column, notation)
    largest = max((v for v, sign in zip(values, signed, strict=True) if is_number(v) and not sign), default=0)
    if name in ("scrap", "rework") or raw.stated.get(name):
        percent = stated == "percent"
    else:
        percent = largest > (2 if stated == "percent" or name != "efficiency" else 10)
    if percent and raw.style == WORKBOOK and 0 < largest < 1 and not raw.stated.get(name):
        # A cell that shows 2% holds 0.02.
        heading = raw.headings[name]
        remedy = (
            f'Add --map "{name} (share)={heading}" for the first, --map "{name} (%)={heading}" for the other.'
        )
        doubt = Unreadable(f"{largest:g} could be {100 * largest:g}% or {largest:g}%", remedy)
        raw.columns[name] = [doubt if value == largest else value for value in values]
    elif percent:
        raw.columns[name] = each(lambda value, sign: value if sign else value / 100, values, signed)
        raw.measures[name] = Measure("percent")


def scale(raw: RawTable, column: Column, notation: Notation, factor: float) -> None:
    if factor != 1:
        raw.columns[column.name] = each(lambda value: value * factor, numbers(raw, column, notation))
