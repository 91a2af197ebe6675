"""Writing results, and reading plans back."""

import csv
import json

import openpyxl
import pytest

from cellwright.scenarios.errors import CellwrightWarning, InputError
from cellwright.scenarios.reading import read_plan, read_result
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.tabulate import tables
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.writing import check_destination, write_result
from tests.scenarios.files.plants import folder, load, plant, refusal

PARTS = ("007", "=1+1")
SCENARIO = load(
    plant(
        routings=[
            {"part": part, "machine": machine, "time": 1} for part in PARTS for machine in ("M1", "[bold]")
        ],
        demand=[{"part": part, "quantity": 5} for part in PARTS],
    )
)
PLAN = Plan(
    scenario="scenario",
    design={"method": "families", "status": "optimal", "objective": 1, "terms": {"voids": 0, "gci": 1.0}},
    loading={"method": "multi_period", "status": "feasible", "objective": 0.1 + 0.2, "bound": -1e-9},
    stations=[{"period": 1, "machine": name, "cell": "1", "workload": 10} for name in ("M1", "[bold]")],
    families=[{"part": part, "route": "1", "cell": "1"} for part in PARTS],
    production=[{"period": 1, "part": part, "route": "1", "quantity": 5} for part in PARTS],
    control={"dispatch": "fifo", "release": "conwip", "wip_limit": 4, "reroute": True},
)


@pytest.fixture
def out(tmp_path):
    write_result(Document(plan=PLAN), tmp_path / "out", extras={"report.html": "<p>"})
    return tmp_path / "out"


def edit_sheet(out, sheet, cell, value):
    book = openpyxl.load_workbook(out / "result.xlsx")
    book[sheet][cell] = value
    book.save(out / "result.xlsx")
    return out / "result.xlsx"


def edit_text(path, old, new, count=-1):
    path.write_text(path.read_text().replace(old, new, count))
    return path


@pytest.mark.parametrize("name", ["plan.json", "result.json", "result.xlsx", ""])
def test_a_plan_reads_back_unchanged(out, name):
    assert read_plan(out / name, SCENARIO).model_dump_json() == PLAN.model_dump_json()


def test_a_date_typed_over_a_time_of_a_job(tmp_path):
    job = {"job": "1", "part": "A", "route": "1", "quantity": 5, "batch": 5, "period": 1}
    job |= {"release": "2027-01-05 08:00", "due": "2027-01-06"}
    plan = PLAN.model_dump(mode="json") | {
        "start": "2027-01-04 00:00:00",
        "time_unit": "hours",
        "jobs": [job],
    }
    (tmp_path / "plan.json").write_text(
        json.dumps(Document(plan=PLAN).model_dump(mode="json") | {"plan": plan})
    )
    (read,) = read_plan(tmp_path / "plan.json").jobs
    assert (read.release, read.due) == (32, 72)


def test_a_result_reads_back_unchanged(out):
    assert read_result(out) == Document(plan=PLAN)
    assert json.loads((out / "plan.json").read_text()).keys() == {"format", "plan"}


def test_a_name_like_a_formula_stays_text(out):
    assert [row["part"] for row in csv.DictReader((out / "production.csv").read_text().splitlines())] == [
        "007",
        "'=1+1",
    ]
    cell = openpyxl.load_workbook(out / "result.xlsx")["production"]["B3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_folder_gives_the_form_that_was_edited(out):
    assert read_plan(edit_sheet(out, "production", "D2", 4)).production[0].quantity == 4
    with pytest.warns(CellwrightWarning, match="edited in result.xlsx"):
        assert read_plan(out).production[0].quantity == 4
    edit_text(out / "production.csv", ",5", ",3")
    assert "result.xlsx and the CSV tables were each edited" in str(refusal(out, None, read_plan))


def test_faults_in_an_edited_plan_are_placed(out):
    edit_sheet(out, "production", "D3", -2)
    faults = refusal(edit_sheet(out, "stations", "A2", "first"), SCENARIO, read_plan).faults
    assert [(f.table, f.row, f.column) for f in faults] == [
        ("stations", 2, "period"),
        ("production", 3, "quantity"),
    ]


def test_one_typing_error_gets_a_near_miss(out):
    message = str(refusal(edit_sheet(out, "stations", "B2", "M11"), SCENARIO, read_plan))
    assert message == "stations, row 2, column machine: the scenario has no machine 'M11'. Did you mean 'M1'?"


@pytest.mark.parametrize("name", ["scenario", "other"])
def test_a_plan_of_another_scenario(out, name):
    assert "belongs to another scenario" in str(refusal(out / "plan.json", load(plant(name=name)), read_plan))


def test_a_plan_of_a_smaller_plant_with_the_same_names(out):
    more = [{"part": part, "machine": f"N{part}", "time": 1} for part in "AB"]
    larger = load(plant(name="larger", routings=[*SCENARIO.routings, *more], demand=SCENARIO.demand))
    assert "leaves out machine 'NA', machine 'NB'" in str(refusal(out / "plan.json", larger, read_plan))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "written by a newer Cellwright"),
        ('"optimal"', '"best"', "at 'design.status'"),
        ('"production"', '"prodution"', "Did you mean 'production'?"),
        ('"plan"', '"other"', "holds no plan"),
    ],
)
def test_faults_in_json(out, old, new, cause):
    assert cause in str(refusal(edit_text(out / "plan.json", old, new, 1), None, read_plan))


def test_nothing_of_an_earlier_result_is_left_and_nothing_else_is_removed(out):
    (out / "mine.csv").write_text("a")
    paths = write_result(Document(), out)
    assert {path.name for path in paths} == {"result.json", "result.xlsx", "summary.csv"}
    assert set(out.iterdir()) == {*paths, out / "mine.csv"}


@pytest.mark.parametrize("name", ["plan.json", "result.xlsx", "production.csv", ""])
def test_an_input_is_never_replaced(out, name):
    before = {path: path.read_bytes() for path in out.iterdir()}
    with pytest.raises(InputError, match="would replace the input"):
        write_result(Document(), out, [out / ".." / "out" / name])
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_unfit_destinations(tmp_path):
    with pytest.raises(InputError, match="holds a scenario"):
        check_destination(folder(tmp_path))
    with pytest.raises(InputError, match="is a file"):
        check_destination(tmp_path / "demand.csv" / "out")


def test_a_new_section_becomes_tables_by_its_shape():
    class Point(Record):
        label: str
        on_time: Estimate | None = None
        terms: dict[str, float] | None = None
        changes: tuple[str, ...] = ()
        plan: Plan | None = None

    class Study(Record):
        sentence: str
        metrics: dict[str, Estimate]
        points: tuple[Point, ...]

    class Extended(Document):
        study: Study

    share = Estimate(mean=0.5, low=0.4, high=0.6)
    points = (Point(label="a"), Point(label="b", on_time=share, changes=("x", "y"), plan=PLAN))
    found = tables(Extended(plan=PLAN, study=Study(sentence="Fine.", metrics={"wip": share}, points=points)))
    assert {"name": "study.sentence", "value": "Fine."} in found["summary"]
    assert found["study_metrics"] == [{"metric": "wip", "mean": 0.5, "low": 0.4, "high": 0.6}]
    first, second = found["study_points"]
    assert list(first) == list(second)
    assert (first["on_time_low"], second["on_time"], second["on_time_low"], second["changes"]) == (
        None,
        0.5,
        0.4,
        "x; y",
    )
    assert found["terms"][0] == {"stage": "design", "term": "voids", "value": 0}
