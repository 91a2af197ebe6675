"""Python, NumPy and pandas values -> cells, without importing either library."""

import datetime
import decimal
import numbers
import reprlib

from cellwright.scenarios.values import Cell

_MISSING_TYPES = ("NoneType", "NAType", "NaTType")


def as_cell(value: object) -> Cell:
    """Missing values become blanks, and a list of names becomes one text."""
    if isinstance(value, Nested):
        return value
    if isinstance(value, str):
        return value.strip()
    if type(value).__name__ in _MISSING_TYPES:
        return ""
    if isinstance(value, bool | datetime.date | datetime.time | datetime.timedelta):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        return float(value) if value == value else ""
    if isinstance(value, list | tuple) and all(isinstance(item, str | int) for item in value):
        return "; ".join(map(str, value))
    if isinstance(value, list | tuple | dict | set):
        return Nested(reprlib.repr(value))
    return str(value)


class Nested(str):
    """Stands for a list or mapping that was found where a single value belongs."""
