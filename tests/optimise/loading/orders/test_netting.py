"""How much is started, for which order, and in which lots."""

from itertools import product

import pytest

from tests.optimise.loading.orders.plants import WEEK, order, planned, step

TWO_STEPS = [step("P", "A", 1, step=10), step("P", "B", 1, step=20)]


def made(plan, part="P"):
    return sorted((job.order, job.quantity, job.in_progress) for job in plan.jobs if job.part == part)


def load_of(plan, machine):
    return sum(row.workload for row in plan.job_steps if row.machine == machine)


def test_stock_meets_the_earliest_orders():
    demand = [order("P", 5, 400, order="late"), order("P", 4, 200, order="soon")]
    plan = planned(TWO_STEPS, demand, parts=[{"part": "P", "initial_stock": 6}])
    assert made(plan) == [("late", 3, False)]


def test_stock_that_meets_everything_leaves_no_job():
    plan = planned(TWO_STEPS, [order("P", 5, 100)], parts=[{"part": "P", "initial_stock": 6}])
    assert plan.jobs == ()
    assert [row.quantity for row in plan.inventory] == [1]


def test_work_in_progress_goes_to_the_order_it_names_and_skips_the_steps_done():
    demand = [order("P", 4, 200, order="soon"), order("P", 5, 400, order="late")]
    plan = planned(TWO_STEPS, demand, wip=[{"part": "P", "step": 20, "quantity": 3, "order": "late"}])
    assert made(plan) == [("late", 2, False), ("late", 3, True), ("soon", 4, False)]
    assert (load_of(plan, "A"), load_of(plan, "B")) == (6, 9)


def test_work_in_progress_beyond_the_demand_is_finished_for_stock():
    plan = planned(TWO_STEPS, [order("P", 4, 100, order="O")], wip=[{"part": "P", "step": 20, "quantity": 7}])
    assert made(plan) == [("O", 7, True)]
    assert [row.quantity for row in plan.inventory] == [3]


def test_scrap_is_started_and_rework_is_loaded():
    routings = [step("P", "A", 0.1, scrap=0.2), step("P", "B", 0.1, scrap=0.5, rework=0.2)]
    plan = planned(routings, [order("P", 41, 400)])
    started = 103  # 41 / (0.8 x 0.5), rounded up
    assert plan.jobs[0].quantity == started
    assert load_of(plan, "B") == pytest.approx(started * 0.8 * 0.1 / (1 - 0.2))


def test_parts_of_a_unit_are_carried_to_the_next_order():
    plan = planned(TWO_STEPS, [order("P", 1.5, 100, order="1"), order("P", 1.5, 300, order="2")])
    assert made(plan) == [("1", 2, False), ("2", 1, False)]


def test_assemblies_are_netted_level_by_level_with_their_lead_times():
    plan = planned(
        [step("P", "A", 0.1, scrap=0.5), step("sub", "B", 0.1), step("pin", "C", 0.01)],
        [order("P", 5, 600, order="O")],
        components=[
            {"part": "P", "component": "sub", "quantity": 2},
            {"part": "sub", "component": "pin", "quantity": 3},
            {"part": "P", "component": "pin"},
            {"part": "P", "component": "bought in"},
        ],
        parts=[
            {"part": "P", "lead_time": 100},
            {"part": "sub", "lead_time": 150, "initial_stock": 4},
            {"part": "pin", "lead_time": 90},
        ],
    )
    found = sorted((job.part, job.quantity, job.release, job.due, job.order) for job in plan.jobs)
    assert found == [
        ("P", 10, 500, 600, "O"),
        ("pin", 10 + 3 * 16, 260, 350, "O"),
        ("sub", 2 * 10 - 4, 350, 500, "O"),
    ]


def test_an_assembly_in_progress_has_its_components():
    plan = planned(
        [*TWO_STEPS, step("pin", "C", 1)],
        [order("P", 5, 300, order="O")],
        components=[{"part": "P", "component": "pin"}],
        wip=[{"part": "P", "step": 20, "quantity": 3}],
    )
    assert made(plan, "pin") == [("O", 2, False)]


def test_a_lot_cost_gives_the_cheapest_of_all_mergers():
    quantities, lot_cost = [28, 56, 74, 71, 68, 24, 36], 100
    demand = [order("P", units, WEEK * n + 120) for n, units in enumerate(quantities)]
    plan = planned(
        [step("P", "A", 0.01)], demand, parts=[{"part": "P", "lot_cost": lot_cost, "holding_cost": 1}]
    )

    def cost(starts):
        made_in = [max(n for n in range(week + 1) if starts[n]) for week in range(len(quantities))]
        return lot_cost * sum(starts) + sum(units * (n - made_in[n]) for n, units in enumerate(quantities))

    least = min(cost((1, *starts)) for starts in product((0, 1), repeat=len(quantities) - 1))
    assert (plan.loading.objective, plan.loading.status) == (pytest.approx(least), "optimal")


def test_orders_are_not_merged_into_a_lot_that_would_be_late():
    demand = [order("P", 30, WEEK * n + 120) for n in range(3)]
    plan = planned([step("P", "A", 1)], demand, parts=[{"part": "P", "lot_cost": 100}])
    assert [job.quantity for job in plan.jobs] == [30, 30, 30]
