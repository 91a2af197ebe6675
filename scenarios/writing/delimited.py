"""Rows -> CSV that a spreadsheet opens safely and that reads back unchanged."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cellwright.scenarios.writing.files import StrPath, write_bytes

# A spreadsheet would run these as formulas, so they get an apostrophe, which the reader takes off again.
_FORMULA = re.compile(r"'*[=+\-@]")


def write_csv(path: StrPath, rows: Iterable[Mapping[str, Any]]) -> Path:
    return write_bytes(path, csv_bytes(list(rows)))


def csv_bytes(rows: Sequence[Mapping[str, Any]], headings: Iterable[str] = ()) -> bytes:
    """Excel takes a file for UTF-8 only if it has a byte-order mark; plain ASCII needs none."""
    columns = list(headings) or list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def tidy(value: Any) -> Any:
    """12 rather than 12.0."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else tidy(value)
