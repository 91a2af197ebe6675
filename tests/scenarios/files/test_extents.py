"""A sheet's extent is known before it is laid out, so no cap on memory is needed."""

import struct

import pytest
from openpyxl.styles import Font

from cellwright.scenarios import extents
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.workbooks import read_workbook
from tests.scenarios.files.plants import SAVED, SHEETS, workbook
from tests.scenarios.files.test_guards import repeated_ods_rows, stray_cell


@pytest.mark.parametrize("make", [stray_cell(1_048_576, 16_384), repeated_ods_rows])
def test_a_far_cell_is_named(tmp_path, make):
    """Laid out, either would take 500 GB, and the cap would end the process with nothing to say."""
    with pytest.raises(InputError, match=r"reaches to row \d,0\d\d,\d\d\d and column 16,\d\d\d"):
        read_workbook(make(tmp_path))


def test_the_sheets_of_an_xls_file_count_together(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 5)
    with pytest.raises(InputError, match="its sheets span more than the limit of 5 cells"):
        read_workbook(SAVED / "typed.xls")


def test_a_far_cell_that_is_only_formatted_does_no_harm_and_hidden_rows_are_known(tmp_path):
    def change(book):
        book["demand"].cell(1_000_000, 16_000).font = Font(bold=True)
        book["demand"].row_dimensions[2].hidden = True

    assert read_workbook(workbook(tmp_path / "a.xlsx", SHEETS, change))["demand"].hidden == {2}


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="900"><c r="C900"><v>1</v></c></row>',
        b'<row r="899"/><row><c/><c/><c><v>1</v></c><c/></row>',
        b"<x:row><x:c t='inlineStr' r='C900'><x:is/></x:c></x:row>",
    ],
)
def test_a_cell_is_placed_however_it_is_written(rows):
    assert extents.of_xlsx(b'<s><row><c r="A1"><v>1</v></c></row>%b</s>' % rows, 100) == (900, 3)


def test_binary_sheets():
    def record(kind, number):
        return struct.pack("<BBI", kind, 4, number)

    long = b"\x91\x01\x80\x01" + bytes(128)
    assert extents.of_xlsb(long + record(0, 899) + record(5, 2) + record(1, 70) + record(0, 999)) == (900, 3)
