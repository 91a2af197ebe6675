"""Lateness, overtime, closures, lead times, orders and work in progress, in scenarios that are not dated."""

import pytest

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import CellwrightWarning, NoPlanError
from tests.optimise.loading.plants import demand, loads, machines, made, route, scenario

METHODS = ("multi_period", "none")


def lathe(quantities=None, settings=None, machine=None, step=None, **tables):
    plant = {
        "routings": route("P", "1", ("M", 1), **step or {}),
        "demand": demand(P=quantities or ()),
        "machines": machines({"A": "M"}, M={"capacity": 10} | (machine or {})),
    }
    return scenario({"period_length": 20} | (settings or {}), **plant | tables)


def test_an_overload_is_late_only_where_lateness_has_a_price():
    with pytest.raises(NoPlanError, match="late_cost"):
        make_plan(lathe([35]))
    plan = make_plan(lathe([35], {"loading.late_cost": 2}))
    assert made(plan) == {(1, "P", "1"): 10, (2, "P", "1"): 10, (3, "P", "1"): 10, (4, "P", "1"): 5}
    assert (plan.loading.objective, plan.loading.status) == (2 * (25 + 15 + 5), "optimal")
    assert {job.due for job in plan.jobs} == {20}


@pytest.mark.parametrize(("holding", "cost", "hours"), [(1, 4, []), (5, 12, [2])])
def test_overtime_is_weighed_against_stock(holding, cost, hours):
    machine = {"count": 2, "overtime": 5, "overtime_cost": 3}
    plan = make_plan(lathe([0, 24], {"loading.holding_cost": holding}, machine))
    assert (plan.loading.objective, [row.time for row in plan.overtime]) == (cost, hours)
    assert not plan.jobs


def test_overtime_is_weighed_against_lateness():
    plan = make_plan(lathe([14], {"loading.late_cost": 5}, {"overtime": 3, "overtime_cost": 2}))
    assert plan.loading.terms == {"moves": 0, "holding": 0, "overtime": 6, "lateness": 5}


def test_free_overtime_is_worked_only_as_needed():
    plan = make_plan(lathe([8, 13], {"loading.holding_cost": 1}, {"overtime": 5}))
    assert [(row.period, row.time) for row in plan.overtime] == [(2, 3)]


def test_a_worker_stays_longer():
    workers = [{"worker": "W", "capacity": 3, "overtime": 2, "overtime_cost": 7}]
    plan = make_plan(lathe([8], step={"attended": 0.5}, workers=workers))
    assert ([(row.worker, row.time) for row in plan.overtime], plan.loading.objective) == ([("W", 1)], 7)
    with pytest.raises(NoPlanError, match="W needs"):
        make_plan(lathe([8], step={"attended": 1}, workers=workers))


def test_a_closure_moves_work_ahead():
    plan = make_plan(lathe([0, 10], closures=[{"from": 22, "to": 26, "machine": "M"}]))
    assert made(plan) == {(1, "P", "1"): 4, (2, "P", "1"): 6}


def long_route(quantities, method="multi_period", time=6):
    return scenario(
        {"loading.method": method, "loading.holding_cost": 1},
        routings=route("P", "1", ("M1", time), ("M2", time)),
        demand=demand(P=quantities),
        machines=machines({"A": "M1 M2"}, M1={"capacity": 10}, M2={"capacity": 10}),
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_route_that_outlasts_a_period_starts_earlier(method):
    plan = make_plan(long_route([0, 0, 1], method))
    assert [(job.release, job.due) for job in plan.jobs] == [(10, 30)]
    assert loads(plan) == {(2, "M1"): 6, (2, "M2"): 4, (3, "M2"): 2}


def test_a_route_that_just_fits_keeps_to_its_period():
    plan = make_plan(long_route([0, 0, 1], time=5))
    assert (made(plan), plan.jobs) == ({(3, "P", "1"): 1}, ())


def test_what_cannot_start_early_enough_is_late_and_the_rest_is_not():
    with pytest.warns(CellwrightWarning, match="A lot of P takes 12"):
        plan = make_plan(long_route([1, 0, 0, 1]))
    assert [(job.period, job.due) for job in plan.jobs] == [(1, 10), (3, 40)]


@pytest.mark.parametrize("method", METHODS)
def test_a_lead_time_sets_the_release(method):
    parts = [{"part": "P", "lead_time": 35, "holding_cost": 1}]
    plan = make_plan(lathe([0, 0, 0, 4], {"loading.method": method}, parts=parts))
    assert [(job.period, job.release, job.due) for job in plan.jobs] == [(3, 45, 80)]


@pytest.mark.parametrize("method", METHODS)
def test_each_order_gets_a_job_with_its_own_times(method):
    orders = [
        {"order": "A", "part": "P", "quantity": 4, "due": 60, "release": 21, "priority": 1},
        {"order": "B", "part": "P", "quantity": 3, "due": 42},
        {"order": "C", "part": "P", "quantity": 2, "due": 47},
    ]
    plan = make_plan(lathe(settings={"loading.method": method, "loading.holding_cost": 1}, demand=orders))
    jobs = {job.order: (job.quantity, job.release, job.due, job.priority) for job in plan.jobs}
    assert jobs == {"A": (4, 21, 60, 1), "B": (3, 20, 42, None), "C": (2, 40, 47, None)}


def test_nothing_is_made_before_its_release():
    with pytest.raises(NoPlanError, match="M needs 15 in period 2"):
        make_plan(lathe(demand=[{"part": "P", "quantity": 15, "period": 2, "release": 20}]))


@pytest.mark.parametrize("method", METHODS)
def test_work_in_progress_skips_the_steps_it_has_done(method):
    plant = scenario(
        {"period_length": 100, "loading.method": method, "loading.holding_cost": 1},
        routings=route("P", "1", ("M1", 3), ("M2", 1)),
        demand=demand(P=[0, 8]),
        machines=machines({"A": "M1 M2"}),
        wip=[{"part": "P", "step": 2, "quantity": 5}],
    )
    plan = make_plan(plant)
    assert loads(plan) == {(1, "M2"): 5, (2, "M1"): 9, (2, "M2"): 3}
    assert [job.quantity for job in plan.jobs if job.in_progress] == [5]


def test_a_dated_overload_is_planned_late_by_periods():
    orders = [{"order": "A", "part": "P", "quantity": 50, "due": "2027-01-08"}]
    settings = {"start": "2027-01-04", "time_unit": "hours", "loading.method": "multi_period"}
    plant = scenario(
        settings,
        routings=route("P", "1", ("M", 1)),
        demand=orders,
        machines=[{"machine": "M", "capacity": 40}],
        parts=[{"part": "P", "batch": 5}],
    )
    assert made(make_plan(plant)) == {(1, "P", "1"): 40, (2, "P", "1"): 10}
