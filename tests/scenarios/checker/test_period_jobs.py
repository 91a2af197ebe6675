"""The rules on overtime and on the jobs of the period models. Each test spoils a plan that passes."""

import pytest

from cellwright.optimise.planner import make_plan, refresh
from cellwright.scenarios.changes import changed
from cellwright.scenarios.checker import check_plan, refreshed
from tests.optimise.loading.plants import demand, machines, route, scenario


def lathe(quantities, settings=None, step=None, machine=None, **tables):
    return scenario(
        {"period_length": 20} | (settings or {}),
        routings=route("P", "1", ("M", 1), **step or {}),
        demand=demand(P=quantities),
        machines=machines({"A": "M"}, M={"capacity": 10} | (machine or {})),
        **tables,
    )


def broken(plant, plan, **changes):
    plan = refreshed(plant, plan.model_copy(update=changes))
    return {violation.rule for violation in check_plan(plant, plan)}


def test_overtime_is_needed_limited_and_priced():
    plant = lathe([12], machine={"overtime": 3, "overtime_cost": 5})
    plan = make_plan(plant)
    longer = [(plan.overtime[0].model_copy(update={"time": time}),) for time in (3, 4)]
    assert broken(plant, plan, overtime=()) == {"capacity"}
    assert broken(plant, plan, overtime=longer[1]) == {"overtime"}
    assert refreshed(plant, plan.model_copy(update={"overtime": longer[0]})).loading.objective == 15


def test_a_worker_needs_the_overtime():
    plant = lathe([8], step={"attended": 0.5}, workers=[{"worker": "W", "capacity": 3, "overtime": 2}])
    assert broken(plant, make_plan(plant), overtime=()) == {"worker capacity"}


def test_lateness_needs_a_price():
    plant = lathe([12, 1], {"loading.late_cost": 1})
    assert broken(lathe([12, 1]), make_plan(plant)) == {"demand"}


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"step": {"scrap": 0.1}}, "jobs"),
        ({"wip": [{"part": "P", "step": 1, "quantity": 1}]}, "jobs"),
        ({"step": {"rework": 0.1}}, "capacity"),
        ({"step": {"lot_time": 0.1}}, "capacity"),
        ({"changeovers": [{"time": 1}]}, "capacity"),
        ({"closures": [{"from": 1, "to": 2}]}, "capacity"),
    ],
)
def test_a_plan_that_leaves_something_out(changes, rule):
    assert broken(lathe([10], **changes), make_plan(lathe([10]))) == {rule}


def test_an_edited_job_is_out_of_date_until_it_is_refreshed():
    plant = lathe([4], step={"scrap": 0.2})
    plan = make_plan(plant)
    assert refresh(plant, plan).job_steps == plan.job_steps
    edited = plan.model_copy(update={"jobs": (plan.jobs[0].model_copy(update={"quantity": 7}),)})
    assert {violation.stale for violation in check_plan(plant, edited)} == {True}
    fresh = refresh(plant, edited)
    assert (fresh.stations[0].workload, check_plan(plant, fresh)) == (7, [])


def test_lots_are_priced():
    plant = lathe([10], parts=[{"part": "P", "batch": 4}])
    assert refreshed(changed(plant, {"parts.P.lot_cost": 2}), make_plan(plant)).loading.terms["lots"] == 6


def test_a_tiny_capacity_still_binds():
    plant = lathe([10], step={"time": 1e-7}, machine={"capacity": 1e-6})
    assert broken(changed(plant, {"machines.M.capacity": 9e-7}), make_plan(plant)) == {"capacity"}
