"""How far a workbook's sheets reach, found without laying them out.

The workbook library holds every cell between a sheet's corners, so one stray cell in a small file can ask
for gigabytes. Cells that are only formatted do not count. The process that unpacks imports this alone.
"""

import re
import struct
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

Extent = tuple[int, int]
"""The last row and the last column that hold something, counted from 1."""

_CELL = re.compile(rb'<(?:\w+:)?c[\s>](?:r="([A-Z]{1,3})(\d{1,8})")?')
_BLOCK = 1 << 20


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def of_xlsx(xml: bytes, limit: int) -> Extent:
    """Exact if it is past `limit` cells. Below that it may be too large, which is much quicker to find."""
    rows, columns = _xlsx_bound(xml) or (limit, limit)
    return (rows, columns) if rows * columns <= limit else _Xlsx(xml).extent


def of_ods(xml: IO[bytes]) -> dict[str, Extent]:
    return _Ods(xml).extents


def of_xlsb(part: bytes) -> Extent:
    """Record 0 begins a row, 1 is a blank cell, and 2 to 11 are cells with a value."""
    row = rows = columns = 0
    for kind, at in _xlsb_records(part):
        if kind == 0:
            row = struct.unpack_from("<I", part, at)[0] + 1
        elif 2 <= kind <= 11:
            rows, columns = max(rows, row), max(columns, struct.unpack_from("<I", part, at)[0] + 1)
    return rows, columns


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int]]:
    at = 0
    while at < len(part):
        kind, at = _seven_bits_a_byte(part, at)
        size, at = _seven_bits_a_byte(part, at)
        yield kind, at
        at += size


def _seven_bits_a_byte(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number, at = number | (data[at] & 127) << shift, at + 1
        if data[at - 1] < 128:
            break
    return number, at


def _xlsx_bound(xml: bytes) -> Extent | None:
    """Over all cells, blank or not. None unless each begins with its place, as spreadsheets write it."""
    rows = columns = start = 0
    while start < len(xml):
        end = found if (found := xml.find(b"<", start + _BLOCK)) > 0 else len(xml)
        if cells := _CELL.findall(xml, start, end):
            letters, numbers = map(set, zip(*cells, strict=True))
            if b"" in letters:
                return None
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
        start = end
    return (rows, columns) if rows else None


class _Xlsx:
    def __init__(self, xml: bytes) -> None:
        self.extent: Extent = (0, 0)
        self._row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "c":
            self._column += 1
            if place := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper()):
                self._row, self._column = int(place[2]), column_number(place[1].encode())
        elif tag in ("v", "is"):
            self.extent = max(self.extent[0], self._row), max(self.extent[1], self._column)


class _Ods:
    def __init__(self, xml: IO[bytes]) -> None:
        self.extents: dict[str, Extent] = {}
        self._sheet, self._row, self._column = "", 0, 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(xml)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            self._row, self._column = self._row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.endswith(("value", "value-type", "formula")) for name in attributes):
                rows, columns = self.extents.get(self._sheet, (0, 0))
                self.extents[self._sheet] = max(rows, self._row), max(columns, self._column)
