"""Unpacks a workbook. This file runs as a script, in a process of its own under a cap on memory.

The workbook library lays out every cell between a sheet's corners, and ends the process when it cannot.
One stray cell or damaged byte can cause that, so it must not happen in the caller's process.

The dialogue is in pickles. In: (bytes, limits). Out: the sheet names. In: the names wanted. Out: their rows.
Any answer may be a Refusal's text instead.
"""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError

# The library reads these cells as blanks, which would silently lift a limit or drop a demand.
BadCells = Iterator[tuple[int, int, str]]
"""(row, column, what it shows), counted from 0."""
UNCALCULATED = "#UNCALCULATED!"
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>'
    rb"\s*(<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</[^>]*>))?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Refusal(Exception):
    pass


def main() -> None:
    data, limits = pickle.load(sys.stdin.buffer)
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (limits["memory"], limits["memory"]))
    try:
        archive = _archive(data, limits["unpacked"])
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        _answer(book.sheet_names)
        for name in pickle.load(sys.stdin.buffer):
            _answer(_rows(book, name, _bad_cells(data, archive, name), limits["cells"]))
    except Refusal as refusal:
        _answer(str(refusal))
    except PasswordError:
        _answer("it is protected by a password. Save a copy without one")


def _answer(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _archive(data: bytes, limit: int) -> zipfile.ZipFile | None:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and sum(part.file_size for part in archive.infolist()) > limit:
        raise Refusal(f"it unpacks to more than the limit of {limit:,} bytes. Delete the sheets not needed")
    return archive


def _rows(book: CalamineWorkbook, name: str, bad: BadCells, limit: int) -> list[list[Any]]:
    """From cell A1, with a merged cell's value in each of its rows."""
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > limit:
        raise Refusal(
            f"it reaches to row {last_row + 1:,} and column {last_column + 1:,}, more than the limit of "
            f"{limit:,} cells. Press Ctrl+End to find a stray cell, and delete it"
        )
    rows = sheet.to_python(skip_empty_area=False)
    for row, column, shown in bad:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = shown
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in rows[top + 1 : bottom + 1]:
            below[left : left + 1] = rows[top][left : left + 1]
    return rows


def _bad_cells(data: bytes, archive: zipfile.ZipFile | None, sheet: str) -> BadCells:
    if archive is None:
        yield from _bad_xls_cells(data, sheet)
    elif "content.xml" in archive.namelist():
        yield from _bad_ods_cells(archive.read("content.xml"), sheet)
    elif "xl/workbook.xml" in archive.namelist():
        yield from _bad_xlsx_cells(archive.read(_xlsx_part(archive, sheet)))


def _xlsx_part(archive: zipfile.ZipFile, sheet: str) -> str:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    entry = next(node for node in book.iterfind(".//{*}sheet") if node.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(node.attrib["Target"] for node in links if node.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _bad_xlsx_cells(xml: bytes) -> BadCells:
    if b't="e"' not in xml and not re.search(rb"[<:]f[ >]", xml):
        return
    for cell in _XLSX_CELL.finditer(xml):
        letters, row, attributes, formula, value = cell.groups()
        if b't="e"' in attributes or (formula and not value and b't="str"' not in attributes):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
            yield int(row) - 1, column - 1, value.decode() if value else UNCALCULATED


def _bad_ods_cells(xml: bytes, sheet: str) -> BadCells:
    if b'value-type="error"' not in xml:
        return
    row, current = 0, None
    for event, node in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and node.tag == f"{_ODS}table":
            row, current = 0, node.get(f"{_ODS}name")
        elif event == "end" and node.tag == f"{_ODS}table-row":
            column = 0
            for cell in node if current == sheet else ():
                if cell.get(_ODS_TYPE) == "error":
                    shown = "".join(cell.itertext())
                    yield row, column, shown if shown.startswith("#") else "#ERROR!"
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            row += int(node.get(f"{_ODS}number-rows-repeated", 1))
            node.clear()


def _bad_xls_cells(data: bytes, sheet: str) -> BadCells:
    import xlrd

    cells = xlrd.open_workbook(
        file_contents=data,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=sys.stderr,
    ).sheet_by_name(sheet)
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR!")


if __name__ == "__main__":
    main()
