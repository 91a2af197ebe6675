"""Columns that exports have and the schema does not. Reading works them into the schema's own."""

from functools import cache

from cellwright.scenarios.schema.columns import Column, columns_of
from cellwright.scenarios.schema.fields import Record

_TIME_PER_UNIT, _TIME_PER_LOT = "time per unit", "time per lot"
_SHIFTS = (
    (Column("shifts", "number", unit="shifts"), "capacity"),
    (Column("hours_per_shift", "number", unit="time"), "capacity"),
    (Column("days_per_week", "number", unit="days"), "capacity"),
)
# Table -> (the column, the schema's column that it goes into).
EXTRAS: dict[str, tuple[tuple[Column, str], ...]] = {
    "routings": (
        (Column("base_quantity", "number", unit="units"), "time"),
        (Column("basis", "text"), "time"),
        (Column("std_format", "text"), "time"),
        (Column("fixed", "flag"), "lot_time"),
        (Column("labour_time", "number", unit=_TIME_PER_UNIT, default=0), "time"),
        (Column("handling_time", "number", unit=_TIME_PER_UNIT, default=0), "time"),
        (Column("teardown", "number", unit=_TIME_PER_LOT, default=0), "setup"),
        (Column("move_time", "number", unit=_TIME_PER_LOT, default=0), "wait"),
        (Column("yield", "number"), "scrap"),
        (Column("efficiency", "number"), "time"),
        (Column("alternative_time", "number", unit=_TIME_PER_UNIT, default=0), "time"),
        (Column("alternative_step", "text"), "machine"),
        (Column("alternative_machine", "text"), "machine"),
    ),
    "demand": (
        (Column("open_quantity", "number", unit="units", default=0), "quantity"),
        (Column("year", "whole"), "period"),
        (Column("delivered", "number", unit="units", default=0), "quantity"),
        (Column("cancelled", "number", unit="units", default=0), "quantity"),
    ),
    "parts": ((Column("unit_cost", "number", unit="money per unit"), "holding_cost"),),
    "machines": _SHIFTS,
    "workers": _SHIFTS,
    "components": ((Column("base_quantity", "number", unit="units"), "quantity"),),
}
SHARES = ("scrap", "rework", "yield", "efficiency", "target_on_time")


@cache
def all_columns(table: str, record: type[Record]) -> dict[str, Column]:
    return columns_of(record) | {column.name: column for column, _ in EXTRAS.get(table, ())}


def unit_column(column: str) -> str:
    """The name of the column that gives each row's unit of another."""
    return f"{column}_unit"
