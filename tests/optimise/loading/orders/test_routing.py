"""The choice of routes and machines, and the tools that follow from it."""

from collections import Counter

import pytest

from tests.optimise.loading.orders.plants import order, planned, step

FRIDAY_END = 120
SINGLY = [{"part": "P", "batch": 1}]


def loads(plan):
    found = Counter()
    for row in plan.job_steps:
        found[row.machine] += row.workload
    return dict(found)


@pytest.mark.parametrize("column", ["step", "route"])
def test_only_an_even_split_fits(column):
    routings = [step("P", machine, 1, **{column: 1 if column == "step" else machine}) for machine in "AB"]
    assert loads(planned(routings, [order("P", 80, FRIDAY_END)], parts=SINGLY)) == {"A": 40, "B": 40}


def test_a_part_that_has_a_choice_makes_way_for_one_that_has_none():
    routings = [step("P", "A", 1, step=1), step("P", "B", 1.2, step=1), step("Q", "A", 1)]
    plan = planned(routings, [order("P", 30, FRIDAY_END), order("Q", 30, FRIDAY_END)])
    assert loads(plan) == pytest.approx({"A": 30, "B": 36})


@pytest.mark.parametrize(("quantity", "moved"), [(10, False), (70, True)])
def test_work_leaves_its_cell_only_when_it_must(quantity, moved):
    routings = [step("P", "A", 0.01, step=1), step("P", "far", 0.9, step=2), step("P", "near", 1, step=2)]
    machines = [
        {"machine": "A", "cell": "X"},
        {"machine": "near", "cell": "X"},
        {"machine": "far", "cell": "Y"},
    ]
    plan = planned(routings, [order("P", quantity, FRIDAY_END)], machines=machines, parts=SINGLY)
    assert plan.loading.terms["moves"] == pytest.approx(loads(plan).get("far", 0) / 0.9)
    assert bool(plan.loading.terms["moves"]) == moved
    assert max(job.finish for job in plan.jobs) <= FRIDAY_END


def test_combinations_are_not_listed():
    routings = [step("P", f"M{(3 * n + k) % 7}", 0.1 * (k + 1), step=n) for n in range(40) for k in range(3)]
    plan = planned(routings, [order("P", 2, 300)], parts=SINGLY)
    assert sum(job.quantity for job in plan.jobs) == 2


def test_the_route_policy_and_a_named_route_are_kept():
    routings = [step("P", "A", 1, route="quick"), step("P", "B", 2, route="slow")]
    demand = [order("P", 30, FRIDAY_END), order("P", 15, FRIDAY_END)]
    assert {job.route for job in planned(routings, demand).jobs} == {"quick", "slow"}
    assert {job.route for job in planned(routings, demand, {"loading": {"routes": "one"}}).jobs} == {"quick"}
    assert planned(routings, [order("P", 1, FRIDAY_END, route="slow")]).jobs[0].route == "slow"


def test_none_takes_the_first_route_and_no_overtime():
    routings = [step("P", "A", 2, route=1), step("P", "B", 1, route=2)]
    machines = [{"machine": "A", "overtime": 5}, {"machine": "B"}]
    plan = planned(routings, [order("P", 21, FRIDAY_END)], {"loading": {"method": "none"}}, machines=machines)
    assert (loads(plan), plan.overtime) == ({"A": 42}, ())


def test_tools_are_mounted_for_the_wear_of_each_period_on_a_machine_that_holds_them():
    plan = planned(
        [step("P", "A", 0.5, step=1, tools="T"), step("P", "B", 1, step=1, tools="T")],
        [order("P", 50, 400, release=0)],
        tools=[{"tool": "T", "life": 15}],
        tool_limits=[{"machine": "B", "tool": "T", "limit": 9}],
    )
    assert [(row.period, row.machine, row.copies) for row in plan.tooling] == [(1, "B", 3), (2, "B", 1)]
