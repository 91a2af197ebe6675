"""The answer by order, on dated plants small enough to work out by arithmetic."""

import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy.special import ndtr

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.statistics.orders import safe_finish
from cellwright.analysis.statistics.summary import Summary
from cellwright.simulate.floor import run_floor
from tests.analysis.statistics.shops import DAYS, dated, order, step

M = [step("P", "M", 1)]


def by_order(*case):
    result = simulate_plan(*case, remedies=False)
    return result, {row.order: row for row in result.orders}


def test_a_unit_is_late_after_its_due_moment_though_its_week_has_not_ended():
    result, orders = by_order(*dated(M, [order("A", "P", 10, due=6)], parts=[{"part": "P", "batch": 1}]))
    assert (result.metrics["on_time"].mean, result.metrics["orders_on_time"].mean) == (0.6, 0)
    assert (orders["A"].on_time.high, orders["A"].finish_p90, orders["A"].release) == (0, 10, 0)
    assert "The plan itself expects 1 order to be late: A." in result.caveats


def test_an_order_of_several_lines_is_on_time_only_if_all_are():
    routings = [*M, step("Q", "N", 1)]
    demand = [order("A", "P", 2, due=5), order("A", "Q", 9, due=5), order("B", "P", 2, due=9)]
    result = simulate_plan(*dated(routings, demand))
    assert [row.on_time.mean for row in result.orders] == [1, 0, 1]
    assert result.metrics["orders_on_time"].mean == 0.5


def test_stock_goes_to_the_line_due_first_and_an_overdue_one_is_late_all_the_same():
    demand = [order("B", "P", 4, due=20), order("A", "P", 3, due="2027-01-01", release=None)]
    result, orders = by_order(*dated(M, demand, parts=[{"part": "P", "initial_stock": 5}]))
    assert (orders["A"].finish.mean, orders["A"].release, orders["A"].cause) == (0, None, "overdue")
    assert (orders["B"].finish.mean, result.metrics["on_time"].mean) == (2, pytest.approx(4 / 7))


def test_priority_pegs_a_job_to_its_line():
    _, orders = by_order(*dated(M, [order("A", "P", 8, due=50, priority=1), order("B", "P", 8, due=10)]))
    assert (orders["A"].finish.mean, orders["B"].finish.mean) == (8, 16)
    assert (orders["B"].cause, orders["B"].machine) == ("queue", "M")


@pytest.mark.parametrize("seed", range(20))
def test_handovers_agree_with_giving_out_one_unit_at_a_time(seed):
    random = np.random.default_rng(seed)
    demand = [
        order(n, random.choice(["P", "Q"]), int(random.integers(1, 6)), due=float(random.uniform(1, 30)))
        for n in range(6)
    ]
    stock = {"P": int(random.integers(4)), "Q": 0}
    parts = [{"part": part, "batch": 2, "initial_stock": units} for part, units in stock.items()]
    experiment = Experiment(*dated([*M, step("Q", "M", 1)], demand, parts=parts))
    lots = run_floor(experiment.blueprint, 0).lots
    lots = lots._replace(
        finished=np.where(random.random(len(lots.part)) < 0.1, np.inf, random.uniform(0, 30, len(lots.part)))
    )
    units = defaultdict(list, {part: [0.0] * count for part, count in stock.items()})
    for lot in np.argsort(lots.finished):
        units["PQ"[lots.part[lot]]] += [lots.finished[lot]] * lots.units[lot]
    delivered = experiment.book.deliver(SimpleNamespace(lots=lots))
    for place in np.argsort([row["due"] for row in demand]):
        row = demand[place]
        times = [units[row["part"]].pop(0) for _ in range(row["quantity"])]
        assert delivered.finish[place] == max(times)
        assert delivered.late_by_line[place] == sum(time > row["due"] for time in times)


def test_chance_and_quantiles_of_an_exponential_time():
    case = dated([step("P", "M", 10)], [order("A", "P", 1, due=20)], process_cv=1, replications=300)
    row = by_order(*case)[1]["A"]
    assert row.on_time.low < 1 - math.exp(-2) < row.on_time.high
    assert (row.finish_p50, row.finish_p90) == pytest.approx((10 * math.log(2), 10 * math.log(10)), rel=0.2)
    summary, adapter = Experiment(*case).run(0), TypeAdapter(Summary)
    assert adapter.validate_json(adapter.dump_json(summary)) == summary


def test_an_assembly_is_traced_to_the_component_that_held_it():
    routings = [step("gear", "G", 1), step("shaft", "S", 3), step("P", "M", 1)]
    components = [{"part": "P", "component": "gear", "quantity": 2}, {"part": "P", "component": "shaft"}]
    outages = [{"machine": "S", "start": 0, "duration": 100}]
    result, orders = by_order(
        *dated(routings, [order("A", "P", 5, due=30)], components=components, outages=outages)
    )
    assert (orders["A"].cause, orders["A"].machine, orders["A"].component) == ("down", "S", "shaft")
    assert (result.causes[0].cause, result.causes[0].machine) == ("down", "S")
    assert result.metrics["finished"].mean == 5


def test_nights_are_not_blamed_and_utilisation_is_of_open_hours():
    result, orders = by_order(*dated(M, [order("A", "P", 20, due="2027-01-05")], shifts=DAYS))
    assert [(row.cause, row.time) for row in result.causes] == [("processing", 20 * 20)]
    assert (orders["A"].cause, result.machines[0].utilisation.mean) == ("processing", 0.5)


def test_a_machine_that_is_closed_while_the_others_work_is_blamed():
    routings = [*M, step("Q", "N", 1), step("Q", "O", 1)]
    closures = [{"machine": "M", "from": "2027-01-04", "to": "2027-01-05"}]
    _, orders = by_order(
        *dated(routings, [order("A", "P", 4, due="2027-01-05")], shifts=DAYS, closures=closures)
    )
    assert (orders["A"].cause, orders["A"].machine) == ("closed", "M")


def test_overtime_lateness_and_lots_are_priced_as_they_came():
    """Two hours of overtime would do, but the outage leaves the lot a week's price late."""
    tables = {
        "machines": [{"machine": "M", "overtime": 5, "overtime_cost": 10}],
        "parts": [{"part": "P", "lot_cost": 7}],
        "outages": [{"machine": "M", "start": 9, "duration": 4}],
    }
    case = dated(
        M, [order("A", "P", 42, due="2027-01-08")], loading={"late_cost": 100}, shifts=DAYS, **tables
    )
    result = simulate_plan(*case)
    costs = {row.term: (row.planned, row.realised.mean) for row in result.costs}
    assert (costs["loading.lateness"], costs["loading.lots"]) == ((0, 4200), (7, 7))
    assert costs["loading.overtime"][0] == pytest.approx(costs["loading.overtime"][1])
    assert result.machines[0].overtime == pytest.approx(costs["loading.overtime"][0] / 10)


def test_moves_setups_and_scrap_are_counted():
    routings = [step("P", "M", 0.1, setup=2, scrap=0.2), step("P", "N", 0.1), step("P", "M", 0.1, setup=1)]
    distances = [{"from": "M", "to": "N", "distance": 5}]
    scenario, plan = dated(routings, [order("A", "P", 80, due=100)], distances=distances)
    experiment = Experiment(scenario, plan)
    lots, run = run_floor(experiment.blueprint, 0).lots, experiment.run(0)
    through = (lots.good > 0).sum()
    assert (run.metrics["moves"], run.metrics["distance"]) == (2 * through, 10 * through)
    assert run.metrics["scrapped"] == lots.units.sum() - run.metrics["finished"] > 0
    assert run.metrics["setup_time"] >= 3
    assert experiment.summarise([run]).machines[0].planned_setup_time == pytest.approx(3)


def test_a_long_queue_at_a_one_shift_machine_is_a_queue_and_not_closed_hours():
    routings = [step("P", "M", 1), step("Q", "M", 1), step("Q", "N", 0.1), step("Q", "O", 0.1)]
    shifts = [{"days": "Mon-Fri", "from": "00:00", "to": "24:00"}, DAYS[0] | {"calendar": "days"}]
    demand = [order("A", "P", 24, due=70, priority=1), order("B", "Q", 1, due=70)]
    _, orders = by_order(
        *dated(
            routings,
            demand,
            shifts=shifts,
            machines=[{"machine": "M", "calendar": "days"}, {"machine": "N"}, {"machine": "O"}],
        )
    )
    assert (orders["B"].cause, orders["B"].machine) == ("queue", "M")


@pytest.mark.parametrize("runs", [5, 9, 12, 20, 200])
def test_the_safe_date_is_kept_nine_times_in_ten_however_few_the_runs(runs):
    """The plain quantile of 5 or 20 runs is kept only 83 or 86% of the time."""
    safe = safe_finish(np.random.default_rng(1).normal(size=(runs, 4000)))
    assert 0.89 < ndtr(safe).mean() < 0.93


def test_chances_from_a_handful_of_runs_come_with_a_warning():
    """Five flawless runs come one time in 40 from a chance of 0.025 ** (1 / 5)."""
    case = dated([step("P", "M", 1)], [order("A", "P", 1, due=100)], process_cv=0.1, replications=5)
    assert (
        "rests on 5 runs: one that was never late may have as little as 48%"
        in simulate_plan(*case).caveats[-1]
    )


@pytest.mark.parametrize("closure", [{"machine": "B", "from": 0, "to": 48}, {"from": "2027-01-05"}])
def test_a_closure_that_makes_an_order_late_is_its_cause(closure):
    """Without it, 8 hours on A and 8 on B end on Tuesday."""
    case = dated([step("P", m, 1) for m in "AB"], [order("1", "P", 8, 48)], shifts=DAYS, closures=[closure])
    (line,) = simulate_plan(*case, remedies=False).orders
    assert (line.finish_p50, line.cause, line.machine) == (64, "closed", "B")


@pytest.mark.parametrize(("release", "due", "cause"), [(98, 100, "late_start"), (1, 2, "processing")])
def test_a_release_is_the_cause_only_if_an_earlier_one_would_do(release, due, cause):
    case = dated([step("P", "M", 1)], [order("1", "P", 4, due, release)])
    assert simulate_plan(*case, remedies=False).orders[0].cause == cause


def test_an_order_does_not_finish_before_its_release_with_the_units_of_another():
    case = dated([step("P", "M", 1)], [order("1", "P", 4, 106, release=104), order("2", "P", 4, 107)])
    assert [line.finish_p50 for line in simulate_plan(*case, remedies=False).orders] == [108, 4]


def test_an_overload_that_is_planned_late_is_named_with_its_date():
    demand = [order(str(n), "P", 10, "2027-01-15") for n in range(10)]
    case = dated([step("P", "A", 1), step("P", "B", 0.2)], demand, shifts=DAYS)
    said = simulate_plan(*case, remedies=False).caveats
    assert "A has 100 h of work due by Fri 15 Jan, and 80 h to do it in." in said


def test_a_holiday_after_the_due_date_is_not_the_cause():
    """The second order waits 6 hours for the first, and has done 2 of its 4 when it is due."""
    demand = [order("1", "P", 6, 20), order("2", "P", 4, 24)]
    case = dated([step("P", "M", 1)], demand, shifts=DAYS, closures=[{"from": "2027-01-05"}])
    line = simulate_plan(*case, remedies=False).orders[1]
    assert (line.finish_p50, line.cause) == (58, "queue")
