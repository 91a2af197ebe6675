"""How each column was understood, for `check` to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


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


noted: ContextVar[list[ColumnRead] | None] = ContextVar("columns", default=None)


@contextmanager
def noting_columns() -> Iterator[list[ColumnRead]]:
    """Gathers the columns of the scenarios that are read meanwhile."""
    columns: list[ColumnRead] = []
    token = noted.set(columns)
    try:
        yield columns
    finally:
        noted.reset(token)
