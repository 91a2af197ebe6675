"""YAML, JSON, frames and mappings."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from cellwright.scenarios import examples
from tests.scenarios.files.plants import SHEETS, folder, is_clean, load, loaded, plant, refusal, workbook


def saved(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_yaml_keeps_names_as_typed_and_follows_aliases(tmp_path):
    text = """
Routings:
- &first {part: 007, machine: NO, time: 1, tools: [T1, "J1:2"]}
- {<<: *first, machine: 1.0}
- Part: 007
  Machine: 1:30
  time: 2
demand: [{part: 007, qty: 5}]
"""
    rows = load(saved(tmp_path, "plant.yml", text)).routings
    assert [(r.part, r.machine, r.tools) for r in rows] == [
        ("007", "NO", "T1 J1:2"),
        ("007", "1.0", "T1 J1:2"),
        ("007", "1:30", ""),
    ]


def test_json_numbers_as_names(tmp_path):
    text = (
        '{"routings": [{"part": 1.0, "machine": 7, "time": 1.125}], "demand": [{"part": 1.0, "quantity": 2}]}'
    )
    (row,) = load(saved(tmp_path, "plant.json", text)).routings
    assert (row.part, row.machine, row.time) == ("1.0", "7", 1.125)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.yaml", "routings:\n- {part: P, machine: M, time: 1,5}", "line 2, '5' stands alone"),
        ("a.yaml", "demand: []\ndemand: []", "line 2, the key 'demand' is given twice"),
        ("a.yaml", "routings:\n\t- {}", "Indent with spaces"),
        ("a.yaml", "a: &a [*a]", "not defined yet"),
        ("a.yaml", "routings: [P1]", "'P1' is not a row"),
        ("a.yaml", "period_length: 5", "Put it under 'settings'"),
        ("a.yaml", "routngs: []", "Did you mean 'routings'?"),
        ("a.yaml", "routings: [{part: P, machine: {a: 1}, time: 1}]", "is a list or mapping"),
        ("a.yaml", "", "empty"),
        ("a.json", '{"demand": [],}', "line 1, column"),
        ("a.json", '{"demand": [], "demand": []}', "given twice"),
        ("a.json", '{"format": 1, "plan": {}}', "a plan or a result, not a scenario"),
        ("a.csv", "part,quantity", "one table, not a scenario"),
        ("a.xlsx", "part,quantity", "not a workbook"),
    ],
)
def test_faulty_documents(tmp_path, name, text, cause):
    assert cause in str(refusal(saved(tmp_path, name, text)))


def test_frames():
    routings = pd.DataFrame(
        {"Item": ["P1", None, "P2"], "machine": ["M1", "M2", "M2"], "time": [1.5, 2, 0.25], "setup": np.nan}
    )
    demand = pd.DataFrame({"part": ["P1", "P2"], "quantity": pd.array([1200, 30], dtype="Int64")})
    assert is_clean(load(plant(routings=routings, demand=demand)))
    assert is_clean(
        load(plant(demand=demand.assign(period=1).pivot(index="part", columns="period", values="quantity")))
    )


def test_a_frame_with_dates_and_float_names():
    routings = pd.DataFrame({"part": [7.0], "machine": [np.int64(3)], "time": pd.to_timedelta(["90s"])})
    demand = pd.DataFrame(
        {"part": 7, "period": pd.date_range("2026-01-05", periods=2, freq="7D"), "quantity": 1}
    )
    scenario = load(plant(routings=routings, demand=demand, settings={"time_unit": "minutes"}))
    assert scenario.routings[0].model_dump(exclude_defaults=True) == {
        "part": "7",
        "machine": "3",
        "time": 1.5,
    }
    assert [row.period for row in scenario.demand] == [1, 2]


@pytest.mark.parametrize("name", examples.names())
def test_examples_load_without_a_warning_and_describe_themselves(name):
    scenario, said = loaded(name)
    assert (scenario.name, [line for line in said if "unequal hours" not in line]) == (name, [])
    assert examples.description(name)


def test_an_unknown_source_gets_a_near_miss():
    assert "Did you mean 'reconfigurable'?" in str(refusal("reconfigurabel"))


def test_files_are_read_without_the_heavy_libraries(tmp_path):
    sources = [str(workbook(tmp_path / "plant.xlsx", SHEETS)), str(folder(tmp_path))]
    script = (
        "import sys; from cellwright.scenarios.reading import read_scenario\n"
        f"for source in {sources}: read_scenario(source)\n"
        "print(sorted({'numpy', 'pandas', 'pyomo'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_the_frames_of_a_whole_workbook(tmp_path):
    assert is_clean(
        load(pd.read_excel(workbook(tmp_path / "plant.xlsx", SHEETS), sheet_name=None, engine="calamine"))
    )
