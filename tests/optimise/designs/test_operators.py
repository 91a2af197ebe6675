import pytest

from cellwright.optimise.operators import plan_operators
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.designs.plants import plan_of, plant_of, shop
from tests.optimise.designs.remedies import followed


def staffed(*, worker=None, machines=None, design=None, **more):
    """A and B stand in cell X with a workload of 10 each, and need one operator. Hiring costs 5."""
    tables = {"workers": [{"worker": "W", "count": 3, "hire_cost": 5} | (worker or {})]} | more
    return shop({"P": "AB"}, design or {}, each={"cell": "X", "min_workers": 1}, machines=machines, **tables)


def terms(tables):
    stage = plan_of(tables).operators
    assert stage.status == "optimal"
    return {term: cost for term, cost in stage.terms.items() if cost}


def skills(**rates):
    return [{"worker": name, "machine": machine} | rate for name, rate in rates.items() for machine in "AB"]


def test_one_cell_a_worker():
    assert terms(staffed()) == {"hiring": 5}
    assert terms(staffed(machines={"B": {"cell": "Y"}})) == {"hiring": 10}


def test_a_stated_cell_binds():
    workers = [{"worker": "U", "cell": "Y", "hire_cost": 1, "count": 2}, {"worker": "V", "hire_cost": 9}]
    assert terms(staffed(machines={"B": {"cell": "Y"}}, workers=workers)) == {"hiring": 10}


def test_machines_a_worker():
    assert terms(staffed(worker={"max_machines": 1})) == {"hiring": 10}
    paid = {"machines": {"B": {"min_workers": 0}}, "skills": skills(W={"wage": 1})}
    assert terms(staffed(**paid))["wages"] == 10
    assert terms(staffed(worker={"min_machines": 2}, **paid))["wages"] == 20


def test_workers_a_machine():
    assert terms(staffed(machines={"A": {"min_workers": 3}})) == {"hiring": 15}
    kept = {"employed": True, "fire_cost": 7, "min_machines": 2}
    assert terms(staffed(worker=kept)) == {}
    assert terms(staffed(worker=kept, machines={"A": {"max_workers": 1}})) == {"firing": 14}


def test_head_counts():
    assert terms(staffed(design={"min_workers": 3})) == {"hiring": 15}
    kept = {"employed": True, "fire_cost": 7}
    assert terms(staffed(worker=kept, cells=[{"cell": "X", "max_workers": 2}])) == {"firing": 7}


def test_hiring_and_firing_fall_due_only_on_a_change():
    assert terms(staffed(worker={"fire_cost": 7}, periods=3)) == {"hiring": 5}


@pytest.mark.parametrize(("periods", "expected"), [(1, {"wages": 40}), (2, {"training": 30, "wages": 40})])
def test_training_is_paid_once(periods, expected):
    rates = skills(U={"wage": 2}, V={"wage": 1, "training_cost": 15})
    assert (
        terms(staffed(workers=[{"worker": "U"}, {"worker": "V"}], skills=rates, periods=periods)) == expected
    )


def test_an_attended_machine_gets_an_operator_unless_told_otherwise():
    tables = staffed(machines={"B": {"cell": "Y", "min_workers": None}})
    assert terms(tables) == {"hiring": 5}
    tables["routings"][1]["attended"] = 1
    assert terms(tables) == {"hiring": 10}


def test_a_machine_in_two_tandem_cells_is_staffed_in_both():
    tables = shop({"P": "ABA"}, {"method": "tandem", "cells": 3, "max_machines": 1}, each={"min_workers": 1})
    plan = plan_of(tables | {"workers": [{"worker": "W", "count": 3}]})
    assert sorted((row.cell, row.machine) for row in plan.staffing) == [("1", "A"), ("2", "B"), ("3", "A")]


def test_more_operators_on_request():
    plan = plan_of(staffed())
    stage, staffing = plan_operators(plant_of(staffed()), plan.stations, at_least={"B": 2})
    assert (stage.objective, stage.status, sum(row.machine == "B" for row in staffing)) == (10, "feasible", 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"skills": skills(W={})[:1]}, "nobody can run it.*: add a row to skills for W on B.$"),
        ({"worker": {"count": 1, "max_machines": 1}}, ": raise max_machines of W from 1 to 2.$"),
        ({"worker": {"count": 1}, "machines": {"B": {"cell": "Y"}}}, ": raise count of W from 1 to 2.$"),
        ({"design": {"min_workers": 4}}, "workers number 3.*: lower design.min_workers from 4 to 3.$"),
        ({"cells": [{"cell": "X", "max_workers": 0}]}, ": raise max_workers of cell X from 0 to 1.$"),
    ],
)
def test_the_smallest_change_that_admits_a_roster(changes, words):
    tables = staffed(**changes)
    with pytest.raises(NoPlanError, match=words) as refusal:
        plan_of(tables)
    assert refusal.value.proven
    assert plan_of(followed(tables, refusal.value)).staffing
