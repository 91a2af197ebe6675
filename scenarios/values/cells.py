"""One cell, read as its column asks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.durations import UNIT_WORDS, in_unit, read_duration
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

_PIECES = re.compile(r"(?<=[\d ])(pcs?|pieces?|ea|each|units?)\.?$", re.IGNORECASE)


@dataclass(frozen=True)
class Notation:
    """What the rest of the input says about how a cell is written."""

    mark: str | None = "."
    time_unit: str | None = None
    periods: Mapping[Cell, int | Unreadable] = field(default_factory=dict)
    heading_unit: str | None = None
    """The unit of a column's plain numbers, where its heading gives one."""


def read_cell(cell: Cell, column: Column, notation: Notation) -> object:
    """The value for the schema to check, or None for a dash that stands for nothing."""
    refuse_error(cell)
    if isinstance(cell, Nested):
        raise Unreadable(f"{quoted(cell)} is a list or mapping", "Give a single value.")
    if column.default in (0, "") and isinstance(cell, str) and plain(cell) == "-":
        return None
    if column.kind == "text":
        return read_name(cell)
    if column.kind in ("moment", "date", "clock", "days"):
        timed = column.kind == "moment" and re.fullmatch(r"-?[\d.]+", str(cell))
        return float(cell) if timed else str(cell)
    if column.kind == "flag":
        return read_flag(cell)
    if column.kind == "choice":
        word = UNIT_WORDS.get(fold(cell), cell) if column.name == "time_unit" else cell
        return read_choice(word, column.choices)
    if column.kind == "period":
        return _period(cell, notation)
    if column.kind == "whole":
        return _whole(cell, column, notation)
    return (column.choices and match_choice(cell, column.choices)) or _amount(cell, column, notation)


def _amount(cell: Cell, column: Column, notation: Notation) -> float:
    if column.is_time or column.unit == "seconds":
        unit = notation.time_unit if column.is_time else "seconds"
        duration = read_duration(cell, unit, notation.mark)
        if duration is not None:
            return duration
        if unit and notation.heading_unit:
            return in_unit(read_number(cell, notation.mark), notation.heading_unit, unit)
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
    period = notation.periods.get(cell)
    if isinstance(period, Unreadable):
        raise period
    remedy = "Write 1, 2, ..., a week (2026-W03), a month (Mar 2026) or a date (2026-03-02)."
    try:
        period = _whole(cell, Column("period", "whole"), notation) if period is None else period
    except Unreadable:
        raise Unreadable(f"{quoted(cell)} is not a period", remedy) from None
    if period > MAX_PERIODS:
        raise Unreadable(f"{quoted(cell)} is past the limit of {MAX_PERIODS:,} periods", remedy)
    return period
