"""Plans written out in full, with their figures worked by arithmetic; then one edit for each rule."""

import copy

import pytest

from cellwright.scenarios.checker import check_plan, refreshed
from cellwright.scenarios.errors import PlanError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.results.plan import Plan


def rows(columns, *values):
    return [dict(zip(columns.split(), row, strict=True)) for row in values]


PLANT = {
    "settings": {"loading": {"move_cost": 2, "holding_cost": 0.5}},
    "routings": rows(
        "part route machine time setup tools",
        ("P", "1", "A", 3, 1, "T"),
        ("P", "1", "B", 2, 0, ""),
        ("P", "2", "C", 4, 0, ""),
    ),
    "demand": rows("part period quantity", ("P", 1, 4), ("P", 2, 6)),
    "machines": rows("machine cell capacity slots", ("A", "X", 50, 2), ("B", "Y", 50, 2), ("C", "Y", 50, 2)),
    "tools": [{"tool": "T", "life": 10, "copies": 2}],
    "parts": [{"part": "P", "batch": 2}],
    "workers": [{"worker": "W", "cell": "X"}],
}
# Five units in three lots on route 1: A has 5 x 3 + 3 x 1, and wears T for 15, which takes two copies.
# Five moves at 2, and one unit held at 0.5.
PLAN = {
    "design": {"method": "given", "status": "optimal", "objective": 0},
    "loading": {
        "method": "multi_period",
        "status": "feasible",
        "objective": 10.5,
        "bound": 0,
        "terms": {"moves": 10, "holding": 0.5},
    },
    "stations": rows(
        "period machine cell workload",
        *((1, "A", "X", 18), (1, "B", "Y", 10), (1, "C", "Y", 0)),
        *((2, "A", "X", 0), (2, "B", "Y", 0), (2, "C", "Y", 20)),
    ),
    "production": rows("period part route quantity", (1, "P", "1", 5), (2, "P", "2", 5)),
    "inventory": rows("period part quantity", (1, "P", 1)),
    "tooling": rows("period machine cell tool copies", (1, "A", "X", "T", 2)),
    "staffing": rows("period worker cell machine", (1, "W", "X", "A"), (2, "W", "X", "A")),
    "layout": rows("period cell machines", (1, "X", 1), (1, "Y", 2), (2, "X", 1), (2, "Y", 2)),
}


def edited(table=None, index=0, **values):
    plan = copy.deepcopy(PLAN)
    if table:
        (plan[table] if table == "loading" else plan[table][index]).update(values)
    return Plan.model_validate(plan)


def rules(plan, changes=None, *, stale=False):
    found = check_plan(read_scenario(PLANT, changes), plan)
    return {violation.rule for violation in found if violation.stale == stale}


def test_a_plan_worked_by_hand_passes():
    assert check_plan(read_scenario(PLANT), edited()) == []


@pytest.mark.parametrize(
    ("change", "tight", "loose", "rule"),
    [
        ("machines.A.capacity", 17.9, 18, "capacity"),
        ("machines.A.slots", 1, 2, "magazine slots"),
        ("tools.T.copies", 1, 2, "tool copies"),
        ("tools.T.life", 7.4, 7.5, "tool life"),
        ("loading.routes", "one", "one_per_period", "route policy"),
        ("design.max_machines", 1, 2, "cell size"),
        ("design.min_machines", 2, 1, "cell size"),
        # In period 2 one cell, and one machine of a cell, carries everything: 100% off the mean.
        ("loading.cell_imbalance", 0.99, 1, "cell balance"),
        ("loading.machine_imbalance", 0.99, 1, "machine balance"),
        # The periods carry 28 and 20, each a sixth off the mean.
        ("loading.period_imbalance", 0.16, 0.17, "period balance"),
        ("machines.A.count", 2, 1, "machine count"),
        ("machines.C.cell", "X", "Y", "given cells"),
        ("workers.W.cell", "Y", "X", "worker's cell"),
        ("loading.method", "none", "multi_period", "method"),
    ],
)
def test_a_limit_is_broken_only_past_its_edge(change, tight, loose, rule):
    assert rules(edited(), {change: tight}) == {rule}
    assert rules(edited(), {change: loose}) == set()


@pytest.mark.parametrize(
    ("table", "index", "values", "rule"),
    [
        ("production", 1, {"quantity": 4}, "demand"),
        ("production", 1, {"quantity": 6}, "final stock"),
        ("production", 1, {"route": "3"}, "names"),
        ("production", 1, {"part": "Q"}, "names"),
        ("production", 1, {"period": 3}, "names"),
        ("production", 1, {"period": 1, "route": "1"}, "repeats"),
        ("tooling", 0, {"copies": 0}, "tool mounted"),
        ("tooling", 0, {"cell": "Y"}, "placement"),
        ("stations", 2, {"machine": "A"}, "placement"),
        ("staffing", 0, {"person": 2}, "head count"),
    ],
)
def test_an_edit_breaks_its_rule(table, index, values, rule):
    assert rules(edited(table, index, **values)) == {rule}


def test_fractions_are_refused_only_under_whole_units():
    plan = copy.deepcopy(PLAN)
    plan["production"][0]["quantity"], plan["production"][1]["quantity"] = 4.5, 5.5
    assert rules(Plan.model_validate(plan)) == set()
    assert rules(Plan.model_validate(plan), {"loading.whole_units": True}) == {"whole units"}


@pytest.mark.parametrize(
    ("table", "values", "rule"),
    [
        ("loading", {"objective": 9}, "cost"),
        ("loading", {"terms": {"moves": 10.5}}, "cost"),
        ("loading", {"bound": 11}, "bound"),
        ("stations", {"workload": 15}, "workload"),
        ("inventory", {"quantity": 2}, "inventory"),
        ("layout", {"machines": 2}, "layout"),
    ],
)
def test_a_wrong_figure_is_stale_and_can_be_recomputed(table, values, rule):
    plan = edited(table, **values)
    assert (rules(plan), rules(plan, stale=True)) == (set(), {rule})
    fresh = refreshed(read_scenario(PLANT), plan)
    assert check_plan(read_scenario(PLANT), fresh) == []
    assert fresh.cost == pytest.approx(10.5)


def test_a_proof_does_not_outlive_the_cost_it_was_about():
    plan = edited("loading", status="optimal", bound=10.5, gap=0)
    assert refreshed(read_scenario(PLANT), plan).loading.status == "optimal"
    dearer = refreshed(read_scenario(PLANT, {"loading.move_cost": 3}), plan).loading
    assert (dearer.objective, dearer.status, dearer.bound) == (15.5, "feasible", None)


def test_a_malformed_plan_cannot_be_recomputed():
    with pytest.raises(PlanError, match="no route '3'"):
        refreshed(read_scenario(PLANT), edited("production", route="3"))


def test_an_operators_stage_cannot_escape_pricing_under_another_name():
    plan = Plan.model_validate(PLAN | {"operators": {"method": "free", "status": "optimal", "objective": 0}})
    assert rules(plan, {"operators.method": "planned"}) == {"method"}


def test_a_plan_needs_a_station():
    bare = {"design": {"method": "tandem", "status": "feasible", "objective": 0}, "loading": PLAN["loading"]}
    changes = {"design.method": "tandem", "design.cells": 1, "loading.method": "multi_period"}
    plant = read_scenario(PLANT | {"workers": []}, changes | {"demand.quantity": 0})
    assert [found.rule for found in check_plan(plant, Plan.model_validate(bare | {"stations": []}))] == [
        "placement"
    ]
