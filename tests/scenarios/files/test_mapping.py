"""Saying what headings and sheets mean, and seeing how they were read."""

import json

import pytest
from typer.testing import CliRunner

import cellwright
from cellwright.cli import app
from tests.scenarios.files.plants import SHEETS, exported, load, loaded, refusal, workbook

ROUTINGS = "Teil-Bez,Platz,Vorgabe,Extra Hrs,Misc Hrs\nA,Saw,3,1,2\n"
MAP = {
    "routings.part": "Teil-Bez",
    "machine": "Platz",
    "time (h per 100)": "Vorgabe",
    "ignore": ["Extra Hrs", "Misc Hrs"],
}


def test_the_command_and_python_map_alike(tmp_path):
    exported(tmp_path, routings=ROUTINGS)
    options = [
        "routings.part=Teil-Bez",
        "Platz=machine",
        "time (h per 100)=Vorgabe",
        "ignore=Extra Hrs",
        "Misc Hrs=ignore",
    ]
    done = CliRunner().invoke(app, ["check", str(tmp_path), "--json", *(f"--map={text}" for text in options)])
    columns = {column["heading"]: column for column in json.loads(done.stdout)["check"]["columns"]}
    assert [columns["Vorgabe"][key] for key in ("column", "unit", "written", "value")] == [
        *("time", "hours per 100 units", "3", "1.8 min")
    ]
    assert columns["Extra Hrs"]["column"] is None
    with pytest.warns(cellwright.CellwrightWarning):
        assert cellwright.load(tmp_path, columns=MAP).routings[0].time == 1.8
        assert cellwright.check(tmp_path, settings={"map": MAP}) == []


def test_the_settings_keep_the_mapping(tmp_path):
    exported(tmp_path, json.dumps({"time_unit": "minutes", "map": MAP}), routings=ROUTINGS)
    assert load(tmp_path).routings[0].time == 1.8
    assert load(tmp_path, {"map.time": "Misc Hrs"}).routings[0].time == 120


def test_a_workbook_maps_its_own_sheets(tmp_path):
    settings = [
        *SHEETS["settings"],
        ["map.routings", "Tabelle1"],
        ["map.ignore", "Items"],
        ["map.ignore", "Old"],
    ]
    sheets = {"Tabelle1": SHEETS["routings"], "demand": SHEETS["demand"], "Items": [[1]], "Old": [[1]]}
    scenario, said = loaded(workbook(tmp_path / "a.xlsx", sheets | {"settings": settings}))
    assert (len(scenario.routings), said) == (3, [])


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("quantity", "Open Qtty", "Did you mean 'Open Qty'?"),
        ("demand.quantty", "Open Qty", "Did you mean 'quantity'?"),
        ("time (furlongs)", "time", "'furlongs' is not a unit"),
        ("dates", "ymd", "Write dmy or mdy"),
    ],
)
def test_a_mistyped_mapping_stops(tmp_path, key, value, message):
    exported(tmp_path, demand="Part,Qty,Open Qty\nA,9,4\n")
    assert message in str(refusal(tmp_path, {f"map.{key}": value}))


def test_another_kind_of_workbook_is_one_fault(tmp_path):
    sheets = {
        "Parameters": [[f"rate {n}", n] for n in range(67)],
        "Staff": [["Name"], ["Ann"]],
        "Budget": [[1]],
    }
    (fault,) = refusal(workbook(tmp_path / "a.xlsx", sheets)).faults
    assert "it is not a scenario" in fault.problem
    sheets = {name: SHEETS[name] for name in ("routings", "demand")} | sheets
    (fault,) = refusal(workbook(tmp_path / "b.xlsx", sheets)).faults
    assert "not Cellwright's settings" in fault.problem


def test_hidden_rows_are_counted_and_named(tmp_path):
    def hide(book):
        book["demand"].row_dimensions[3].hidden = True

    scenario, said = loaded(workbook(tmp_path / "a.xlsx", SHEETS, hide))
    assert len(scenario.demand) == 2
    assert "hidden or filtered rows were counted (row 3)" in said[0]


def test_a_cell_that_shows_a_percentage_is_not_divided_again(tmp_path):
    routings = [["part", "machine", "time", "Scrap %"], ["P1", "M", 1, 0.02], ["P2", "M", 1, 0]]
    path = workbook(tmp_path / "a.xlsx", SHEETS | {"routings": routings})
    assert "could be 2% or 0.02%" in str(refusal(path))
    assert load(path, {"map.scrap (share)": "Scrap %"}).routings[0].scrap == 0.02
