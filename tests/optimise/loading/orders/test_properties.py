"""Shops that mix every feature, and plans edited by hand."""

import pytest
from hypothesis import given, reject, settings

from cellwright.analysis.experiment import simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.optimise.planner import make_plan, refresh
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
from tests.optimise.loading.orders.plants import WEEK, mixed_shops, order, shop, step

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.scenarios.errors.CellwrightWarning")


def on_the_floor(scenario, plan):
    with Pool(1) as pool:
        return simulate_plan(scenario, plan, pool, remedies=False)


@settings(max_examples=40)
@given(mixed_shops(designs=("functional", "given", "flow")))
def test_a_mixed_shop_is_planned_checked_and_finished(tables):
    try:
        scenario = read_scenario(tables)
    except InputError:
        reject()
    plan = make_plan(scenario)
    assert check_plan(scenario, plan) == []
    assert check_plan(scenario, refresh(scenario, plan)) == []
    assert all(row.finish is not None for row in on_the_floor(scenario, plan).orders)


def edited(plan, table, **changes):
    return plan.model_copy(
        update={table: tuple(row.model_copy(update=changes) for row in getattr(plan, table))}
    )


@pytest.mark.parametrize(
    ("table", "changes", "finish", "workload"),
    [
        ("jobs", {"release": 0.0}, 16, {(1, "A"): 8}),
        ("jobs", {"release": WEEK + 108.0}, 2 * WEEK + 12, {(2, "A"): 4}),
        ("job_steps", {"machine": "B"}, 2 * WEEK + 16, {(2, "B"): 8}),
    ],
)
def test_an_edited_plan_is_timed_afresh_and_runs_as_edited(table, changes, finish, workload):
    routings = [step("P", "A", 1, step=1), step("P", "B", 2, step=1)]
    scenario = shop(routings, [order("P", 8, 2 * WEEK)], {"loading": {"late_cost": 3}})
    plan = edited(make_plan(scenario), table, **changes)
    assert all(violation.stale for violation in check_plan(scenario, plan))
    plan = refresh(scenario, plan)
    assert check_plan(scenario, plan) == []
    assert {(row.period, row.machine): row.workload for row in plan.stations if row.workload} == workload
    assert plan.loading.objective == (8 * 3 if finish > 2 * WEEK else 0)
    assert plan.jobs[0].finish == finish == on_the_floor(scenario, plan).metrics["makespan"].mean
