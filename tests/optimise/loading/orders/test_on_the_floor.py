"""With fixed times, what the plan promises is what the floor does."""

import pytest

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import CellwrightWarning
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from tests.optimise.loading.orders.plants import WEEK, order, planned, shop, step

ALWAYS = [{"days": "Mon-Sun", "from": "00:00", "to": "24:00"}]
EITHER = [step("P", "A", 1, step=1), step("P", "B", 1, step=1)]


def finishes(*args, **tables):
    """Of each job in the plan, once the floor has agreed."""
    scenario = shop(*args, **tables)
    plan = make_plan(scenario)
    lots = run_floor(Blueprint(scenario, plan), 0).lots
    promised = [job.finish for job in plan.jobs]
    assert [lots.finished[lots.job == n].max() for n in range(len(promised))] == pytest.approx(promised)
    return sorted(promised)


@pytest.mark.parametrize(
    ("times", "end"), [((3, 1, 2), 18 + 2 + 4), ((1, 2, 1), 2 + 12 + 2), ((2, 1, 3), 24)]
)
def test_transfer_batches_take_the_slowest_step_and_one_batch_of_each_other(times, end):
    routings = [step("P", machine, time) for machine, time in zip("ABC", times, strict=True)]
    tables = {
        "machines": [{"machine": machine, "cell": "X"} for machine in "ABC"],
        "parts": [{"part": "P", "transfer_batch": 2}],
    }
    assert finishes(routings, [order("P", 6, WEEK, release=0)], shifts=ALWAYS, **tables) == [end]


def test_a_step_with_a_lot_time_waits_for_the_whole_lot():
    tables = {
        "machines": [{"machine": machine, "cell": "X"} for machine in "AB"],
        "parts": [{"part": "P", "transfer_batch": 1}],
    }
    routings = [step("P", "A", 1), step("P", "B", 0, lot_time=3)]
    assert finishes(routings, [order("P", 4, WEEK, release=0)], **tables) == [8 + 4 + 3]


@pytest.mark.parametrize(("quantity", "rounds"), [(25, 2), (40, 2), (41, 3)])
def test_two_ovens_share_a_large_lot(quantity, rounds):
    ovens = [{"machine": "O", "kind": "oven", "load": 10, "count": 2}]
    bake, demand = [step("P", "O", 0, lot_time=2)], [order("P", quantity, WEEK, release=0)]
    assert finishes(bake, demand, machines=ovens) == [8 + 2 * rounds]


def test_under_conwip_orders_start_early_enough_to_take_turns():
    control = {"simulation": {"release": "conwip", "wip_limit": 1}}
    ends = finishes([step("P", "A", 1), step("P", "B", 1)], [order("P", 4, 2 * WEEK)] * 4, control)
    assert ends[-1] <= 2 * WEEK
    assert ends[-1] - ends[0] == 3 * 24


def test_ties_are_broken_as_on_the_floor():
    parts = [{"part": "P", "family": "second"}, {"part": "Q", "family": "first"}]
    demand = [order(part, 1, WEEK, release=0) for part in "PQ"]
    assert finishes([step("P", "A", 1), step("Q", "A", 2)], demand, parts=parts) == [10, 11]


@pytest.mark.parametrize("routings", [EITHER, [step("P", machine, 1, route=machine) for machine in "AB"]])
def test_orders_are_swapped_between_machines_until_they_fit(routings):
    assert finishes(routings, [order("P", quantity, 24) for quantity in (2, 3, 3, 4, 4)])[-2:] == [16, 16]


def test_the_busier_machine_is_taken_if_its_work_can_wait():
    routings = [*EITHER, step("Q", "A", 1), step("R", "B", 1)]
    assert finishes(routings, [order("P", 8, 24), order("Q", 8, 24), order("R", 24, 96)]) == [16, 16, 88]


@pytest.mark.parametrize("rival", [{}, {"overtime": 5, "overtime_cost": 50}])
def test_an_order_goes_to_the_machine_with_the_cheaper_overtime(rival):
    machines = [{"machine": "A", **rival}, {"machine": "B", "overtime": 5, "overtime_cost": 1}]
    plan = planned(EITHER, [order("P", 43, 120)], machines=machines)
    assert [(row.machine, row.time) for row in plan.overtime] == [("B", 3)]


def test_one_route_per_period_may_be_another_in_the_next():
    routings = [step("P", machine, 1, route=machine) for machine in "AB"]
    closures = [{"machine": "B", "from": 0, "to": WEEK}, {"machine": "A", "from": WEEK, "to": 2 * WEEK}]
    demand = [order("P", 8, WEEK, release=0), order("P", 8, 2 * WEEK, release=WEEK)]
    policy = {"loading": {"routes": "one_per_period"}}
    assert finishes(routings, demand, policy, closures=closures) == [16, WEEK + 16]


def test_a_shutdown_in_the_last_week_ends():
    machines = [{"machine": "A", "period": 1, "capacity": 40}, {"machine": "A", "period": 2, "capacity": 0}]
    demand = [order("P", 44, 2 * WEEK)]
    assert finishes([step("P", "A", 1)], demand, machines=machines, shifts=[]) == [2 * WEEK + 12]


def test_a_late_order_that_two_machines_could_share_is_pointed_out():
    with pytest.warns(CellwrightWarning, match="16 P are one lot.*set parts.batch"):
        planned(EITHER, [order("P", 16, 24)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("quantities", [[8, 8, 8], [17]])
def test_splitting_is_not_advised_for_a_queue_or_where_it_would_not_do(quantities):
    plan = planned(EITHER, [order("P", quantity, 24) for quantity in quantities])
    assert max(job.finish for job in plan.jobs) > 24


def test_an_oven_that_closes_in_every_cycle_is_pointed_out():
    with pytest.warns(CellwrightWarning, match="takes 12 h, and it is open for at most 8 h"):
        planned(
            [step("P", "O", 0, lot_time=12)],
            [order("P", 1, WEEK)],
            machines=[{"machine": "O", "kind": "oven"}],
        )


@pytest.mark.parametrize(("due", "ends"), [(WEEK, [23, 23]), (16, [13, 23])])
def test_an_oven_waits_for_its_least_load_while_the_first_lot_has_the_time(due, ends):
    """The second lot comes at 20. Due at 16, the first keeps twice its 3 hours in hand."""
    ovens = [{"machine": "O", "kind": "oven", "load": 10, "min_load": 8}]
    demand = [order("P", 4, due, release=0), order("P", 4, WEEK, release=20)]
    assert finishes([step("P", "O", 0, lot_time=3)], demand, machines=ovens, shifts=ALWAYS) == ends


def test_two_families_that_take_turns_get_a_copy_each():
    demand = [order("PQ"[n % 2], 1, WEEK, release=10 * n) for n in range(4)]
    tables = {"machines": [{"machine": "A", "count": 2}], "changeovers": [{"time": 3}], "shifts": ALWAYS}
    assert finishes([step("P", "A", 1), step("Q", "A", 1)], demand, **tables) == [4, 14, 21, 31]
