"""The public Python interface."""

import inspect
import pickle

import pandas as pd
import pytest

import cellwright

# Released programs rely on these. A name or a parameter may be added, never taken away.
PUBLIC = {
    "cells": "source settings out",
    "check": "scenario plan settings",
    "compare": "scenarios plans vary settings out jobs scheduler",
    "export": "scenario path stage settings",
    "harden": "scenario plan settings out jobs scheduler",
    "load": "source settings",
    "load_plan": "path",
    "load_result": "path scenario",
    "new": "path example settings",
    "pareto": "scenario terms simulate settings out jobs scheduler",
    "plan": "scenario settings out",
    "refresh": "scenario plan settings out",
    "run": "scenario settings out trace jobs scheduler",
    "save": "what path",
    "simulate": "scenario plan force settings out trace jobs scheduler",
    "stress": "scenario plan outages settings out jobs scheduler",
    "sweep": "scenario key values simulate design_only settings out jobs scheduler",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_verbs_keep_their_parameters(name):
    promised = PUBLIC[name].split()
    assert list(inspect.signature(getattr(cellwright, name)).parameters)[: len(promised)] == promised


def test_the_steps_give_what_run_gives(shop):
    scenario = cellwright.load(
        shop, {"simulation.mtbf": 20, "simulation.mttr": 3, "simulation.replications": 5}
    )
    plan = cellwright.plan(scenario)
    assert cellwright.check(scenario, plan) == []
    assert cellwright.simulate(scenario, plan).simulation == cellwright.run(scenario).simulation


def test_frames_go_in_and_come_out(shop):
    result = cellwright.run(
        {name: pd.DataFrame(rows) if name != "settings" else rows for name, rows in shop.items()}
    )
    busy = result.frames()["simulation_machines"].set_index("machine")["busy_time"]
    assert busy.to_dict() == {"Saw": 20, "Lathe": 30, "Mill": 0}
    assert list(result.plan.frames()["inventory"]) == ["period", "part", "quantity"]
    assert result.trace().query("kind == 'operation'")["end"].max() == 32


def test_a_saved_result_reads_back_equal(shop, tmp_path):
    result = cellwright.run(shop)
    folder = cellwright.save(result, tmp_path / "out")
    assert cellwright.load_result(folder) == result
    assert cellwright.load_plan(folder / "plan.json") == result.plan
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(cellwright.InputError, match="scenario"):
        cellwright.load_result(folder).trace()
    assert cellwright.load_result(folder, shop).trace().equals(result.trace())


def test_results_show_in_a_notebook_and_give_figures(shop):
    result = cellwright.run(shop)
    assert "holds" in result._repr_html_()
    assert "optimal" in result.plan._repr_html_()
    assert all(figure.data for figure in result.figures().values())
    assert len(result.figures()) > len(result.plan.figures()) > 0


def test_an_assumption_is_warned_of_and_kept_with_the_result(shop):
    with pytest.warns(cellwright.CellwrightWarning, match="period_length") as said:
        result = cellwright.run({"routings": shop["routings"], "demand": shop["demand"]})
    assert str(said[0].message) in result.provenance.warnings


def test_cells_alone_cannot_be_run(shop):
    cells = cellwright.cells(shop)
    assert cellwright.check(shop, cells) == []
    with pytest.raises(cellwright.InputError, match="no production"):
        cellwright.simulate(shop, cells)


def test_one_plan_is_compared_with_the_scenarios_own(shop):
    by_mill = cellwright.plan(shop, settings={"machines.Lathe.capacity": 0})
    rows = cellwright.compare(shop, plans={"mill": by_mill}).compare.contenders
    assert {row.label: row.cost for row in rows} == {"as planned": 0, "mill": 10}


def test_a_saved_plan_keeps_its_loading_where_its_design_has_another_by_default(shop):
    """Under tandem the default loading is none, and under given it is not."""
    plan = cellwright.plan(shop, settings={"loading.method": "none"})
    tandem = shop | {"settings": {"period_length": 40, "design": {"method": "tandem", "cells": 1}}}
    assert cellwright.simulate(tandem, plan).simulation.metrics["makespan"].mean == 32
