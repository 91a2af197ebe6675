"""One cell, read as its column asks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.clock import read_time_of_day, read_weekdays
from cellwright.scenarios.values.durations import UNIT_WORDS, read_duration
from cellwright.scenarios.values.moments import AS_A_DATE, is_date, read_moment, serial_date
from cellwright.scenarios.values.numbers import plain, read_number
from cellwright.scenarios.values.python import Nested
from cellwright.scenarios.values.text import (
    fold,
    match_choice,
    read_choice,
    read_flag,
    read_name,
    refuse_error,
)

_PIECES = re.compile(r"(?<=[\d ])(pcs?|pieces?|ea|each|units?|st|stk|nos)\.?$", re.IGNORECASE)
NUMBERED_STEP = re.compile(r"(?:op|opr|oper|operation|step|ag)[ .#_-]*(?=\d+$)", re.IGNORECASE)
KINDS = dict.fromkeys(("furnace", "kiln", "autoclave"), "oven") | dict.fromkeys(
    ("supplier", "vendor", "subcontract", "subcontractor", "subcontracted", "external", "outsourced"),
    "outside",
)
_OTHER_WORDS = {"time_unit": UNIT_WORDS, "kind": KINDS}
_READERS = {"text": read_name, "clock": read_time_of_day, "days": read_weekdays, "flag": read_flag}
_REPEATS = {"daily": "1 day", "weekly": "1 week", "fortnightly": "2 weeks", "day": "1 day", "week": "1 week"}


@dataclass(frozen=True)
class Notation:
    """What the rest of the input says about how a cell is written."""

    mark: str | None = "."
    time_unit: str | None = None
    periods: Mapping[Cell, int | Unreadable] | None = None
    """A scenario's named periods. A plan has none, and its late work may fall past their limit."""
    day_first: bool | None = None
    """Whether 01/02/2027 is in February; None if nothing shows it."""


def read_cell(cell: Cell, column: Column, notation: Notation) -> object:
    """The value for the schema to check, or None for a dash that stands for nothing."""
    if isinstance(cell, Unreadable):
        raise cell
    refuse_error(cell)
    if isinstance(cell, Nested):
        raise Unreadable(f"{quoted(cell)} is a list or mapping", "Give a single value.")
    if column.default in (0, "") and isinstance(cell, str) and plain(cell) == "-":
        return None
    if column.kind in _READERS:
        return _READERS[column.kind](cell)
    if column.kind == "moment":
        return _moment(cell, column, notation)
    if column.kind == "date":
        return read_moment(cell, notation.day_first)
    if column.kind == "choice":
        return read_choice(_OTHER_WORDS.get(column.name, {}).get(fold(cell), cell), column.choices)
    if column.kind == "period":
        return _period(cell, notation)
    if column.kind == "whole":
        return _whole(cell, column, notation)
    return (column.choices and match_choice(cell, column.choices)) or _amount(cell, column, notation)


def _moment(cell: Cell, column: Column, notation: Notation) -> str | float:
    """A date, or a time since the start. A serial is told from a time by its whole column, before this."""
    serial = serial_date(cell)
    if is_date(cell) or (serial and str(cell).startswith(str(serial.year))):
        return read_moment(cell, notation.day_first)
    # An outage's start may be 1:30, as any time may; of an order, that is a time of day.
    if ":" in str(cell) and column.name != "start":
        raise Unreadable(f"{quoted(cell)} has a time of day but no date that can be read", AS_A_DATE)
    duration = read_duration(cell, notation.time_unit, notation.mark)
    try:
        return read_number(cell, notation.mark) if duration is None else duration
    except Unreadable:
        raise Unreadable(f"{quoted(cell)} is neither a date nor a time since the start", AS_A_DATE) from None


def _amount(cell: Cell, column: Column, notation: Notation) -> float:
    if column.name in ("every", "period_length") and isinstance(cell, str):
        cell = _REPEATS.get(cell.lower(), cell)
    if column.is_time or column.unit == "seconds":
        unit = notation.time_unit if column.is_time else "seconds"
        duration = read_duration(cell, unit, notation.mark)
        if duration is not None:
            return duration
    if isinstance(cell, str) and column.name == "step":
        cell = NUMBERED_STEP.sub("", cell)
    if isinstance(cell, str) and column.unit == "units":
        cell = _PIECES.sub("", cell)
    if isinstance(cell, str) and not column.unit and cell.endswith("%"):
        return read_number(cell.removesuffix("%"), notation.mark) / 100
    return read_number(cell, notation.mark)


def _whole(cell: Cell, column: Column, notation: Notation) -> int:
    number = _amount(cell, column, notation)
    if number != int(number):
        raise Unreadable(f"{quoted(cell)} is not a whole number", "Round it.")
    return int(number)


def _period(cell: Cell, notation: Notation) -> int:
    period = (notation.periods or {}).get(cell)
    if isinstance(period, Unreadable):
        raise period
    remedy = "Write 1, 2, ..., a week (2026-W03), a month (Mar 2026) or a date (2026-03-02)."
    try:
        period = _whole(cell, Column("period", "whole"), notation) if period is None else period
    except Unreadable:
        raise Unreadable(f"{quoted(cell)} is not a period", remedy) from None
    if period > MAX_PERIODS and notation.periods is not None:
        raise Unreadable(f"{quoted(cell)} is past the limit of {MAX_PERIODS:,} periods", remedy)
    return period
