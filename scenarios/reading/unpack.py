"""Unpacks a workbook. This file runs as a script, in a process of its own.

The workbook library lays out every cell between a sheet's corners, and ends the process when it cannot. So
a sheet's extent is checked first. Against damage there is also a cap on memory, if the system has one.

The dialogue is in pickles. In: (bytes, limits). Out: the sheet names. In: the names wanted. Out, for each:
its rows, and the numbers of the hidden ones. Any answer may be a Refusal's text instead.
"""

import contextlib
import io
import math
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError

from cellwright.scenarios import extents
from cellwright.scenarios.children import parent

# The library reads these cells as blanks, which would silently lift a limit or drop a demand.
BadCells = Iterator[tuple[int, int, str]]
"""(row, column, what it shows), counted from 0."""
UNCALCULATED = "#UNCALCULATED!"
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>'
    rb"\s*(<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</[^>]*>))?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_FIND_IT = "Press Ctrl+End to find a stray cell, and delete it"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Refusal(Exception):
    pass


def main() -> None:
    receive, send = parent()
    data, limits = receive()
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (limits["memory"], limits["memory"]))
    try:
        archive = _archive(data, limits["unpacked"])
        _check_together(_laid_out_on_opening(data, archive), limits["together"])
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        send(book.sheet_names)
        for name in receive():
            if archive and "xl/workbook.xml" in archive.namelist():
                xml = archive.read(_xlsx_part(archive, name))
                _check(extents.of_xlsx(xml, limits["cells"]), limits["cells"])
                bad, hidden = _bad_xlsx_cells(xml), _hidden_xlsx_rows(xml)
            else:
                bad, hidden = _bad_cells(data, archive, name), _hidden_rows(data, archive, name)
            rows = _rows(book, name, bad, limits["cells"])
            send((rows, frozenset(takewhile(len(rows).__ge__, hidden))))
    except Refusal as refusal:
        send(str(refusal))
    except PasswordError:
        send("it is protected by a password. Save a copy without one")


def _laid_out_on_opening(data: bytes, archive: zipfile.ZipFile | None) -> dict[str, extents.Extent]:
    """The sheets of an .xls or .ods file are, wanted or not. Those of an .xlsb file are counted here too."""
    if archive is None:
        with contextlib.suppress(Exception):  # The other library says what is wrong, such as a password.
            return {sheet.name: (sheet.nrows, sheet.ncols) for sheet in _xls(data).sheets()}
        return {}
    if "content.xml" in archive.namelist():
        return extents.of_ods(archive.open("content.xml"))
    parts = (re.fullmatch(r"xl/worksheets/(\w+)\.bin", name) for name in archive.namelist())
    return {part[1]: extents.of_xlsb(archive.read(part[0])) for part in parts if part}


def _check_together(sheets: dict[str, extents.Extent], limit: int) -> None:
    if sum(map(math.prod, sheets.values())) > limit:
        name = max(sheets, key=lambda name: math.prod(sheets[name]))
        raise Refusal(
            f"its sheets span more than the limit of {limit:,} cells, and sheet {name} reaches to row "
            f"{sheets[name][0]:,} and column {sheets[name][1]:,}. {_FIND_IT}"
        )


def _check(extent: extents.Extent, limit: int) -> None:
    if math.prod(extent) > limit:
        raise Refusal(
            f"it reaches to row {extent[0]:,} and column {extent[1]:,}, more than the limit of "
            f"{limit:,} cells. {_FIND_IT}"
        )


def _archive(data: bytes, limit: int) -> zipfile.ZipFile | None:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and sum(part.file_size for part in archive.infolist()) > limit:
        raise Refusal(f"it unpacks to more than the limit of {limit:,} bytes. Delete the sheets not needed")
    return archive


def _rows(book: CalamineWorkbook, name: str, bad: BadCells, limit: int) -> list[list[Any]]:
    """From cell A1, with a merged cell's value in each of its rows."""
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    _check((last_row + 1, last_column + 1), limit)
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
            yield int(row) - 1, extents.column_number(letters) - 1, value.decode() if value else UNCALCULATED


def _bad_ods_cells(xml: bytes, sheet: str) -> BadCells:
    if b'value-type="error"' not in xml:
        return
    for row, node in _ods_rows(xml, sheet):
        column = 0
        for cell in node:
            if cell.get(_ODS_TYPE) == "error":
                shown = "".join(cell.itertext())
                yield row, column, shown if shown.startswith("#") else "#ERROR!"
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))


def _ods_rows(xml: bytes, sheet: str) -> Iterator[tuple[int, ElementTree.Element]]:
    row, current = 0, None
    for event, node in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and node.tag == f"{_ODS}table":
            row, current = 0, node.get(f"{_ODS}name")
        elif event == "end" and node.tag == f"{_ODS}table-row":
            if current == sheet:
                yield row, node
            row += int(node.get(f"{_ODS}number-rows-repeated", 1))
            node.clear()


@cache
def _xls(data: bytes, formats: bool = False) -> Any:
    import xlrd

    return xlrd.open_workbook(
        file_contents=data,
        ragged_rows=True,
        formatting_info=formats,
        ignore_workbook_corruption=True,
        logfile=sys.stderr,
    )


def _bad_xls_cells(data: bytes, sheet: str) -> BadCells:
    import xlrd

    cells = _xls(data).sheet_by_name(sheet)
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR!")


def _hidden_xlsx_rows(xml: bytes) -> Iterator[int]:
    rows = re.finditer(rb'<(?:\w+:)?row\b(?=[^>]*\shidden="(?:1|true)")[^>]*\sr="(\d+)"', xml)
    return (int(row[1]) for row in rows) if b" hidden=" in xml else iter(())


def _hidden_rows(data: bytes, archive: zipfile.ZipFile | None, sheet: str) -> Iterator[int]:
    """In order, counted from 1."""
    if archive is None:
        rows = _xls(data, formats=True).sheet_by_name(sheet).rowinfo_map
        yield from sorted(row + 1 for row, details in rows.items() if details.hidden)
    elif "content.xml" in archive.namelist() and b":visibility=" in (xml := archive.read("content.xml")):
        for row, node in _ods_rows(xml, sheet):
            if node.get(f"{_ODS}visibility", "visible") != "visible":
                yield from range(row + 1, row + 1 + int(node.get(f"{_ODS}number-rows-repeated", 1)))


if __name__ == "__main__":
    main()
