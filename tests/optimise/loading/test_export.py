import highspy
import pytest

from cellwright.optimise.export import export_model
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
from tests.optimise.loading.plants import demand, detour, machines, route, scenario

forms = pytest.mark.parametrize("form", ["lp", "mps"])


def solved(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    return pytest.approx(highs.getInfo().objective_function_value) if status == "Optimal" else status


@forms
def test_weighted(form, tmp_path):
    assert solved(export_model(read_scenario("flexible"), None, tmp_path / f"m.{form}")) == 6.22971304


@forms
def test_multi_period_with_awkward_names_and_a_constant_cost(form, tmp_path):
    parts = ["a-b", "a b", "Größe", "x" * 300, "x" * 301]
    plant = scenario(
        routings=[row for part in parts for row in route(part, "1", ("M1", 1), ("M2", 1))],
        demand=demand(**dict.fromkeys(parts, (2,))),
        machines=machines({"A": "M1", "B": "M2"}),
        parts=[{"part": "a-b", "initial_stock": 5, "holding_cost": 1}],
    )
    path = export_model(plant, "loading", tmp_path / f"m.{form}")
    assert solved(path) == 4 * 2 + 3
    assert "make(1,a_b,1)" in path.read_text()
    assert [file.name for file in tmp_path.iterdir()] == [path.name]


@forms
def test_a_model_with_no_plan_is_exported_as_it_is(form, tmp_path):
    plant = detour({"loading.period_imbalance": 0}, quantities=(9, 1))
    assert solved(export_model(plant, "loading", tmp_path / f"m.{form}")) == "Infeasible"


@forms
@pytest.mark.parametrize(
    ("stage", "settings"),
    [
        ("design", {"design.method": "families", "design.void_weight": 0.3}),
        ("design", {"design.method": "tandem", "design.cells": 2, "design.max_machines": 1}),
        ("design", {"design.method": "dynamic", "design.cells": 2, "design.min_workers": 1}),
        ("operators", {"design.min_workers": 2}),
    ],
)
def test_other_stages(stage, settings, form, tmp_path):
    plant = detour(settings, workers=[{"worker": "W", "count": 2, "hire_cost": 4}])
    expected = getattr(make_plan(plant), stage).objective
    assert expected > 0
    assert solved(export_model(plant, stage, tmp_path / f"m.{form}")) == expected


@pytest.mark.parametrize(
    ("stage", "name", "words"),
    [
        ("loading", "m.txt", r"\.lp or \.mps"),
        ("lodaing", "m.lp", "Did you mean 'loading'"),
        ("design", "m.lp", "the design is given"),
        ("operators", "m.lp", "the operators are given"),
    ],
)
def test_refusals_write_nothing(stage, name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        export_model(detour(), stage, tmp_path / name)
    assert not list(tmp_path.iterdir())
