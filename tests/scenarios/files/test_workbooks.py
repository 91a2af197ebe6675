"""Workbooks. Those in saved/ were written here and saved again by LibreOffice, formulas calculated."""

import openpyxl
import pytest

from cellwright.scenarios.schema.columns import columns_of, setting_columns
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.writing import write_template
from tests.scenarios.files.plants import SAVED, SHEETS, folder, is_clean, load, loaded, refusal, workbook

SUFFIXES = ["xlsx", "xls", "ods"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_titles_merged_cells_formulas_times_and_dates(suffix):
    scenario = load(SAVED / f"typed.{suffix}")
    assert [(r.part, r.step, r.machine, r.time, r.setup) for r in scenario.routings] == [
        ("007", 20, "101", 1.5, 90),
        ("007", 10, "Saw", 3, 15),
        ("NO", 10, "Saw", 0.25, 0),
    ]
    assert [(d.part, d.period, d.quantity) for d in scenario.demand] == [
        ("007", 1, 1200),
        ("007", 2, 2400),
        ("NO", 2, 30),
    ]
    assert scenario.settings.simulation.target_on_time == 0.9


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_error_cell_is_not_a_blank(suffix):
    (fault,) = refusal(SAVED / f"error.{suffix}").faults
    assert str(fault).startswith("machines, row 4, column capacity: '#DIV/0!' is a spreadsheet error")


def test_a_formula_without_a_value_is_not_a_blank(tmp_path):
    machines = [["machine", "capacity"], ["M1", 480], ["M2", "=B2/2"]]
    message = str(refusal(workbook(tmp_path / "a.xlsx", SHEETS | {"machines": machines})))
    assert "machines, row 3, column capacity: the formula has no stored value" in message


def test_merged_cells_of_any_column(tmp_path):
    machines = [["machine", "cell"], ["M1", "A"], ["M2", None]]
    path = workbook(
        tmp_path / "a.xlsx",
        SHEETS | {"machines": machines},
        lambda book: book["machines"].merge_cells("B2:B3"),
    )
    assert [row.cell for row in load(path).machines] == ["A", "A"]


def test_sheet_names_are_loose_and_other_sheets_are_named(tmp_path):
    sheets = {
        "Pivot": [[1]],
        "ROUTING ": SHEETS["routings"],
        "2. Demand": SHEETS["demand"],
        "Settings": SHEETS["settings"],
    }
    scenario, said = loaded(workbook(tmp_path / "a.XLSX", sheets))
    assert is_clean(scenario)
    assert said == ["Ignored the sheet 'Pivot': no table has such a name."]


def test_lost_leading_zeros_are_explained(tmp_path):
    sheets = {
        "routings": [["part", "machine", "time"], ["007", "M", 1]],
        "demand": [["part", "quantity"], [7, 1]],
    }
    assert "Did you mean '007'? Format the column as text" in str(
        refusal(workbook(tmp_path / "a.xlsx", sheets))
    )


def test_a_folder_may_hold_a_workbook_for_a_table(tmp_path):
    (folder(tmp_path) / "demand.csv").unlink()
    workbook(tmp_path / "demand.xlsx", {"Sheet1": SHEETS["demand"]})
    assert is_clean(load(tmp_path))


def test_the_template_shows_the_whole_schema_and_loads_as_it_is(tmp_path):
    path = write_template(tmp_path / "plant.xlsx")
    scenario, said = loaded(path)
    assert (len(scenario.routings), said) == (10, [])
    book = openpyxl.load_workbook(path)
    for name, record in TABLES.items():
        notes = {cell.value: cell.comment.text for cell in book[name][1]}
        assert all(column.meaning in notes[column.name] for column in columns_of(record).values())
    assert book.sheetnames[:5] == ["about", "routings", "demand", "machines", "shifts"]
    settings = [cell.value for cell in book["settings"]["A"][1:]]
    assert sorted(settings) == sorted(setting_columns())
    assert settings[:4] == ["start", "time_unit", "simulation.process_cv", "simulation.target_on_time"]
    assert '"cnc,rmt,oven,outside"' in [
        rule.formula1 for rule in book["machines"].data_validations.dataValidation
    ]
    assert '"mix,one_per_period,one"' in [
        rule.formula1 for rule in book["settings"].data_validations.dataValidation
    ]
    assert book["routings"]["A2"].number_format == "@"
