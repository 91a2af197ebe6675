"""Releases, finishes and loads by period, worked out on a calendar of 8-hour weekdays."""

import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.orders import Margins, load
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.planner import make_design
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Overtime
from cellwright.scenarios.schema.plant import Plant
from tests.optimise.loading.orders.plants import DAYS, WEEK, order, planned, shop, step

FRIDAY_END = 120
ONE = [step("P", "A", 1)]
SINGLY = [{"part": "P", "batch": 1}]


def at(week, day, hour):
    """Weeks and days count from 0."""
    return WEEK * week + 24 * day + hour


def test_a_long_route_starts_as_late_as_it_can_and_loads_each_step_where_it_falls():
    plan = planned([step("P", machine, 30) for machine in "ABC"], [order("P", 1, 5 * WEEK + FRIDAY_END)])
    assert plan.jobs[0].release == at(3, 3, 14)
    loads = {(row.machine, row.period): row.workload for row in plan.stations if row.workload}
    assert loads == pytest.approx({("A", 4): 10, ("A", 5): 20, ("B", 5): 20, ("B", 6): 10, ("C", 6): 30})


def test_a_holiday_and_a_peak_pull_work_earlier():
    due = 2 * WEEK + FRIDAY_END
    assert planned(ONE, [order("P", 16, due)], closures=[{"from": "2027-01-21"}]).jobs[0].release == at(
        2, 2, 8
    )
    peak = planned(ONE, [order("P", 10, due) for _ in range(8)])
    assert max(job.finish for job in peak.jobs) <= due
    assert at(0, 0, 8) < min(job.release for job in peak.jobs) <= at(1, 0, 8)


def test_a_stated_release_comes_before_a_lead_time():
    demand = [order("P", 1, 500, release=33.5), order("P", 1, 500)]
    plan = planned(ONE, demand, parts=[{"part": "P", "lead_time": 100}])
    assert [job.release for job in plan.jobs] == [33.5, 400]


@pytest.mark.parametrize(
    "tables",
    [
        {"settings": {"simulation": {"process_cv": 0.5}}},
        {"machines": [{"machine": "A", "mtbf": 50, "mttr": 5}]},
        {"routings": [step("P", "A", 1, scrap=0.01)]},
        {"routings": [step("P", "A", 1, wait=100)]},
        {"demand": [order("P", 8, 4 * WEEK), order("P", 20, 4 * WEEK - 100)]},
    ],
)
def test_chance_and_load_bring_the_release_forward(tables):
    plan = planned(**{"routings": ONE, "demand": [order("P", 8, 4 * WEEK)], **tables})
    assert at(1, 0, 0) < next(job.release for job in plan.jobs if job.line == 1) < at(3, 4, 8)


@pytest.mark.parametrize(
    ("routings", "tables", "finish"),
    [
        ([step("P", "A", 1, setup=1)], {"changeovers": [{"time": 2}]}, 8 + 1 + 2 + 4),
        ([step("P", "A", 1)], {"machines": [{"machine": "A", "count": 2}], "parts": SINGLY}, 8 + 2),
        (
            [step("P", "A", 1), step("P", "B", 0.5)],
            {"settings": {"simulation": {"move_time": 1}}},
            8 + 4 + 1 + 2,
        ),
        (
            [step("P", "A", 1), step("P", "B", 0.5)],
            {
                "machines": [{"machine": m, "cell": "X"} for m in "AB"],
                "parts": [{"part": "P", "transfer_batch": 1}],
            },
            8 + 4 + 0.5,
        ),
        (
            [step("P", "A", 0, lot_time=3)],
            {"machines": [{"machine": "A", "kind": "oven", "load": 2}], "parts": SINGLY},
            8 + 6,
        ),
        (
            [step("P", "A", 0, lot_time=50)],
            {"machines": [{"machine": "A", "kind": "outside"}], "parts": SINGLY},
            50,
        ),
        (
            [step("P", "A", 1, attended=1)],
            {"machines": [{"machine": "A", "count": 4}], "workers": [{"worker": "W"}], "parts": SINGLY},
            8 + 4,
        ),
        (ONE, {"workers": [{"worker": "W"}], "labour": [{"part": "P", "worker": "W", "time": 1.5}]}, 8 + 6),
    ],
    ids=["changeover", "copies", "move", "transfer", "oven", "supplier", "one worker", "labour"],
)
def test_finish_of_four_units(routings, tables, finish):
    plan = planned(routings, [order("P", 4, 100, release=0)], **tables)
    assert max(job.finish for job in plan.jobs) == pytest.approx(finish)


def test_the_late_shift_takes_over_attended_work():
    shifts = [
        {**DAYS[0], "calendar": "early"},
        {"days": "Mon-Fri", "from": "16:00", "to": "24:00", "calendar": "late"},
    ]
    workers = [{"worker": name, "calendar": name} for name in ("early", "late")]
    routings, demand = [step("P", "A", 1, attended=20)], [order("P", 20, 100, release=0)]
    assert planned(routings, demand, shifts=shifts, workers=workers).jobs[0].finish == at(0, 1, 12)


def test_an_overload_is_planned_late_and_the_priority_decides_for_whom():
    demand = [
        order("P", 30, FRIDAY_END),
        order("P", 30, FRIDAY_END + 1, priority=1),
        order("P", 1, "2026-12-01"),
    ]
    plan = planned(ONE, demand)
    assert {job.line: job.finish for job in plan.jobs} == {2: at(0, 3, 14), 3: at(0, 3, 15), 1: at(1, 2, 13)}
    assert (plan.loading.status, plan.loading.bound) == ("feasible", None)


def test_in_a_lasting_overload_each_order_is_released_for_its_own_date():
    plan = planned(ONE, [order("P", 4, at(n // 20, n % 5, 24)) for n in range(120)])
    assert max(job.finish for job in plan.jobs) == at(11, 4, 16)
    assert all(job.due - 2 * WEEK < job.release <= job.due - 4 for job in plan.jobs)


@pytest.mark.parametrize(
    ("late_cost", "price", "hours", "cost"),
    [(100, 10, 3, 30), (5, 10, 0, 15), (None, 10, 3, 30), (None, 0, 3, 0), (0, 10, 0, 0)],
)
def test_overtime_is_bought_where_it_beats_lateness(late_cost, price, hours, cost):
    machines = [{"machine": "A", "overtime": 5, "overtime_cost": price}]
    settings = {"loading": {"late_cost": late_cost}}
    plan = planned(ONE, [order("P", 43, FRIDAY_END)], settings, machines=machines, parts=SINGLY)
    assert sum(row.time for row in plan.overtime) == pytest.approx(hours)
    assert (plan.loading.objective, plan.loading.status) == (pytest.approx(cost), "optimal")


def test_overtime_takes_both_the_machine_and_its_worker_and_nobody_else():
    plan = planned(
        [step("P", "B", 0), step("P", "A", 1, attended=1)],
        [order("P", 42, FRIDAY_END)],
        machines=[{"machine": name, "overtime": 5, "overtime_cost": 10} for name in "AB"],
        workers=[{"worker": "W", "overtime": 5, "overtime_cost": 1}],
        parts=SINGLY,
    )
    assert {row.machine or row.worker: row.time for row in plan.overtime} == pytest.approx({"A": 2, "W": 2})


@pytest.mark.parametrize(("late_cost", "bought"), [(None, True), (100, True), (0.1, False)])
def test_overtime_covers_an_order_that_fits_only_on_average(late_cost, bought):
    settings = {"loading": {"late_cost": late_cost}, "simulation": {"process_cv": 0.1}}
    machines = [{"machine": "A", "overtime": 20, "overtime_cost": 10}]
    plan = planned(ONE, [order("P", 40, FRIDAY_END)], settings, machines=machines)
    # The time has a standard deviation of 4 hours.
    assert (4 < sum(row.time for row in plan.overtime) < 3 * 4) if bought else plan.overtime == ()


def test_an_earlier_start_comes_before_overtime():
    machines = [{"machine": "A", "overtime": 5}]
    assert planned(ONE, [order("P", 45, WEEK + FRIDAY_END)], machines=machines).overtime == ()


def test_margins_move_the_lines_named_and_add_overtime():
    demand = [order("P", 8, 2 * WEEK), order("Q", 8, 2 * WEEK)]
    plant = Plant(
        shop([*ONE, step("Q", "B", 1)], demand, machines=[{"machine": "A", "overtime": 5}, {"machine": "B"}])
    )
    floor = Shop(plant, make_design(plant))
    margins = Margins(earlier_by_line={2: WEEK}, overtime=(Overtime(period=1, machine="A", time=9),))
    plan = build_plan(floor, load(floor, Budget(plant.settings), margins=margins))
    assert {job.line: job.release for job in plan.jobs} == {1: at(1, 4, 8), 2: at(0, 4, 8)}
    assert [row.time for row in plan.overtime] == [5]


def test_a_machine_that_never_opens_is_named():
    with pytest.raises(NoPlanError, match="A has 1 of work, and is not open"):
        planned(ONE, [order("P", 1, 100)], shifts=[], machines=[{"machine": "A", "capacity": 0}])
