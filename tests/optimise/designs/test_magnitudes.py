"""Figures far from the usual: the answer is still right, or the refusal is clear."""

import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.settings import Settings
from tests.optimise.designs.plants import plan_of, shop

TANDEM, DYNAMIC = {"method": "tandem", "cells": 2}, {"method": "dynamic", "cells": 2}


@pytest.mark.parametrize(("quantity", "lots"), [(5, 1), (10**7, 1), (10**7 + 1, 2)])
def test_a_remainder_is_a_lot_however_large_the_batch(quantity, lots):
    tables = shop({"P": "AB"}, DYNAMIC, quantity=quantity, parts=[{"part": "P", "batch": 10**7}])
    tables["routings"][0]["setup"] = 30
    plan = plan_of(tables)
    assert plan.design.terms["inter_moves"] == lots
    assert {row.machine: row.workload for row in plan.stations} == {"A": quantity + 30 * lots, "B": quantity}


def test_stock_that_just_meets_the_demand_buys_no_machine():
    tables = shop(
        {"P": "AB", "Q": "C"}, TANDEM, each={"cost": 1}, parts=[{"part": "P", "initial_stock": 0.3}]
    )
    tables["demand"] = [{"part": "P", "period": t, "quantity": q} for t, q in ((1, 0.1), (2, 0.2))]
    plan = plan_of(tables | {"demand": [*tables["demand"], {"part": "Q", "quantity": 1}]})
    assert (plan.cost, [row.part for row in plan.production]) == (1, ["Q"])
    with pytest.raises(InputError, match="nothing to make"):
        plan_of(tables)


@pytest.mark.parametrize("money", [1, 1e-8, 1e8])
def test_the_unit_of_money_changes_neither_the_design_nor_its_proof(money):
    """Cells of two cannot hold A, B and C together, so one leg is carried: Q's 10 units, not also R's."""
    design = TANDEM | {"max_machines": 2, "move_cost": money}
    plan = plan_of(shop({"Q": "ABC", "R": "AB"}, design, each={"cost": 100 * money}))
    assert plan.design.status == "optimal"
    assert plan.design.objective / money == pytest.approx(3 * 100 + 10)


def test_a_wide_gap_between_small_figures_is_no_proof():
    stage = Budget(Settings()).stage("tandem", 8e-7, 4e-7, {})
    assert (stage.status, stage.bound, stage.gap) == ("feasible", 4e-7, 0.5)


@pytest.mark.parametrize("factor", [1e-4, 1e7])
def test_the_unit_of_time_leaves_the_weighted_optimum_of_the_paper(factor):
    columns = ("routings.time", "machines.capacity", "workers.capacity", "labour.time")
    loading = make_plan(changed(read_scenario("flexible"), dict.fromkeys(columns, f"*{factor}"))).loading
    assert (loading.status, loading.objective) == ("optimal", pytest.approx(6.229713, abs=1e-6))


def test_wages_are_paid_on_a_tiny_workload():
    tables = shop({"P": "A"}, TANDEM | {"min_workers": 1}, quantity=1, each={"min_workers": 1})
    tables["routings"][0]["time"] = 1e-8
    tables |= {"workers": [{"worker": "W"}], "skills": [{"worker": "W", "machine": "A", "wage": 1e8}]}
    assert plan_of(tables).operators.terms["wages"] == pytest.approx(1)


def test_more_copies_than_a_plan_can_state_are_refused():
    with pytest.raises(InputError, match="min_machines asks for 2000"):
        plan_of(shop({"P": "AB"}, TANDEM | {"min_machines": 2000}))


def test_more_work_than_a_plan_can_state_is_refused():
    tables = shop({"P": "A"}, {"method": "families"}, quantity=1e9)
    tables["routings"][0]["time"] = 1e5
    with pytest.raises(InputError, match=r"A gets 1e\+14 of work"):
        plan_of(tables)
